"""Optimised portfolios: their constraints, their weights each day, and their record."""
