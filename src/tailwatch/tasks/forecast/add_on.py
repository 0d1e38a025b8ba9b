"""The add-on for optimised weights.

An optimiser picks the mix that its model thinks safest, and so picks the model's errors too. No
scenario set can know which weights were picked, so their own track record says how far to correct.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache, partial
from itertools import groupby

from tailwatch.riskmodels.risk.summary import Summary
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast.calibration import CalibrationHistory, store_first_returns
from tailwatch.tasks.forecast.day import RiskDays
from tailwatch.tasks.forecast.rows import forecast_row, summary_of
from tailwatch.warehouse.forecasts import ForecastKey, ForecastRow
from tailwatch.warehouse.house import AddOnRow


def has_add_on(settings: Settings, model: str, portfolio: str) -> bool:
    return settings.portfolios[portfolio].wants_add_on and settings.models.is_joint(model)


def add_on(history: CalibrationHistory, key: ForecastKey, base: Summary) -> AddOnRow:
    record = history.record(key.portfolio, key.as_of, is_optimised=True)
    scale = max(record.scale, 1.0)
    return AddOnRow(
        **vars(key), base_volatility=base.volatility, scale=scale, record_days=len(record.residuals)
    )


def with_add_ons(
    days: RiskDays, rows: Sequence[ForecastRow], last_days: Mapping[str, date], run_id: int
) -> list[ForecastRow]:
    """The forecasts, raised where they have an add-on, which is stored. Their books must be."""
    wanted = cache(partial(has_add_on, days.settings))
    found = [row for row in rows if not wanted(row.model, row.portfolio)]
    due = sorted(
        (row for row in rows if wanted(row.model, row.portfolio)),
        key=lambda row: (row.model, row.as_of, row.horizon),
    )
    add_ons = []
    for model, group in groupby(due, lambda row: row.model):
        own = list(group)
        # A later day's book, whose quotes the day before it ends at, is not stored yet.
        until = {name: min(day, own[-1].as_of) for name, day in last_days.items()}
        store_first_returns(days, own[0].as_of, until)
        history = CalibrationHistory(days, model, own[0].as_of)
        for row in own:
            key, base = ForecastKey(row.as_of, row.portfolio, model, row.horizon), summary_of(row)
            add_ons.append(add_on(history, key, base))
            if row.horizon == 1:
                history.add(row.portfolio, row.as_of, base.volatility)
            raised = base.scaled(add_ons[-1].scale)
            found.append(forecast_row(key, raised, row.fitted_on, row.definition, row.nav))
    days.db.insert_new("add_ons", add_ons, "as_of, portfolio, model, horizon", run_id=run_id)
    return found
