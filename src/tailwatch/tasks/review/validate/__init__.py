"""The evidence on each model: backtests, comparisons, regulatory counts and model health."""
