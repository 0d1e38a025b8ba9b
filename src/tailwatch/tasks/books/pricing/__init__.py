"""Bonds, options and forwards: their value on each day, and in each scenario."""
