"""Examining new fits on their own window."""

from collections.abc import Mapping
from dataclasses import dataclass

from tailwatch.riskmodels.models.interface import Fit, with_ranges
from tailwatch.riskmodels.validation.health import Examinable, examine_copula, examine_margins
from tailwatch.tasks.desk.faults import Failure
from tailwatch.tasks.market import Block
from tailwatch.warehouse.notices import Notice
from tailwatch.warehouse.validation import HealthRow


@dataclass(frozen=True)
class HealthJob:
    block: Block
    fits: Mapping[str, Fit]  # by model. They share their margins, which are examined once

    @property
    def label(self) -> str:
        return f"examine {', '.join(self.fits)} on {self.block.fitted_on}"

    def run(self) -> list[HealthRow]:
        window, rows, of_margins = self.block.window(), [], None
        for model, stored in self.fits.items():
            fit = with_ranges(stored, window.ranges)
            assert isinstance(fit, Examinable)
            of_margins = of_margins or examine_margins(fit, window.returns)
            rows += [
                HealthRow(
                    self.block.fitted_on,
                    model,
                    None if check.asset is None else self.block.assets[check.asset],
                    check.test,
                    check.result.statistic,
                    check.result.p_value,
                    check.adjusted_p_value,
                    check.result.verdict.value,
                    check.unusual,
                    check.result.reason,
                )
                for check in (*examine_copula(fit), *of_margins)
            ]
        return rows

    def notices(self, failure: Failure) -> list[Notice]:
        first, last = self.block.fitted_on, self.block.dates[-1]
        message = f"The fit could not be examined. {failure.reason}"
        return [Notice(first, last, "not-examined", message, model=each) for each in self.fits]
