"""From delivered series to the returns that the models see."""

from tailwatch.tasks.market.blocks import Block
from tailwatch.tasks.market.market import Market
from tailwatch.tasks.market.scenarios import ScenarioSet
from tailwatch.tasks.market.timeline import Timeline

__all__ = ["Block", "Market", "ScenarioSet", "Timeline"]
