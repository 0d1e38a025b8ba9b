"""Reading a warehouse that holds one day of one portfolio."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tailwatch.warehouse.database import Database

if TYPE_CHECKING:
    import pandas as pd


def forecast_levels(db: Database, model: str) -> "pd.DataFrame":
    query = "SELECT confidence, var, es FROM forecasts WHERE model = $model ORDER BY confidence"
    return db.frame(query, model=model).set_index("confidence")


def warnings_given(db: Database, assets: Sequence[str]) -> list[str]:
    """Those about these assets or about all, however old: nobody has seen an earlier report."""
    query = """
        SELECT DISTINCT concat_ws(': ', asset, message) FROM (
            SELECT asset, message, severity FROM notices
            UNION ALL SELECT asset, detail, severity FROM data_issues
        ) WHERE severity <> 'info' AND (asset IS NULL OR asset IN $assets) ORDER BY ALL"""
    return [text for (text,) in db.rows(query, assets=assets)]
