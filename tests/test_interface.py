"""The public Python names, held to the commands and to sums done here."""

import dataclasses
import io
import logging
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tailwatch
from tailwatch.errors import InputError, TailwatchError
from tailwatch.tasks.publish.render import Rendered
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

PRICES, WEIGHTS = simulated_prices(300), {"AAA": 0.7, "BBB": -0.2}
LAST = PRICES.index[-1].date()
HELD = """asset,type,quantity,coupon,maturity
AAA,share,1000,,
BBB,share,-300,,
Note,bond,100000,4,2029-06-30
"""
CURVE = 'currency = "USD"\ncurves = [{ path = "curve.csv", currency = "USD", kind = "zero" }]'
JOINT = '[models]\nheadline = "joint"\nrun = []\n'


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    start = f"[schedule]\nstart = {PRICES.index[-4].date()}\n"
    core = '[portfolios.core]\npositions = "held.csv"\nlimits = [{ measure = "gross", max = 2 }]\n'
    settings = f"{QUICK}refit_every = 2\n{start}{JOINT}{core}{EQUAL}"
    steps = np.random.default_rng(1).normal(0, 0.05, (len(PRICES), 2))
    curve = pd.DataFrame(3 + steps.cumsum(axis=0), PRICES.index, ["2Y", "10Y"]).to_csv()
    folder = tmp_path_factory.mktemp("desk")
    trial = TrialDesk.make(folder, PRICES, settings, CURVE, held=HELD, curve=curve)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tailwatch.tasks.commands.night.render_days", lambda *_: Rendered((), ()))
        night = tailwatch.open_desk(folder).run()
    assert night.as_of == LAST
    with pytest.raises(dataclasses.FrozenInstanceError):
        night.as_of = None
    return trial


@pytest.fixture
def desk(trial):
    return tailwatch.open_desk(str(trial.folder))


def test_importing_loads_no_library():
    code = "import sys, tailwatch.flows; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {"numpy", "pandas", "duckdb", "prefect"} & set(loaded.stdout.split()) == set()
    assert dir(tailwatch) == ["__version__", "forecast", "open_desk"]
    assert not hasattr(tailwatch, "Desk")


def test_a_forecast_is_that_of_a_desk_that_starts_on_the_last_day(tmp_path, no_reports):
    settings = f'[schedule]\nstart = {LAST}\n{JOINT}[portfolios.own]\npositions = "held.csv"\n'
    desk = TrialDesk.make(tmp_path, PRICES, settings, held="asset,weight\nAAA,70%\nBBB,-20%\n")
    desk.run()
    stored = desk.table("SELECT confidence, var, es FROM forecasts ORDER BY ALL")
    pd.testing.assert_frame_equal(
        tailwatch.forecast(PRICES, WEIGHTS), stored.set_index("confidence")
    )


def test_historical_simulation_is_the_tail_of_the_past_whatever_the_names_and_order():
    prices = simulated_prices(501).set_axis(["Total", "EUR", 7], axis="columns")
    weights = pd.Series({"Total": 0.5, "EUR": -0.25, 7: 0.25})
    worst = np.sort(-(prices.pct_change()[1:] @ weights))[::-1]
    found = tailwatch.forecast(prices[::-1].tz_localize("Asia/Tokyo"), weights, model="hs")
    assert found.loc[0.99, "es"] == pytest.approx(worst[:5].mean())
    assert worst[5] - 1e-12 <= found.loc[0.99, "var"] <= worst[4] + 1e-12


def test_a_forecast_warns_of_a_split_that_was_left_in(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("tailwatch"), "handlers", [caplog.handler])
    prices = PRICES.copy()
    prices.iloc[-30:, 0] /= 2
    tailwatch.forecast(prices, WEIGHTS, model="hs")
    assert "AAA: The price moved" in caplog.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weights": {"AAB": 1.0}}, "AAB has no prices. Did you mean"),
        ({"weights": {"AAA": np.nan}}, "not a finite number"),
        ({"weights": {"AAA": 60, "BBB": 40}}, "Write 0.25 for 25%"),
        ({"weights": [0.5, 0.5]}, "a number for each asset"),
        ({"weights": {}}, "nothing is held"),
        ({"model": "jiont"}, 'Did you mean "joint"'),
        ({"prices": PRICES.reset_index()}, "dates as its index"),
        ({"prices": PRICES[["AAA", "BBB", "AAA"]]}, "AAA is given twice"),
        ({"prices": PRICES.pct_change()}, "look like returns"),
        ({"prices": PRICES[:100]}, "99 days of returns"),
        ({"prices": PRICES.assign(AAA=PRICES["AAA"][:-1])}, "no price yet for AAA"),
    ],
)
def test_a_forecast_names_what_is_wrong(changes, words):
    with pytest.raises(InputError, match=words):
        tailwatch.forecast(**{"prices": PRICES, "weights": WEIGHTS} | changes)


@pytest.mark.parametrize("day", [None, PRICES.index[-3]], ids=["latest", "an earlier refit's"])
def test_a_days_gains_give_back_its_stored_shortfall(desk, day):
    drawn = desk.day(day)
    stored = desk.sql(
        f"FROM forecasts WHERE as_of = '{drawn.as_of}' AND portfolio = 'core' AND confidence = 0.99"
    )
    losses = -drawn.pnl("core").sum(axis="columns")
    assert drawn.as_of == (day.date() if day else LAST)
    assert losses.nlargest(5).mean() == pytest.approx(stored["es_amount"].item(), rel=1e-6)


def test_scenarios_are_in_the_units_of_their_factors(desk):
    day = desk.day(str(LAST))
    moves, gains = day.scenarios(), day.pnl("core")
    assert list(gains) == ["AAA", "BBB", "Note"]
    assert np.allclose(gains["BBB"], -300 * PRICES["BBB"].iloc[-1] * moves["BBB"], rtol=1e-6)
    assert moves["curve:USD:10Y"].std() == pytest.approx(0.0005, rel=0.25)


def test_what_if_gives_the_commands_table(trial, desk):
    flags = ("--quantity", "AAA=-200", "--weight", "CCC=0.1", "--format", "csv")
    printed = pd.read_csv(io.StringIO(trial.command("what-if", *flags).out))
    found = desk.what_if("core", quantity={"AAA": -200}, weight={"CCC": 0.1})
    pd.testing.assert_frame_equal(found, printed)
    assert (found["before"] != found["after"]).all()


@pytest.mark.parametrize(
    ("call", "command"),
    [
        (lambda desk: desk.sql("FROM nowhere"), ["sql", "FROM nowhere"]),
        (lambda desk: desk.day("2019-01-05"), ["report", "--as-of", "2019-01-05"]),
        (lambda desk: desk.what_if(value={"AAB": 1}), ["what-if", "--value", "AAB=1"]),
    ],
)
def test_errors_are_those_that_the_commands_print(trial, desk, call, command):
    with pytest.raises(InputError) as raised:
        call(desk)
    assert trial.command(*command).err == f"Error: {raised.value}\n"


def test_other_slips_are_named(desk, tmp_path):
    day = desk.day()
    for words, call in {
        "no tailwatch.toml": lambda: tailwatch.open_desk(tmp_path),
        "is not a date": lambda: desk.run(as_of="yesterday"),
        "Name a trade": desk.what_if,
        'Did you mean "core"': lambda: day.pnl("cor"),
        "has no net asset value": lambda: day.pnl("equal"),
    }.items():
        with pytest.raises(InputError, match=words):
            call()


def test_a_fault_is_raised_once_the_rest_is_published(tmp_path, no_reports):
    settings = f'{QUICK}[models]\nrun = []\nheadline = "hs"\n{EQUAL}'
    TrialDesk.make(tmp_path, PRICES[:253], f'{settings}[portfolios.lost]\npositions = "no.csv"')
    desk = tailwatch.open_desk(tmp_path)
    with pytest.raises(TailwatchError, match="lost"):
        desk.run()
    assert set(desk.sql("FROM forecasts")["portfolio"]) == {"equal"}
