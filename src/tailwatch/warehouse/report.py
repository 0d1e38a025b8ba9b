"""Reading a report's rows, and those of the index."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from tailwatch.warehouse.database import Database
from tailwatch.warehouse.report_queries import THAT_DAY

Row = TypeVar("Row")
_Answer = tuple[list[str], defaultdict[str, list[tuple[Any, ...]]]]  # columns, and rows by owner


def forecast_portfolios(db: Database, as_of: date, models: Sequence[str]) -> set[str]:
    rows = db.rows(
        """SELECT DISTINCT portfolio FROM forecasts
        WHERE as_of = $as_of AND horizon = 1 AND list_contains($models, model)""",
        as_of=as_of,
        models=list(models),
    )
    return {portfolio for (portfolio,) in rows}


@dataclass(frozen=True)
class Batch:
    """Portfolios that are read together, each with its members to any depth."""

    families: Mapping[str, Sequence[str]] = field(default_factory=dict)
    answers: dict[str, _Answer] = field(default_factory=dict)


@dataclass(frozen=True)
class PortfolioDay:
    db: Database
    as_of: date
    portfolio: str
    batch: Batch = field(default_factory=Batch)

    @property
    def family(self) -> Sequence[str]:
        return self.batch.families.get(self.portfolio, ())

    def read(self, row: Callable[..., Row], sql: str, **known: object) -> tuple[Row, ...]:
        """As the caller's own type, from the columns by name. Unused parameters are dropped."""
        families = {**self.batch.families, self.portfolio: self.family}
        known |= {
            "as_of": self.as_of,
            "portfolio": self.portfolio,
            "family": list(self.family),
            "batch": list(families),
            "owners": [name for name, family in families.items() for _ in (name, *family)],
            "relatives": [each for name, family in families.items() for each in (name, *family)],
        }
        used = {name: value for name, value in known.items() if f"${name}" in sql}
        if (question := f"{sql} {used}") not in self.batch.answers:
            self.batch.answers[question] = self._ask(sql, used)
        names, rows = self.batch.answers[question]
        return tuple(row(**dict(zip(names, each, strict=True))) for each in rows[self.portfolio])

    def _ask(self, sql: str, parameters: Mapping[str, object]) -> _Answer:
        cursor, rows = self.db.connection.execute(sql, parameters), defaultdict(list)
        names = [column[0] for column in cursor.description]
        is_shared = names[0] == "owner"
        for cells in cursor.fetchall():
            rows[cells[0] if is_shared else self.portfolio].append(cells[is_shared:])
        return names[is_shared:], rows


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


def restated_since(day: PortfolioDay, run_id: int) -> date | None:
    """The first day, up to this one, whose forecast a run after that one has replaced."""
    first: date | None = day.db.value(
        """SELECT min(as_of) FROM store.distributions
        WHERE portfolio = $portfolio AND superseded_in > $run_id AND as_of <= $as_of""",
        portfolio=day.portfolio,
        as_of=day.as_of,
        run_id=run_id,
    )
    return first


def assets_delivered_since(day: PortfolioDay, run_id: int) -> list[str]:
    """Those of which a run after that one brought a price for this day or an earlier one."""
    rows = day.db.rows(
        "SELECT DISTINCT asset FROM store.prices WHERE run_id > $run_id AND date <= $as_of",
        as_of=day.as_of,
        run_id=run_id,
    )
    return sorted(asset for (asset,) in rows)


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
