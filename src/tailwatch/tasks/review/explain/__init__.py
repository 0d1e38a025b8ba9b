"""Explaining a day's headline forecast: where it comes from, why it moved, and stress."""
