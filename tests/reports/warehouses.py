"""Warehouses filled with made-up forecasts, for the tests of backtests and reports."""

from datetime import date

import numpy as np
import pypdfium2
from scipy import stats

from tailwatch.warehouse.database import Database
from tailwatch.warehouse.schema import migrate

LEVELS = (0.95, 0.975, 0.99)
DAYS: list[date] = np.busday_offset("2015-01-02", np.arange(5000)).tolist()


def new_warehouse(folder):
    db = Database(folder / "made-up.duckdb", writable=True)
    migrate(db)
    return db


def add_forecasts(
    db,
    realised,
    *,
    portfolio="core",
    model="dcc-t",
    volatility=0.01,
    mean=0.0,
    nav=None,
    levels=LEVELS,
):
    """Normal forecasts on DAYS[0] to DAYS[len(realised)], which is returned and has no outcome."""
    n_outcomes = len(realised)
    days = DAYS[: n_outcomes + 1]
    volatility = np.broadcast_to(volatility, len(days)).copy()
    key = {"portfolio": portfolio, "model": model, "horizon": 1}
    db.insert(
        "distributions",
        {"as_of": days, "volatility": volatility, "quantiles": [[0.0]] * len(days)},
        fitted_on=days[0],
        definition="made up",
        run_id=1,
        **key,
    )
    for level in levels:
        quantile = stats.norm.ppf(level)
        var = volatility * quantile - mean
        es = volatility * stats.norm.pdf(quantile) / (1 - level) - mean
        amounts = {"var_amount": var * nav, "es_amount": es * nav} if nav else {}
        columns = {"as_of": days, "var": var, "es": es, **amounts}
        db.insert("forecasts", columns, confidence=level, run_id=1, **key)
    if n_outcomes:
        # Newest first, so that nothing can lean on the order of storage.
        columns = {"as_of": days[-2::-1], "date": days[:0:-1], "realised": list(realised)[::-1]}
        db.insert("outcomes", columns, pit=0.5, **key)
    return days[-1]


def add_book(db, as_of, weights, *, portfolio="core", nav=None):
    key = {"as_of": as_of, "portfolio": portfolio, "run_id": 1}
    columns = {"nav": [nav], "cash": [1.0 - sum(weights.values())]}
    db.insert("books", columns, kind="positions", description="Weights from a file", **key)
    if weights:
        db.insert("weights", {"asset": list(weights), "weight": list(weights.values())}, **key)


def describe_assets(db, attribute, values):
    db.insert(
        "assets", {"asset": list(values), "value": list(values.values())}, attribute=attribute
    )


def add_notice(db, as_of, message, *, until=None, kind="fit-fallback", severity="warning", **about):
    columns = {"as_of": [as_of], "until": [until or as_of], "message": [message]}
    db.insert("notices", columns, kind=kind, severity=severity, run_id=1, **about)


def pdf_pages(path):
    """Each page's text, with single spaces."""
    with pypdfium2.PdfDocument(path.read_bytes()) as document:
        return [" ".join(page.get_textpage().get_text_bounded().split()) for page in document]
