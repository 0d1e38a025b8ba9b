"""How two series depend on each other: measures, and tests of symmetry and constancy."""
