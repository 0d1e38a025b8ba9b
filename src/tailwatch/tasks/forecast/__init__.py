"""From books and blocks to stored forecasts."""
