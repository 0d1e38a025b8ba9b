"""How much can be lost: the headline model's VaR and expected shortfall."""

from dataclasses import dataclass

from tailwatch.reports.facts import Forecast, Report
from tailwatch.reports.formats import level, percent


@dataclass(frozen=True)
class Headline:
    sentence: str
    forecasts: list[Forecast]
    has_amounts: bool
    has_horizons: bool


def build(report: Report) -> Headline:
    forecasts = [each for each in report.forecasts if each.model == report.lead.model]
    return Headline(
        _sentence(report.lead),
        forecasts,
        has_amounts=any(each.var_amount is not None for each in forecasts),
        has_horizons=any(each.horizon != 1 for each in forecasts),
    )


def _sentence(lead: Forecast) -> str:
    period = "on the next trading day"
    if lead.horizon != 1:
        period = f"over the next {lead.horizon} trading days"
    if lead.var == 0 and lead.es == 0:
        return f"The model sees no risk of loss {period}."
    chance = f"There is a {level(1 - lead.confidence)} chance of"
    if lead.var >= 0:
        first = f"{chance} losing more than {percent(lead.var)} {period}."
    else:
        first = (
            f"VaR is negative. {chance} doing worse than a gain of {percent(-lead.var)} {period}."
        )
    result = f"loss is {percent(lead.es)}" if lead.es >= 0 else f"gain is {percent(-lead.es)}"
    return f"{first} If that happens, the expected {result}."
