"""A few sentences made from the figures, for page one and the mail."""

from tailwatch.reports.explained import Change
from tailwatch.reports.facts import Forecast, Report
from tailwatch.reports.formats import level, percent, short_date
from tailwatch.reports.sections import missed

# Below this share of its level, a change in VaR is not worth a reader's attention.
NOTICEABLE = 0.05
REASONS = {
    "positions": ("the positions changed", "the positions changed"),
    "volatility": ("volatility rose", "volatility fell"),
    "correlation": ("correlations moved against the book", "correlations moved in its favour"),
    "refit": ("the models were refitted", "the models were refitted"),
    "revised data": ("prices were revised", "prices were revised"),
    "add-on": ("the add-on for optimising rose", "the add-on for optimising fell"),
    "adjustment": ("recent returns point to more risk", "recent returns point to less risk"),
}


def chance_of_loss(lead: Forecast, period: str) -> str:
    when = "on the next trading day" if period == "day" else f"in the next {period}"
    if lead.var == 0 and lead.es == 0:
        return f"The model sees no risk of loss {when}."
    chance = f"There is a {level(1 - lead.confidence)} chance of"
    if lead.var >= 0:
        first = f"{chance} losing more than {percent(lead.var)} {when}."
    else:
        first = f"VaR is negative. {chance} doing worse than a gain of {percent(-lead.var)} {when}."
    result = f"loss is {percent(lead.es)}" if lead.es >= 0 else f"gain is {percent(-lead.es)}"
    return f"{first} If that happens, the expected {result}."


def sentences(report: Report) -> list[str]:
    if not report.is_measured:
        return ["The risk of what is held cannot be measured, so there is no figure."]
    found = [chance_of_loss(report.lead, report.period)]
    if change := report.explained.change:
        found.append(_movement(report.lead, change, report.explained.causes))
    return [*found, *missed.coverage(report)]


def _movement(lead: Forecast, change: Change, causes: tuple[Change, ...]) -> str:
    since = short_date(change.since)
    if abs(change.var) <= NOTICEABLE * abs(lead.var - change.var):
        return f"Risk has changed little since {since}."
    main = max(causes, key=lambda each: each.var * change.var)
    verb = "risen" if change.var > 0 else "fallen"
    return f"VaR has {verb} since {since}, mainly because {REASONS[main.cause][change.var < 0]}."
