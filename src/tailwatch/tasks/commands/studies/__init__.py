"""The papers' experiments, each run as a few ordinary desks and set beside the published tables."""
