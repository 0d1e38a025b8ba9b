"""A stored day's model, with the fit and the random numbers that made its forecast."""

from bisect import bisect_left
from dataclasses import dataclass, field
from datetime import date

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.models.interface import Fit, JointOutlook, Outlook
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.fits import FitJob
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.blocks import Block, block_of
from tailwatch.warehouse import runs
from tailwatch.warehouse.database import Database


@dataclass
class Replay:
    db: Database
    settings: Settings
    market: Market
    _fits: dict[tuple[str, date, tuple[str, ...]], Fit] = field(default_factory=dict)
    _latest: dict[tuple[object, ...], list[Outlook]] = field(default_factory=dict)

    def block(self, day: date, until: date | None = None) -> Block:
        """The block of that day's refit, running on to `until` as if no refit came between."""
        settings, rows = self.settings, self.market.rows
        start = bisect_left(
            self.market.dates, date.fromisoformat(str(runs.state(self.db, "start")))
        )
        refit = rows[day] - (rows[day] - start) % settings.estimation.refit_every
        span = range(refit, rows[until or day] + 1)
        return block_of(self.market, span, settings.estimation, settings.data.synchronise)

    def outlooks(self, model: str, block: Block, *days: date) -> list[Outlook]:
        if (key := (model, block.fitted_on, block.assets)) not in self._fits:
            settings = self.settings
            job = FitJob(model, settings.models.model(model), settings.definition(model), block)
            self._fits[key] = job.load(self.db) or job.run()
        if (wanted := (*key, days)) in self._latest:
            return self._latest[wanted]
        draws = block.draws(model, "forecast")
        found = [outlook for _, outlook in block.outlooks(self._fits[key], days, draws)]
        if days == block.dates[-1:]:  # several parts of a report need these scenarios
            self._latest[wanted] = found
        return found

    def scenarios(self, block: Block, *days: date) -> list[FloatArray]:
        """The next day's returns under the copula that explains the headline."""
        outlooks = self.outlooks(self.settings.models.attribution_model, block, *days)
        return [each.scenarios().returns for each in outlooks if isinstance(each, JointOutlook)]
