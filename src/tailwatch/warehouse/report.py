"""What a portfolio's report reads: only views, and only rows known on its day."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from tailwatch.warehouse.database import Database

Row = TypeVar("Row")
THAT_DAY = "as_of = $as_of AND portfolio = $portfolio"


def forecast_portfolios(db: Database, as_of: date, models: Sequence[str]) -> set[str]:
    rows = db.rows(
        """SELECT DISTINCT portfolio FROM forecasts
        WHERE as_of = $as_of AND horizon = 1 AND list_contains($models, model)""",
        as_of=as_of,
        models=list(models),
    )
    return {portfolio for (portfolio,) in rows}


@dataclass(frozen=True)
class PortfolioDay:
    """Each query builds the caller's own `row` type, passing the columns by name."""

    db: Database
    as_of: date
    portfolio: str

    def book(self, row: Callable[..., Row]) -> Row:
        return self.read(
            row,
            f"""SELECT description, nav, cash, (
                SELECT max(as_of) FROM portfolios
                WHERE portfolio = $portfolio AND as_of < $as_of AND back_cast
            ) AS back_cast_until
            FROM portfolios WHERE {THAT_DAY}""",
        )[0]

    def forecasts(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        return self.read(
            row,
            f"""SELECT model, horizon, confidence, var, es, var_amount, es_amount, fitted_on,
                var_error
            FROM forecasts WHERE {THAT_DAY} ORDER BY model, horizon, confidence""",
        )

    def outcomes(
        self, row: Callable[..., Row], model: str, horizon: int, confidence: float, n_days: int
    ) -> tuple[Row, ...]:
        """The latest `n_days`, oldest first."""
        return self.read(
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
        return self.read(
            row,
            f"""SELECT model, horizon, confidence, days, is_recent, breaches, expected, test,
                p_value, verdict, reason
            FROM backtests WHERE {THAT_DAY} ORDER BY model, horizon, days, confidence, test""",
        )

    def league(self, row: Callable[..., Row], confidence: float) -> tuple[Row, ...]:
        return self.read(
            row,
            f"""SELECT model, days, rank, loss_difference, dm_p_value, in_mcs, passes,
                capital_saving
            FROM league WHERE {THAT_DAY} AND horizon = 1 AND confidence = $confidence
                AND loss_difference IS NOT NULL
            ORDER BY rank, model""",
            confidence=confidence,
        )

    def counts(self, row: Callable[..., Row], model: str) -> tuple[Row, ...]:
        return self.read(
            row,
            f"""SELECT pnl, days, breaches_99, breaches_975, frtb_desk, ucits FROM regulatory_counts
            WHERE {THAT_DAY} AND model = $model AND days > 0 ORDER BY pnl DESC""",
            model=model,
        )

    def holdings(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        """Largest first, long or short."""
        return self.read(
            row,
            f"""SELECT asset, weight,
                max(value) FILTER (attribute = 'name') AS name,
                max(value) FILTER (attribute = 'sector') AS sector
            FROM weights LEFT JOIN assets USING (asset) WHERE {THAT_DAY}
            GROUP BY asset, weight ORDER BY round(abs(weight), 10) DESC, asset""",
        )

    def notices(self, row: Callable[..., Row]) -> tuple[Row, ...]:
        """Gravest first. A finding about a holding warns for a week, and is listed for longer."""
        held = f"SELECT asset FROM weights WHERE {THAT_DAY}"
        return self.read(
            row,
            f"""SELECT DISTINCT * FROM (
                SELECT if(asset IS NULL OR asset IN ({held}), severity, 'info') AS severity,
                    kind, message, model, asset
                FROM notices
                WHERE $as_of BETWEEN as_of AND until
                    AND (portfolio IS NULL OR portfolio = $portfolio)
                UNION ALL
                SELECT if($as_of <= until + 7, severity, 'info'), kind, detail, NULL, asset
                FROM data_issues
                WHERE $as_of BETWEEN known_on AND until + 90 AND (
                    asset IS NULL OR asset IN ({held})
                    OR asset IN (SELECT pair FROM rates)
                )
            )
            ORDER BY severity <> 'error', severity <> 'warning', kind, asset, model, message""",
        )

    def read(self, row: Callable[..., Row], sql: str, **parameters: object) -> tuple[Row, ...]:
        cursor = self.db.connection.execute(
            sql, {"as_of": self.as_of, "portfolio": self.portfolio, **parameters}
        )
        names = [column[0] for column in cursor.description]
        return tuple(row(**dict(zip(names, cells, strict=True))) for cells in cursor.fetchall())


def settings_hash_of(db: Database, as_of: date, portfolio: str, model: str) -> str | None:
    """Of the run that made the forecast."""
    found: str | None = db.value(
        f"""SELECT settings_hash FROM runs WHERE run_id IN (
            SELECT run_id FROM store.distributions
            WHERE {THAT_DAY} AND model = $model AND horizon = 1 AND superseded_in IS NULL
        )""",
        as_of=as_of,
        portfolio=portfolio,
        model=model,
    )
    return found


def index_rows(
    db: Database, days: Sequence[date], model: str, lead: float
) -> list[tuple[Any, ...]]:
    """Each portfolio's headline on these days at the level nearest to `lead`, latest first."""
    same = "model = $model AND horizon = 1"
    return db.rows(
        f"""SELECT as_of, portfolio, confidence, var, es, var_amount, realised, breach, light,
            limits
        FROM (
            FROM forecasts WHERE {same} AND list_contains($days, as_of)
            QUALIFY row_number() OVER (
                PARTITION BY as_of, portfolio ORDER BY abs(confidence - $lead)
            ) = 1
        ) LEFT JOIN (
            SELECT date AS as_of, portfolio, confidence, realised, breach FROM outcomes WHERE {same}
        ) USING (as_of, portfolio, confidence) LEFT JOIN (
            SELECT as_of, portfolio, confidence, verdict AS light FROM backtests
            WHERE {same} AND test = 'traffic-light' AND is_recent
        ) USING (as_of, portfolio, confidence) LEFT JOIN (
            SELECT as_of, portfolio,
                arg_min(status, strpos('red unknown amber green', status)) AS limits
            FROM limits GROUP BY ALL
        ) USING (as_of, portfolio)
        ORDER BY as_of DESC, portfolio""",
        days=list(days),
        model=model,
        lead=lead,
    )
