"""What a portfolio's report reads: only views, and only rows known on its day."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from tailwatch.warehouse.database import Database

Row = TypeVar("Row")
_THAT_DAY = "as_of = $as_of AND portfolio = $portfolio"


def forecast_portfolios(db: Database, as_of: date, model: str) -> set[str]:
    rows = db.rows(
        "SELECT DISTINCT portfolio FROM forecasts WHERE as_of = $as_of AND model = $model",
        as_of=as_of,
        model=model,
    )
    return {portfolio for (portfolio,) in rows}


@dataclass(frozen=True)
class PortfolioDay:
    """Each query builds the caller's own `row` type, passing the columns by name."""

    db: Database
    as_of: date
    portfolio: str

    def book(self, row: Callable[..., Row]) -> Row:
        return self._read(
            row,
            f"""SELECT description, nav, cash, (
                SELECT max(as_of) FROM portfolios
                WHERE portfolio = $portfolio AND as_of < $as_of AND back_cast
            ) AS back_cast_until
            FROM portfolios WHERE {_THAT_DAY}""",
        )[0]

    def forecasts(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(
            row,
            f"""SELECT model, horizon, confidence, var, es, var_amount, es_amount, fitted_on
            FROM forecasts WHERE {_THAT_DAY} ORDER BY model, horizon, confidence""",
        )

    def outcomes(
        self, row: Callable[..., Row], model: str, horizon: int, confidence: float, n_days: int
    ) -> tuple[Row, ...]:
        """The latest `n_days`, oldest first."""
        return self._read(
            row,
            """SELECT date, realised, var, breach FROM outcomes
            WHERE portfolio = $portfolio AND model = $model AND horizon = $horizon
                AND confidence = $confidence AND date <= $as_of
            ORDER BY date DESC LIMIT $n_days""",
            model=model,
            horizon=horizon,
            confidence=confidence,
            n_days=n_days,
        )[::-1]

    def backtests(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self._read(
            row,
            f"""SELECT model, horizon, confidence, days, is_recent, breaches, expected, test,
                p_value, verdict, reason
            FROM backtests WHERE {_THAT_DAY} ORDER BY model, horizon, days, confidence, test""",
        )

    def holdings(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        """Largest first, long or short."""
        return self._read(
            row,
            f"""SELECT asset, weight,
                max(value) FILTER (attribute = 'name') AS name,
                max(value) FILTER (attribute = 'sector') AS sector
            FROM weights LEFT JOIN assets USING (asset) WHERE {_THAT_DAY}
            GROUP BY asset, weight ORDER BY round(abs(weight), 10) DESC, asset""",
        )

    def notices(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        """Gravest first. A finding about a holding warns for a week, and is listed for longer."""
        return self._read(
            row,
            f"""SELECT DISTINCT * FROM (
                SELECT severity, kind, message, model, asset FROM notices
                WHERE $as_of BETWEEN as_of AND until
                    AND (portfolio IS NULL OR portfolio = $portfolio)
                UNION ALL
                SELECT if($as_of <= until + 7, severity, 'info'), kind, detail, NULL, asset
                FROM data_issues
                WHERE $as_of BETWEEN known_on AND until + 90 AND (
                    asset IS NULL OR asset IN (SELECT asset FROM weights WHERE {_THAT_DAY})
                    OR asset IN (SELECT pair FROM rates)
                )
            )
            ORDER BY severity <> 'error', severity <> 'warning', kind, asset, model, message""",
        )

    def _read(self, row: Callable[..., Row], sql: str, **parameters: object) -> tuple[Row, ...]:
        cursor = self.db.connection.execute(
            sql, {"as_of": self.as_of, "portfolio": self.portfolio, **parameters}
        )
        names = [column[0] for column in cursor.description]
        return tuple(row(**dict(zip(names, cells, strict=True))) for cells in cursor.fetchall())
