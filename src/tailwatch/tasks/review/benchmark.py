"""A book beside its benchmark, in the same scenarios."""

import numpy as np

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import revalue
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.calendars import A_YEAR
from tailwatch.warehouse.explanations import BenchmarkRow


def benchmark_risk(
    book: Book, benchmark: Book, scenarios: ScenarioSet, market: Market
) -> BenchmarkRow:
    own, other = (revalue(each, scenarios).total() for each in (book, benchmark))
    beta = float(np.cov(own, other, ddof=0)[0, 1] / other.var()) if other.var() > 0 else None
    yearly = float((own - other).std() * np.sqrt(A_YEAR[market.period]))
    return BenchmarkRow(benchmark.portfolio, beta, yearly)
