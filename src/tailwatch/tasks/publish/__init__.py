"""From the published warehouse to reports and mail."""
