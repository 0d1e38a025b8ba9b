"""The evidence beyond single backtests: comparisons, regulatory counts and model health."""
