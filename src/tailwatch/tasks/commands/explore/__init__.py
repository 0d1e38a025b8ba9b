"""`tailwatch explore`: how two assets or portfolios depend on each other."""
