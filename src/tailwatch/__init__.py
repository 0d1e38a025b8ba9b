"""Tailwatch: nightly market risk."""

__version__ = "0.1.0"
