"""Prefect flows and the command line. No mathematics and no SQL."""
