"""Where a portfolio's risk comes from: by asset and by group."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.risk.contributions import stand_alone_es, tail_of
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.exposures import Grouping
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.forecast.day import RiskDay
from tailwatch.tasks.forecast.scopes import FitScope
from tailwatch.tasks.ingest.terms import term_of
from tailwatch.tasks.market import Market
from tailwatch.warehouse.explanations import ContributionRow, Explanation, ExplanationRow
from tailwatch.warehouse.forecasts import ForecastRow

MOST_GROUPS = 200
NOT_GROUPS = {"name", "multiplier"}


@dataclass(frozen=True)
class Contributions:
    """Measured on the copula's scenarios, and scaled to the headline's figures less any add-on."""

    market: Market
    day: RiskDay
    copula: FitScope

    def explain(self, book: Book, headline: ForecastRow, add_on: float) -> Explanation:
        found, weights = Explanation(), book.weights
        scenarios = self.day.scenarios(self.copula)
        pnl = revalue(book, scenarios)
        held, losses, levels = pnl.returns, -pnl.total(), np.array(headline.confidence)
        groups = [("asset", asset, [place]) for place, asset in enumerate(book.assets)]
        larger = list(self._groups(book))
        alone = stand_alone_es(held, weights, levels)
        if larger:
            together = pnl.by(places for *_, places in larger)
            alone = np.hstack([alone, stand_alone_es(together, np.ones(len(larger)), levels)])
        is_losing = ((held < 0) & (weights > 0)) | ((held > 0) & (weights < 0))
        losing = np.count_nonzero(is_losing, axis=1) / max(len(weights), 1)
        for level, var, es, stand_alone in zip(
            headline.confidence, headline.var, headline.es, alone, strict=True
        ):
            tail = tail_of(losses, level)
            var_factor, es_factor = scale_to(var / add_on, tail.var), scale_to(es / add_on, tail.es)
            var_parts = var_factor * tail.var_parts(held, weights)
            es_parts = es_factor * tail.marginal_es(held) * weights
            parts = np.column_stack([weights, var_parts, es_parts])
            for (attribute, member, places), own in zip(groups + larger, stand_alone, strict=True):
                figures = (*parts[places].sum(axis=0), es_factor * own)
                found.contributions.append(ContributionRow(attribute, member, level, *figures))
            total = es_factor * float(stand_alone[: len(weights)].sum())
            shares = [float(tail.beyond_var @ losing[tail.rows]), float(losing.mean())]
            found.explanations.append(
                ExplanationRow(
                    level,
                    self.copula.model,
                    var_factor,
                    es_factor,
                    total,
                    total - es / add_on,
                    shares[0] if len(weights) else None,
                    shares[1] if len(weights) else None,
                )
            )
        return found

    def _groups(self, book: Book) -> Iterator[tuple[str, str, list[int]]]:
        described = self.market.descriptions
        for attribute in described.attributes:
            # A heading such as "style" is a term only where it describes nothing but instruments.
            is_term = term_of(attribute) and described.column(attribute).keys().isdisjoint(
                book.linear.assets
            )
            if attribute in NOT_GROUPS or is_term:
                continue
            if len(places := Grouping(self.market, attribute).places(book)) <= MOST_GROUPS:
                yield from ((attribute, member, each) for member, each in sorted(places.items()))


def scale_to(headline: float, copula: float) -> float:
    return 1.0 if not copula or abs(headline / copula - 1.0) < 1e-12 else headline / copula
