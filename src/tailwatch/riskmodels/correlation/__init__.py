"""How the correlation of a copula moves."""
