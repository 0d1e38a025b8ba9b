"""Measuring limits on every stored day."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date

from tailwatch.warehouse.database import Database


@dataclass(frozen=True)
class LimitRule:
    portfolio: str
    name: str
    measure: str
    unit: str
    maximum: float
    amber: float
    model: str
    horizon: int
    confidence: float
    benchmark: str | None
    attribute: str


_FORECASTS = """SELECT as_of, {} AS value, NULL AS subject FROM forecasts
    WHERE portfolio = {} AND model = $model AND horizon = $horizon AND confidence = $confidence"""
_MEASURES = {
    "var": _FORECASTS.format("if($unit = 'money', var_amount, var)", "$portfolio"),
    "es": _FORECASTS.format("if($unit = 'money', es_amount, es)", "$portfolio"),
    "relative-var": f"""SELECT as_of, own.value / other.value AS value, NULL AS subject
        FROM ({_FORECASTS.format("var", "$portfolio")}) own
        JOIN ({_FORECASTS.format("var", "$benchmark")}) other USING (as_of)
        WHERE other.value > 0""",
    "concentration": """SELECT as_of, max(size) AS value, arg_max(member, size) AS subject FROM (
            SELECT as_of, if($attribute = 'asset', asset, coalesce(g.name, '(none)')) AS member,
                abs(sum(weight)) AS size
            FROM weights w LEFT JOIN (
                SELECT unnest($assets::VARCHAR[]) AS asset, unnest($groups::VARCHAR[]) AS name
            ) g USING (asset)
            WHERE w.portfolio = $portfolio AND (g.asset IS NULL OR g.name IS NOT NULL)
            GROUP BY ALL
        ) GROUP BY as_of""",
}


def forget_limits_on(db: Database, as_of: date, portfolio: str) -> None:
    db.execute(
        "DELETE FROM store.limits WHERE as_of = $as_of AND portfolio = $portfolio",
        as_of=as_of,
        portfolio=portfolio,
    )


def measure_limit(
    db: Database, rule: LimitRule, as_of: date, groups: Mapping[str, str | None]
) -> None:
    """On the days up to `as_of` that lack it. That day gets a row even if nothing was measured.

    Concentration leaves out the assets whose group is None.
    """
    statement = f"""INSERT INTO store.limits BY NAME
        SELECT as_of, value, subject, $portfolio AS portfolio, $name AS name, $measure AS measure,
            $unit AS unit, $maximum AS maximum, $amber AS amber
        FROM ({_MEASURES[rule.measure]}) FULL JOIN (SELECT $as_of AS as_of) USING (as_of)
        ANTI JOIN (FROM store.limits WHERE portfolio = $portfolio AND name = $name) USING (as_of)
        WHERE as_of <= $as_of"""
    known = asdict(rule) | {"assets": list(groups), "groups": list(groups.values())}
    used = {name: value for name, value in known.items() if f"${name}" in statement}
    db.execute(statement, as_of=as_of, **used)
