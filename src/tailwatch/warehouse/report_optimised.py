"""The queries behind what a report says of optimised weights."""

from collections.abc import Callable
from dataclasses import dataclass

from tailwatch.warehouse.report import THAT_DAY, PortfolioDay, Row


@dataclass(frozen=True)
class OptimisedDay:
    day: PortfolioDay

    def trade_lists(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            f"""SELECT target, turnover, cost, cost_amount, confidence, es_before, es_after
            FROM trade_lists WHERE {THAT_DAY} ORDER BY target""",
        )

    def wealth(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            """SELECT date, max(wealth) FILTER (strategy = 'optimised') AS optimised,
                max(wealth) FILTER (strategy = 'equal') AS equal
            FROM track_records WHERE portfolio = $portfolio AND date <= $as_of
            GROUP BY date ORDER BY date""",
        )

    def measures(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            f"""SELECT strategy, period, days, annual_return, max_drawdown, es, sharpe, sortino,
                omega, mppm, turnover
            FROM performance WHERE {THAT_DAY} ORDER BY period, strategy DESC""",
        )

    def frontier(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            f"SELECT * EXCLUDE (as_of, portfolio) FROM frontiers WHERE {THAT_DAY} ORDER BY point",
        )
