"""A finished part's returns and models, for the questions that its warehouse cannot answer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.interface import Window
from tailwatch.tasks.commands.studies.experiment import Brief
from tailwatch.tasks.commands.studies.panel import Choices, read_panel
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.desk.settings.schema import Estimation
from tailwatch.tasks.market.blocks import Block, block_of
from tailwatch.tasks.market.timeline import Timeline


@dataclass(frozen=True)
class Revisit:
    timeline: Timeline

    @classmethod
    def of(cls, brief: Brief, part: str) -> "Revisit":
        desk = Desk(brief.folder / part)
        settings, market = read_settings(desk.settings_file), read_panel(desk, Choices()).market
        assert settings.schedule.start
        rows = range(market.rows[settings.schedule.start], len(market.dates))
        return cls(Timeline(market, settings, rows))

    def model(self, name: str) -> Any:
        return self.timeline.settings.models.model(name)

    def blocks(self) -> Iterator[Block]:
        """Each refit's, run on to the day whose return its last forecast was for."""
        dates, every = self.timeline.dates, self.timeline.settings.estimation.refit_every
        for place in range(0, len(dates) - 1, every):
            yield self.timeline.block(dates[place], dates[min(place + every, len(dates) - 1)])

    @cached_property
    def whole(self) -> Block:
        """One whose window is the whole sample."""
        market, last = self.timeline.market, self.timeline.rows[-1]
        return block_of(market, range(last, last + 1), Estimation(window="expanding"), False)

    @cached_property
    def window(self) -> Window:
        return self.whole.window()

    @cached_property
    def years(self) -> FloatArray:
        """The whole sample's dates, as 2004.5 for the middle of 2004."""
        days = self.timeline.market.dates[1 : len(self.window.returns) + 1]
        return np.array([day.year + (day.timetuple().tm_yday - 1) / 366 for day in days])
