"""Fitting models on a block's window, each once."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from tailwatch.riskmodels.margins.margin import MarginFit
from tailwatch.riskmodels.models.copula_model import CopulaModel, CopulaModelFit
from tailwatch.riskmodels.models.interface import Fit, Model
from tailwatch.riskmodels.models.storage import load_fit
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.desk.settings.schema import Settings, short_hash
from tailwatch.tasks.desk.workers.jobs import Script, attempt, results_of
from tailwatch.tasks.forecast.plan import BlockPlan
from tailwatch.tasks.forecast.rows import RowNamer, Rows
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.market import Block
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.fits import stored_fit


@dataclass(frozen=True)
class FitJob:
    scope: FitScope
    model: Model
    definition: str
    block: Block  # narrowed to the scope
    margins: tuple[MarginFit, ...] = ()  # that another model has fitted for it

    @property
    def label(self) -> str:
        return f"fit {self.scope.model} on {self.block.fitted_on}"

    def run(self) -> Fit:
        if self.margins and isinstance(self.model, CopulaModel):
            return self.model.fit_copula(self.block.window(), self.margins)
        return self.model.fit(self.block.window())

    @property
    def key(self) -> tuple[str, date, str]:
        """In the warehouse. A fit serves only the assets and the window that it was made for."""
        block, name, portfolio = self.block, self.scope.model, self.scope.portfolio
        made_for = (self.definition, block.assets, block.sectors, len(block.window().returns))
        slot = f"{name} for {portfolio}" if portfolio else name
        return slot, block.fitted_on, short_hash(repr(made_for))


@dataclass(frozen=True)
class FitCache:
    """A fit comes from memory, or else from the warehouse, or else is made."""

    db: Database
    settings: Settings
    _fits: dict[tuple[FitScope, date], Fit | Failure] = field(default_factory=dict)

    def get(self, scope: FitScope, block: Block) -> Fit | Failure:
        if job := self._lacking(scope, block):
            self._fits[scope, block.fitted_on] = attempt(job)
        return self._fits[scope, block.fitted_on]

    def make(self, scopes: Iterable[FitScope], plan: BlockPlan, keep: bool) -> Script[Rows]:
        """Gives the new parameters and all notes; with `keep`, also the new fits to store."""
        scopes, block, found = list(dict.fromkeys(scopes)), plan.block, Rows()
        jobs = [job for scope in scopes if (job := self._lacking(scope, block))]
        # One job for each set of margins goes first, and the others take theirs from it.
        first = {self.margin_key(job.scope, block.fitted_on): job.scope for job in reversed(jobs)}
        for leads in (True, False):
            stage = [job for job in jobs if (job.scope in first.values()) == leads]
            fits = yield from results_of(list(map(self._with_known_margins, stage)))
            for job, fit in zip(stage, fits, strict=True):
                self._fits[job.scope, block.fitted_on] = fit
        for job in jobs:
            if not isinstance(fit := self.get(job.scope, block), Failure):
                namer = RowNamer(job.block, job.scope.model, job.scope.portfolio)
                found.parameters += namer.parameters(fit.parameters, job.definition)
                found.fits += [(job.key, fit)] * keep
        for scope in scopes:
            if not isinstance(fit := self.get(scope, block), Failure):
                namer = RowNamer(scope.narrowed(block), scope.model, scope.portfolio)
                found.notices += namer.notices(fit.notes, plan.days())
        return found

    def free(self, fitted_on: date) -> None:
        for key in [key for key in self._fits if key[1] == fitted_on]:
            del self._fits[key]

    def margin_key(self, scope: FitScope, fitted_on: date) -> Hashable:
        """Fits with the same one have the same margins."""
        model = self.settings.models.model(scope.model)
        return model.margin if type(model) is CopulaModel else scope, scope.assets, fitted_on

    def _with_known_margins(self, job: FitJob) -> FitJob:
        key = self.margin_key(job.scope, job.block.fitted_on)
        for made_for, fit in self._fits.items():
            if isinstance(fit, CopulaModelFit) and self.margin_key(*made_for) == key:
                return replace(job, margins=fit.margins)
        return job

    def _lacking(self, scope: FitScope, block: Block) -> FitJob | None:
        """The job that would make the fit, unless it is known or can be loaded."""
        if (scope, block.fitted_on) in self._fits:
            return None
        model, definition = (
            self.settings.models.model(scope.model),
            self.settings.definition(scope.model),
        )
        job = FitJob(scope, model, definition, scope.narrowed(block))
        try:
            self._fits[scope, block.fitted_on] = load_fit(stored_fit(self.db, *job.key) or b"")
        except ValueError:
            return job
        return None
