"""One asset's return: its mean, variance and innovations."""
