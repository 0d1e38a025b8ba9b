"""From delivered series to the returns that the models see."""

from tailwatch.tasks.market.market import Market

__all__ = ["Market"]
