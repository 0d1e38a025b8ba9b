"""Limits: reading them off a book, keeping each day's readings, and what caused a breach."""
