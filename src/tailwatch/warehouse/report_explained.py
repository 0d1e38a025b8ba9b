"""The queries behind a report's explanation, each at one confidence level."""

from collections.abc import Callable
from dataclasses import dataclass

from tailwatch.warehouse.report import THAT_DAY, PortfolioDay, Row

_THAT_LEVEL = f"{THAT_DAY} AND confidence = $confidence"
_PART = "weight, var, es, es_share, es_amount, stand_alone_es"
_CHANGE = "since, var, es, var_amount, es_amount"


@dataclass(frozen=True)
class ExplainedDay:
    day: PortfolioDay
    model: str
    confidence: float

    def basis(self, row: Callable[..., Row]) -> Row | None:
        query = (
            f"SELECT * EXCLUDE (as_of, portfolio, confidence) FROM explanations WHERE {_THAT_LEVEL}"
        )
        return next(iter(self._read(row, query)), None)

    def parts(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(
            row,
            f"""FROM (
                SELECT 'asset' AS attribute, asset AS member, value AS name, {_PART}, marginal_es,
                    tail_return
                FROM contributions LEFT JOIN (FROM assets WHERE attribute = 'name') USING (asset)
                WHERE {_THAT_LEVEL}
                UNION ALL SELECT attribute, member, NULL, {_PART}, NULL, NULL
                FROM group_contributions WHERE {_THAT_LEVEL}
            )
            ORDER BY attribute <> 'sector', attribute <> 'currency', attribute, es DESC, member""",
        )

    def hedges(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(
            row,
            f"""SELECT asset, trade, trade_amount, es_after FROM hedges WHERE {_THAT_LEVEL}
            ORDER BY es_after, asset""",
        )

    def causes(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(row, f"SELECT cause, {_CHANGE} FROM changes WHERE {_THAT_LEVEL}")

    def change(self, row: Callable[..., Row]) -> Row | None:
        query = f"SELECT 'all' AS cause, {_CHANGE} FROM total_changes WHERE {_THAT_LEVEL}"
        return next(iter(self._read(row, query)), None)

    def stress(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            f"""SELECT * EXCLUDE (as_of, portfolio) FROM stress WHERE {THAT_DAY}
            ORDER BY loss DESC, name""",
        )

    def limits(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.day.read(
            row,
            f"""SELECT name, unit, subject, value, maximum, use, status FROM limits WHERE {THAT_DAY}
            ORDER BY status <> 'red', status <> 'unknown', status <> 'amber', use DESC, name""",
        )

    def trends(self, row: Callable[..., Row], copula: str | None, n_days: int) -> tuple[Row, ...]:
        return self._read(
            row,
            """SELECT as_of, volatility, correlation, tail_dependence FROM forecasts f
            LEFT JOIN (FROM dependence WHERE model = $copula) USING (as_of)
            WHERE portfolio = $portfolio AND f.model = $model AND horizon = 1
                AND confidence = $confidence AND as_of <= $as_of
            ORDER BY as_of DESC LIMIT $n_days""",
            model=self.model,
            copula=copula,
            n_days=n_days,
        )[::-1]

    def trades(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(
            row,
            f"""SELECT target, target_es, asset, weight_before, weight_after, trade, trade_amount
            FROM trades LEFT JOIN (
                SELECT portfolio AS target, es AS target_es FROM forecasts
                WHERE as_of = $as_of AND model = $model AND horizon = 1 AND confidence = $confidence
            ) USING (target)
            WHERE {THAT_DAY} ORDER BY target, round(abs(trade), 10) DESC, asset""",
            model=self.model,
        )

    def _read(self, row: Callable[..., Row], sql: str, **parameters: object) -> tuple[Row, ...]:
        return self.day.read(row, sql, confidence=self.confidence, **parameters)
