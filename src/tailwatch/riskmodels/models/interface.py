"""What every model offers: a specification is fitted, and the fit gives each day's outlook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.findings import Note, Parameter
from tailwatch.riskmodels.risk.distribution import Distribution
from tailwatch.riskmodels.risk.scenarios import Draws, Scenarios


@dataclass(frozen=True)
class Window:
    """The history that a model is fitted on. Its last row is the refit date."""

    returns: FloatArray  # (n_days, n_assets) simple returns
    groups: tuple[str, ...] | None = None  # each asset's sector
    ranges: FloatArray | None = None  # ln(high / low) beside each return; NaN where unknown


@dataclass(frozen=True)
class Prediction:
    """A portfolio's return distribution, with whatever had to be fitted for these weights."""

    distribution: Distribution
    parameters: tuple[Parameter, ...] = ()
    notes: tuple[Note, ...] = ()


class Outlook(Protocol):
    """What a model knows at one day's close."""

    def predict(self, weights: FloatArray, horizon: int = 1) -> Prediction:
        """The simple return of buying `weights` (n_assets,) and holding them for `horizon` days.

        The remainder is cash. Beyond one day it comes from simulated paths.
        """


# From moves (n, n_assets) over so many days to a book's return in each.
Revaluation = Callable[[FloatArray, int], FloatArray]


@runtime_checkable
class Revaluing(Protocol):
    """An outlook with no scenarios of its own that can still serve a book that is not linear."""

    def predict_by(self, revalue: Revaluation, horizon: int) -> Prediction: ...


@runtime_checkable
class JointOutlook(Outlook, Protocol):
    """The outlook of a model of all assets together."""

    def scenarios(self, horizon: int = 1) -> Scenarios:
        """The returns over `horizon` days. `predict` measures these same scenarios."""


class Fit(Protocol):
    """Frozen parameters."""

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def outlooks(self, returns: FloatArray, n_days: int, draws: Draws) -> Iterator[Outlook]:
        """The outlook after each of the last `n_days` rows of `returns`, oldest first.

        `returns` starts with the window's rows and runs on to the last day wanted. A day's outlook
        depends on no later row, and is the same to the bit whatever `n_days` is.
        """


@runtime_checkable
class ReadsRanges(Protocol):
    def given(self, ranges: FloatArray | None) -> Fit:
        """The fit, with the ranges that go with the returns it is about to see."""


def with_ranges(fit: Fit, ranges: FloatArray | None) -> Fit:
    return fit.given(ranges) if isinstance(fit, ReadsRanges) else fit


class Model(Protocol):
    """A frozen specification. It and each of its parts have a row in `definition.SPELLINGS`."""

    @property
    def joint(self) -> bool:
        """Whether its outlooks are `JointOutlook`s."""

    @property
    def needs_groups(self) -> bool: ...

    def fit(self, window: Window) -> Fit: ...
