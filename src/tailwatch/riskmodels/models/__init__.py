"""Whole models: margins with a copula, baselines, and the presets."""
