"""Reading a limit off a book, be it stored or only proposed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, lru_cache, partial

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.contributions import tail_of
from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.exposures import Exposure, Grouping, exposures
from tailwatch.tasks.books.pricing.bonds import BASIS_POINT
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.desk.settings.limits import Limit
from tailwatch.tasks.forecast.day import RiskDay, RiskDays
from tailwatch.tasks.forecast.headline import headline_of
from tailwatch.tasks.forecast.rows import summary_of
from tailwatch.tasks.market import ScenarioSet
from tailwatch.tasks.market.factors import Factors
from tailwatch.tasks.review.benchmark import benchmark_risk
from tailwatch.tasks.review.limits.names import excluded
from tailwatch.tasks.review.stress.results import Stress
from tailwatch.warehouse.forecasts import ForecastKey, ForecastRow


@dataclass(frozen=True)
class Reading:
    """A limited figure, as a fraction of net asset value or a ratio, and what makes it up."""

    value: float
    parts: Callable[[], Mapping[str, float]]  # by position, roughly what it adds to the value
    subject: str | None = None
    neutral: Mapping[str, float] = field(default_factory=dict)  # the weights that add nothing; or 0


class Gauges:
    """`books` are stored ones, with their other lines. Their `forecasts` are not made anew."""

    def __init__(self, days: RiskDays) -> None:
        self.days, self.stress = days, Stress(days.market, days.settings)
        self.books: Mapping[tuple[date, str], Book] = {}
        self.forecasts: Mapping[ForecastKey, ForecastRow] | None = None
        self.grouping = cache(partial(Grouping, days.market))
        self.excluded = cache(partial(excluded, days.market))
        self._day = lru_cache(maxsize=1)(self._risk_day)
        self._headline = lru_cache(maxsize=1)(lambda day: headline_of(days, self._day(day)))
        self._latest: tuple[Book | None, dict[int, Summary]] = (None, {})

    def read(self, limit: Limit, book: Book) -> Reading | None:
        """None if it cannot be measured."""
        return READERS[limit.measure](self, limit, book)

    def use(self, limit: Limit, book: Book) -> float:
        """The share of the limit that is used, or NaN."""
        return in_unit(limit, book, self.read(limit, book)) / limit.maximum

    def risk(self, book: Book, horizon: int) -> Summary | None:
        if self.forecasts is not None and self.books.get((book.as_of, book.portfolio)) is book:
            model = self.days.settings.models.headline
            row = self.forecasts.get(ForecastKey(book.as_of, book.portfolio, model, horizon))
            return summary_of(row) if row else None
        return self.forecast(book, horizon)

    def forecast(self, book: Book, horizon: int) -> Summary:
        if self._latest[0] is not book:
            self._latest = (book, {})
        if horizon not in (known := self._latest[1]):
            known[horizon] = self._headline(book.as_of)(book, horizon)
        return known[horizon]

    def scenarios(self, book: Book) -> ScenarioSet:
        return self._day(book.as_of).scenarios(self.days.attribution)

    def benchmark(self, book: Book) -> Book | None:
        name = self.days.settings.portfolios[book.portfolio].benchmark
        return self.books.get((book.as_of, name or ""))

    def _risk_day(self, day: date) -> RiskDay:
        """Only the latest day's scenarios are worth keeping."""
        days = self.days
        return days.on(day) if day == days.timeline.dates[-1] else days.under_fit_of(day, day)


def in_unit(limit: Limit, book: Book, reading: Reading | None) -> float:
    value = reading.value if reading else np.nan
    return value * ((book.nav or np.nan) if limit.max_amount else 1.0)


def is_over(use: float) -> bool:
    return round(use, 9) > 1


def _forecast(gauges: Gauges, limit: Limit, book: Book) -> Reading | None:
    def figure(of: Book | None) -> float:
        if not (of and (risk := gauges.risk(of, limit.horizon))):
            return np.nan
        figures = risk.es if limit.measure == "es" else risk.var
        return float(figures[risk.confidence.index(limit.confidence)])

    def parts() -> dict[str, float]:
        pnl = revalue(book, gauges.scenarios(book))
        tail = tail_of(-pnl.total(), limit.confidence)
        shares = tail.marginal_es(pnl.by_position()) / (tail.es or np.inf)
        return dict(zip(book.assets, (value * shares).tolist(), strict=True))

    other = figure(gauges.benchmark(book)) if limit.measure == "relative-var" else 1.0
    value = figure(book) / other if other > 0 and not _is_unmeasured(book) else np.nan
    return None if np.isnan(value) else Reading(value, parts)


def _is_unmeasured(book: Book) -> bool:
    return not book.assets and any(not each.is_measured for each, _ in book.lines())


def _counted(gauges: Gauges, limit: Limit, held: list[Exposure]) -> dict[str, float]:
    left_out = gauges.excluded(limit.exclude)
    return {e.position: e.size for e in held if not {e.position, e.subject} & left_out}


def _concentration(gauges: Gauges, limit: Limit, book: Book) -> Reading:
    left_out = {each.casefold() for each in limit.exclude}
    groups = {
        name: sizes
        for name, held in gauges.grouping(limit.by)(book).items()
        if name.casefold() not in left_out and (sizes := _counted(gauges, limit, held))
    }
    largest = max(groups, key=lambda name: abs(sum(groups[name].values())), default=None)
    return replace(_net(groups.get(largest or "", {})), subject=largest)


def _net(sizes: dict[str, float]) -> Reading:
    """Long or short."""
    side = -1.0 if sum(sizes.values()) < 0 else 1.0
    return _sum_of({name: side * size for name, size in sizes.items()})


def _sum_of(parts: dict[str, float]) -> Reading:
    return Reading(sum(parts.values(), 0.0), lambda: parts)


def _exposure(
    part: Callable[[float], float] | None, gauges: Gauges, limit: Limit, book: Book
) -> Reading:
    sizes = _counted(gauges, limit, list(exposures(book)))
    return _sum_of({name: part(size) for name, size in sizes.items()}) if part else _net(sizes)


def _tracking_error(gauges: Gauges, limit: Limit, book: Book) -> Reading | None:
    if (benchmark := gauges.benchmark(book)) is None or _is_unmeasured(book):
        return None
    scenarios = gauges.scenarios(book)
    value = benchmark_risk(book, benchmark, scenarios, gauges.days.market).tracking_error
    own, neutral = dict(book.linear.items()), dict(benchmark.linear.items())

    def parts() -> dict[str, float]:
        gaps = revalue(book, scenarios).total() - revalue(benchmark, scenarios).total()
        slopes = (gaps - gaps.mean()) @ scenarios.moves * value / (len(gaps) * gaps.var())
        return {
            name: (own.get(name, 0.0) - neutral.get(name, 0.0)) * float(slope)
            for name, slope in zip(scenarios.factors.names, slopes, strict=True)
        }

    return Reading(value, parts, neutral=neutral)


def _stress(gauges: Gauges, limit: Limit, book: Book) -> Reading | None:
    if not book.assets:
        return None if _is_unmeasured(book) else _sum_of({})
    if (pnl := gauges.stress.result(book, limit.stress or "")) is None:
        return None
    return _sum_of(_counted_of(gauges, limit, book, -pnl.by_position()[0]))


def _counted_of(gauges: Gauges, limit: Limit, book: Book, figures: FloatArray) -> dict[str, float]:
    subjects = {each.position: each.subject for each in exposures(book)}
    pairs = zip(book.assets, figures.tolist(), strict=True)
    return _counted(gauges, limit, [Exposure(n, subjects.get(n, n), each) for n, each in pairs])


def _dv01(gauges: Gauges, limit: Limit, book: Book) -> Reading:
    if book.repriced is None:
        return _sum_of({})
    nodes = Factors(each for each in gauges.days.market.factors if each.kind == "curve")
    bumps = np.expm1(np.outer([BASIS_POINT, -BASIS_POINT], np.ones(len(nodes))))
    up, down = revalue(book, ScenarioSet(nodes, bumps)).by_position()
    return _net(_counted_of(gauges, limit, book, (down - up) / 2))


def _vega(gauges: Gauges, limit: Limit, book: Book) -> Reading:
    if book.repriced is None:
        return _sum_of({})
    marks, places = book.repriced.marks, book.repriced.places
    a_point = np.nan_to_num(0.01 * marks["vega"] * marks["size"] / marks["exposure"])
    own = np.array([a_point[places[name]] if name in places else 0.0 for name in book.assets])
    return _net(_counted_of(gauges, limit, book, own * book.weights))


# One for each of the settings' MEASURES.
READERS: dict[str, Callable[[Gauges, Limit, Book], Reading | None]] = {
    "var": _forecast,
    "es": _forecast,
    "relative-var": _forecast,
    "concentration": _concentration,
    "gross": partial(_exposure, abs),
    "net": partial(_exposure, None),
    "long": partial(_exposure, lambda size: max(size, 0.0)),
    "short": partial(_exposure, lambda size: max(-size, 0.0)),
    "tracking-error": _tracking_error,
    "dv01": _dv01,
    "vega": _vega,
    "stress": _stress,
}
