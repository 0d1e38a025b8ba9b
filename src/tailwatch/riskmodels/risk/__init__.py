"""Scenarios, and the risk figures taken from them."""
