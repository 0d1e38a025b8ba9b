"""Maximum likelihood under linear bounds, for margins, tails and correlations alike."""
