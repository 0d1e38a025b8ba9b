"""How much can be lost: the headline model's VaR and expected shortfall."""

from dataclasses import dataclass

from tailwatch.reports.facts import Forecast, Report
from tailwatch.reports.sections.summary import sentences


@dataclass(frozen=True)
class Levels:
    forecasts: list[Forecast]
    has_amounts: bool
    has_errors: bool


def build(report: Report) -> list[str]:
    return sentences(report)


def build_levels(report: Report) -> Levels | None:
    if not report.is_measured:
        return None
    forecasts = [each for each in report.forecasts if each.model == report.lead.model]
    return Levels(
        forecasts,
        has_amounts=any(each.var_amount is not None for each in forecasts),
        has_errors=any(each.var_error is not None for each in forecasts),
    )
