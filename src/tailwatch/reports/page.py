"""A report as one self-contained HTML document."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from tailwatch.reports import formats
from tailwatch.reports.facts import Report
from tailwatch.reports.sections import (
    actions,
    answers,
    backtests,
    headline,
    history,
    league,
    members,
    missed,
    models,
    notices,
    record,
    sources,
    stress,
    trades,
    trends,
    trust,
    weights,
)

Build = Callable[[Report], object | None]
# In reading order. Each names a template in `templates/sections/`, which gets what the function
# returns as `section`. A function that returns None leaves its section out.
DAILY: dict[str, Build] = {
    "alerts": actions.build,
    "headline": headline.build,
    "members": members.build,
    "answers": answers.build,
    "history": history.build,
    "missed": missed.build,
    "remedies": lambda report: report.explained.remedies or None,
    "stress": stress.build,
    "exposures": lambda report: report.positions.groups[1:] or report.positions.liquidity or None,
    "instruments": lambda report: report.instruments,
    "sources": sources.build,
    "levels": headline.build_levels,
    "trades": trades.build,
    "record": record.build,
    "notices": notices.build_list,
}
ON_SCREEN: dict[str, Build] = {
    "day": lambda report: report.positions.gains or report.positions.dealings or None,
    "weights": weights.build,
}
VALIDATION: dict[str, Build] = {
    "verdict": trust.build,
    "history": history.build,
    "breaches": history.build_breaches,
    "league": league.build,
    "models": models.build,
    "backtests": backtests.build,
    "health": lambda report: report.evidence.health or None,
    "trends": trends.build,
}
_FORMATS = ["number", "trimmed", "percent", "level", "money", "p_value", "signed", "listing"]
_FORMATS += ["long_date", "short_date", "weekday"]


def render_html(report: Report, *, paged: bool = False, room: float = 1.0) -> str:
    """The same report always gives the same text. `paged` is for the PDF, which has less of it."""
    builders = DAILY if paged else DAILY | ON_SCREEN | VALIDATION
    if paged and not report.explained.parts:  # which would have had the weights
        builders = builders | {"weights": weights.build}
    return _render(report, builders, "Market risk", paged, room)


def render_validation(report: Report) -> str:
    return _render(report, VALIDATION, "Model validation", paged=True, room=1.0)


def _render(
    report: Report, builders: dict[str, Build], title: str, paged: bool, room: float
) -> str:
    def rows(usual: int) -> int:
        """How many of a list are shown, given how many the PDF usually has."""
        return math.ceil(usual * room) if paged else sys.maxsize

    built = {name: build(report) for name, build in builders.items()}
    sections = {name: section for name, section in built.items() if section is not None}
    template = environment().get_template("report.html")
    return template.render(report=report, sections=sections, title=title, paged=paged, rows=rows)


class _CompiledTemplates(FileSystemBytecodeCache):
    """Saves half a second a night. One that cannot be read or written is compiled again."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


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
    with suppress(OSError, RuntimeError):  # there may be no private folder for it
        found.bytecode_cache = _CompiledTemplates()
    found.filters.update({name: getattr(formats, name) for name in _FORMATS}, counted=formats.count)
    found.filters.update(limit_size=actions.limit_size)
    return found
