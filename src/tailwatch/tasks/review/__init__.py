"""Looking back at forecasts: outcomes, limits, backtests and explanations."""
