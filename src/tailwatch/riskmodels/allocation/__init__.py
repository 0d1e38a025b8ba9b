"""Optimal weights."""
