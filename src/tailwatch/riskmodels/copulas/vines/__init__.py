"""Copulas of many assets built from pairs. A pair copula is the vine of two."""
