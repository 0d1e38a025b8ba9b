"""Settings, and the steps of a night as plain functions."""
