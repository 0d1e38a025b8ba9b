"""What is known of portfolios' sizes, for the models that take only a few assets."""

from datetime import date

from tailwatch.warehouse.database import Database


def days_holding_more(db: Database, n_assets: int) -> set[tuple[date, str]]:
    rows = db.rows(
        "SELECT as_of, portfolio FROM main.weights GROUP BY ALL HAVING count(*) > $n", n=n_assets
    )
    return {(day, portfolio) for day, portfolio in rows}


def has_forecasts(db: Database, model: str) -> bool:
    return bool(db.value("SELECT count(*) FROM store.forecasts WHERE model = $model", model=model))
