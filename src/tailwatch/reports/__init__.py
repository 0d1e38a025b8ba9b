"""Report data to HTML and PDF. Computes no risk figure."""
