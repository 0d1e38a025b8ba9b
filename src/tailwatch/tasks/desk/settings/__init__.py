"""`tailwatch.toml`: its tables, and reading it."""
