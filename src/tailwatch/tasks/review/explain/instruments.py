"""What a book with bonds, options or forwards is sensitive to, and what moved it yesterday."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.risk.contributions import tail_of
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.pricing.bonds import BASIS_POINT
from tailwatch.tasks.books.pricing.options import volatility_factor
from tailwatch.tasks.books.pricing.stored import stored_quotes
from tailwatch.tasks.books.revalue import revalue, what_happened
from tailwatch.tasks.books.stored import books_on
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.ingest.terms import Option
from tailwatch.tasks.market.factors import Factor, Factors, Kind
from tailwatch.tasks.market.levels import node_maturity
from tailwatch.tasks.market.scenarios import ScenarioSet
from tailwatch.warehouse.explanations import ExplanationRow, SensitivityRow

CLASSES: dict[str, Kind] = {
    "shares": "price",
    "rates": "curve",
    "credit": "spread",
    "currency": "fx",
    "volatility": "volatility",
}
SPOT_MOVES, VOLATILITY_MOVES = (-0.2, -0.1, -0.05, 0.0, 0.05, 0.1, 0.2), (-0.25, 0.0, 0.5, 1.0)


def sensitivities(
    days: RiskDays, book: Book, explained: Sequence[ExplanationRow]
) -> Iterator[SensitivityRow]:
    before = days.market.day_before(book.as_of)
    if (earlier := books_on(days.db, before).get(book.portfolio)) and earlier.repriced:
        happened = what_happened(
            earlier, days.market, 1, stored_quotes(days.db, book.as_of, book.as_of)
        )
        parts = by_class(earlier, happened)
        parts["quotes"] = revalue(earlier, happened).total() - sum(parts.values())
        yield from (
            SensitivityRow("cause", name, gain[0], earlier.nav) for name, gain in parts.items()
        )
    if book.repriced is None:
        return
    parts = by_class(book, days.on(book.as_of).scenarios(days.attribution))
    for each in explained:
        tail = tail_of(-np.sum(list(parts.values()), axis=0), each.confidence)
        for name, gains in parts.items():
            es = each.es_factor * float(tail.marginal_es(gains))
            yield SensitivityRow("class", name, es, confidence=each.confidence)
    factors = days.market.factors.named(filter(days.market.columns.__contains__, book.factors))
    yield from _curve_risk(book, factors)
    yield from _grid(book, factors, [each.terms for each in book.repriced.contracts])


def by_class(book: Book, scenarios: ScenarioSet) -> dict[str, FloatArray]:
    """The gain from ageing, and from adding each class's moves to those before it. They add up."""
    kinds, present = (
        list(CLASSES.values()),
        {each.kind for each in scenarios.factors} | {"volatility"},
    )
    parts, so_far = {}, np.zeros(len(scenarios.moves))
    for n_kinds, name in enumerate(("time", *CLASSES)):
        total = so_far
        if n_kinds == 0 or kinds[n_kinds - 1] in present:
            total = revalue(book, scenarios.only(*kinds[:n_kinds])).total()
        parts[name], so_far = total - so_far, total
    return parts


def _curve_risk(book: Book, factors: Factors) -> Iterator[SensitivityRow]:
    nodes = Factors(each for each in factors if each.kind == "curve")
    bumps = np.expm1(BASIS_POINT * np.vstack([np.eye(len(nodes)), -np.eye(len(nodes))]))
    up, down = revalue(book, ScenarioSet(nodes, bumps)).total().reshape(2, -1)
    for node, loss in zip(nodes.names, (down - up) / 2, strict=True):
        yield SensitivityRow("dv01", node, loss, node_maturity(node))


def _grid(book: Book, known: Factors, terms: Sequence[object]) -> Iterator[SensitivityRow]:
    options = [each for each in terms if isinstance(each, Option)]
    if not options:
        return
    underlyings = {each.underlying for each in options}
    spots = [each for each in known if each.kind == "price" or each.name in underlyings]
    volatilities = [
        Factor(name, "volatility") for name in sorted(set(map(volatility_factor, options)))
    ]
    points = list(product(SPOT_MOVES, VOLATILITY_MOVES))
    moves = np.repeat(points, [len(spots), len(volatilities)], axis=1)
    gains = revalue(book, ScenarioSet(Factors(spots + volatilities), moves)).total()
    yield from (
        SensitivityRow("grid", "", gain, *point) for point, gain in zip(points, gains, strict=True)
    )
