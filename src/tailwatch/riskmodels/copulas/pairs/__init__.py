"""Copulas of two assets, a file a family. Each also serves as an edge of a vine."""
