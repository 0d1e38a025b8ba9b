"""Fitting a model on a block's window."""

from dataclasses import dataclass
from datetime import date

from tailwatch.riskmodels.models.interface import Fit, Model
from tailwatch.riskmodels.models.storage import dump_fit, load_fit
from tailwatch.tasks.desk.settings.schema import short_hash
from tailwatch.tasks.market.blocks import Block
from tailwatch.warehouse import fits
from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class FitJob:
    name: str
    model: Model
    definition: str
    block: Block
    portfolio: str | None = None  # set if the block holds only this portfolio's assets

    @property
    def label(self) -> str:
        return f"fit {self.name} on {self.block.fitted_on}"

    def run(self) -> Fit:
        return self.model.fit(self.block.window())

    def load(self, db: Database) -> Fit | None:
        payload = fits.stored_fit(db, self.slot, self.block.fitted_on, self._cache_key)
        try:
            return load_fit(payload) if payload else None
        except ValueError:
            return None

    def keep(self, db: Database, fit: Fit) -> None:
        fits.keep_fit(db, self.slot, self.block.fitted_on, self._cache_key, dump_fit(fit))

    @property
    def slot(self) -> str:
        """The name under which the fit is cached."""
        return f"{self.name} for {self.portfolio}" if self.portfolio else self.name

    @property
    def identity(self) -> tuple[str, date, str]:
        """Equal for jobs that give the same fit, as the blocks of one refit do."""
        return self.slot, self.block.fitted_on, self._cache_key

    @property
    def _cache_key(self) -> str:
        """A fit serves only the assets and the window length that it was made for."""
        block = self.block
        n_days = len(block.window().returns)
        return short_hash(repr((self.definition, block.assets, block.sectors, n_days)))
