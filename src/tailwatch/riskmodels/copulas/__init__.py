"""Copulas, a file for each family."""
