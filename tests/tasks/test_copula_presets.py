"""Every score-driven, pair and vine preset, through a night on real prices."""

import pandas as pd
import pytest

from tailwatch.riskmodels.models.copula_rows import COPULA_ROWS
from tests.desks import EQUAL, TrialDesk


@pytest.mark.usefixtures("no_reports")
def test_every_preset_forecasts_one_day_and_ten(reference, tmp_path):
    prices = pd.read_csv(reference / "data/five_stocks_prices_2000_2009.csv", index_col="date")
    prices = prices.loc[:"2007-06-29", ["BAC", "GE"]].iloc[-510:]
    names = [row.name for row in COPULA_ROWS]
    settings = f"""
        [schedule]
        start = {prices.index[-2]}
        [estimation]
        window = 500
        scenarios = 4000
        [risk]
        horizons = [1, 10]
        [models]
        headline = "dcc-t"
        run = {names}
        {EQUAL}
    """
    sectors = "asset,sector\nBAC,Financials\nGE,Industrials\n"
    desk = TrialDesk.make(tmp_path, prices, settings, 'assets = "assets.csv"', assets=sectors)
    desk.run()

    found = desk.table(f"FROM forecasts WHERE as_of = '{prices.index[-1]}' AND confidence = 0.99")
    assert (found["es"] > found["var"]).all()
    var = found.pivot(index="model", columns="horizon", values="var")
    assert (var.loc[names] / var.loc["dcc-t"]).stack().between(0.6, 1.4).all()
    assert (var[10] / var[1]).between(2, 4.5).all()
    # Two shares move together, which a quarter turn cannot describe.
    warned = desk.table("FROM notices WHERE kind = 'copula-wrong-sign'")["model"]
    assert set(warned) == {name for name in names if name.endswith(("-90", "-270"))}
