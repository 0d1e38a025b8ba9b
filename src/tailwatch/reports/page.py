"""A report as one self-contained HTML document."""

from collections.abc import Callable
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from tailwatch.reports import formats
from tailwatch.reports.facts import Report
from tailwatch.reports.sections import (
    answers,
    backtests,
    headline,
    history,
    league,
    missed,
    models,
    notices,
    record,
    sources,
    stress,
    trades,
    trends,
    weights,
)

# In reading order. Each names a template in `templates/sections/`, which gets what the function
# returns as `section`. A function that returns None leaves its section out.
SECTIONS: dict[str, Callable[[Report], object | None]] = {
    "headline": headline.build,
    "alerts": notices.build_alerts,
    "answers": answers.build,
    "history": history.build,
    "levels": headline.build_levels,
    "missed": missed.build,
    "breaches": history.build_breaches,
    "sources": sources.build,
    "stress": stress.build,
    "trends": trends.build,
    "models": models.build,
    "league": league.build,
    "backtests": backtests.build,
    "trades": trades.build,
    "record": record.build,
    "weights": weights.build,
    "notices": notices.build_list,
}
_FORMATS = ["number", "trimmed", "percent", "level", "money", "p_value", "signed", "listing"]
_FORMATS += ["long_date", "short_date", "weekday"]


def render_html(report: Report, *, paged: bool = False) -> str:
    """The same report always gives the same text. `paged` is for the PDF: long tables are cut."""
    built = {name: build(report) for name, build in SECTIONS.items()}
    sections = {name: section for name, section in built.items() if section is not None}
    template = environment().get_template("report.html")
    return template.render(report=report, sections=sections, paged=paged)


@cache
def environment() -> Environment:
    found = Environment(
        loader=PackageLoader("tailwatch.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    found.filters.update({name: getattr(formats, name) for name in _FORMATS}, counted=formats.count)
    return found
