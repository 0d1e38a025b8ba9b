"""Naming presets, composing models, and models that take only a few assets."""

import tomllib

import pandas as pd
import pytest
from pydantic import ValidationError

from tailwatch.riskmodels.models import named_parts as parts
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tailwatch.tasks.desk.settings.file import explain
from tailwatch.tasks.desk.settings.schema import Settings
from tailwatch.tasks.forecast import catch_up
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices, tailwatch
from tests.riskmodels.simulation import market

PAIR = '[portfolios.pair]\npositions = "pair.csv"\n'
HELD = "asset,weight\nAAA,0.6\nCCC,0.4\n"
PRICES = simulated_prices(255)


def models_of(text):
    return Settings.model_validate(tomllib.loads(f'[data]\nprices = "a.csv"\n{text}')).models


def composed(keys):
    return models_of(f"[models.define]\nmine = {{{keys}}}").model("mine")


@pytest.mark.usefixtures("no_reports")
def test_every_preset_runs_on_real_prices_at_one_day_and_ten(reference, tmp_path):
    prices = pd.read_csv(reference / "data/five_stocks_prices_2000_2009.csv", index_col="date")
    prices = prices.loc[:"2007-06-29", ["BAC", "GE", "JNJ"]].iloc[-510:]
    settings = f"""
        [schedule]
        start = {prices.index[-2]}
        [estimation]
        window = 500
        scenarios = 2000
        [risk]
        horizons = [1, 10]
        [models]
        run = {list(PRESETS)}
        {EQUAL}
        {PAIR}
    """
    files = {
        "assets": "asset,sector\nBAC,Finance\nGE,Finance\nJNJ,Health\n",
        "pair": "asset,weight\nBAC,0.5\nGE,0.5\n",
    }
    desk = TrialDesk.make(tmp_path, prices, settings, 'assets = "assets.csv"', **files)
    desk.run()

    found = desk.table(f"FROM forecasts WHERE as_of = '{prices.index[-1]}' AND confidence = 0.99")
    assert (found["es"] >= found["var"]).all()
    var = found.pivot(index="model", columns=["portfolio", "horizon"], values="var")
    wide = [name for name, preset in PRESETS.items() if preset.most_assets != 2]
    assert set(var["equal"].dropna().index) == {"house", *wide}
    assert set(var["pair"].dropna().index) == {"house", *PRESETS}
    ratios = var / var.loc["fhs"]
    assert ratios.min().min() > 0.5, ratios.idxmin()
    assert ratios.max().max() < 1.5, ratios.idxmax()


@pytest.mark.parametrize(
    ("keys", "preset"),
    [
        ('variance = "GARCH"', "garch-dcc-t"),
        ('copula = "grouped-t", correlation = "deco"', "deco-grouped-t"),
        ('pairs = "all"', "all-pairs-dcc-t"),
        ('variance = "garch", copula = "none", innovations = "t"', "dcc-t-shocks"),
        ('preset = "ccc", mean = "constant", variance = "constant"', "multivariate-normal"),
        ('mean = "ar-bic", variance = "gjr-bic", innovations = "skew-t"', "dcc-t-skew-margins"),
        ('preset = "deco-gaussian", portfolio_tails = "t", degrees = 15', "deco-t-var"),
        ('preset = "dcc-t-pareto", portfolio_tails = "none"', "dcc-t"),
        *((f'preset = "{name}"', name) for name in PRESETS),
    ],
)
def test_parts_compose_into_the_presets(keys, preset):
    assert composed(keys) == PRESETS[preset].model


@pytest.mark.parametrize(
    "keys",
    [
        *(f'mean = "{name}", copula = "clayton"' for name in parts.MEANS),
        *(f'variance = "{name}", correlation = "adcc"' for name in parts.VARIANCES),
        *(f'innovations = "{name}", copula = "frank"' for name in parts.INNOVATIONS),
        'preset = "fhs", mean = "arma-aicc", mean_lags = 1, variance = "ewma", decay = 0.97',
    ],
)
def test_every_part_of_a_margin_forecasts_ten_days(keys):
    returns = market(400, 2)
    returns[[100, 398], 0] = float("nan")
    outlook = next(composed(keys).fit(Window(returns)).outlooks(returns, 1, Draws(2000, (0,))))
    day, ten = (outlook.predict([0.5, 0.5], h).distribution.value_at_risk(0.95) for h in (1, 10))
    assert 2 < ten / day < 4.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('mine = {variance = "gjrr"}', 'models.define.mine.variance: "gjrr" is not a known var'),
        ('mine = {copula = "claytn"}', 'Did you mean "clayton"'),
        ('mine = {inovations = "t"}', 'Did you mean "innovations"'),
        ("mine = {decay = 0.9}", 'models.define.mine: "decay" applies only with variance = "ewma"'),
        ('mine = {copula = "frank", correlation = "dcc"}', '"correlation" applies only with'),
        ('mine = {preset = "hs", mean = "zero"}', '"mean" does not apply to "hs"'),
        ('mine = {preset = "fhs", portfolio_tails = "pareto"}', '"portfolio_tails" does not apply'),
        ('mine = {copula = "none", innovations = "skew-t"}', 'must be "normal" or "t"'),
        ('mine = {portfolio_tails = "t"}', 'needs "degrees"'),
        ("FHS = {}", '"FHS" is already the name of a model'),
        ('mine = {}\n[models]\nrun = ["mien"]', 'models.run: "mien" is not a known model. Did you'),
        ('mine = {preset = "hs"}\n[models]\ncopula = "mine"', 'models.copula: "mine" is not a cop'),
    ],
)
def test_errors_name_the_key(text, message):
    with pytest.raises(ValidationError) as caught:
        models_of(f"[models.define]\n{text}")
    assert message in explain(caught.value.errors()[0])


def test_a_composed_model_leads_optimises_and_is_described(tmp_path):
    settings = f"""{QUICK}
        [models]
        run = ["house"]
        headline = "Mine"
        copula = "mine"
        standard_errors = true
        [models.define.mine]
        description = "Our own"
        innovations = "skew-t"
        correlation = "cdcc"
        [portfolios.safest]
        optimise = "min-es"
        model = "mine"
    """
    desk = TrialDesk.make(tmp_path, PRICES, settings)
    desk.run()
    page = next(tmp_path.glob("out/*/safest.html")).read_text()
    assert "Our own (dcc-t with innovations skew-t, correlation cdcc)" in page
    measured = desk.rows("SELECT model, name FROM parameters WHERE standard_error > 0")
    assert {("mine", "skew"), ("mine", "mu"), ("portfolio-ngarch", "mu")} <= set(measured)
    assert desk.command("models", "--names").out.split() == ["house", *PRESETS, "mine"]


def test_standard_errors_leave_a_models_definition_alone():
    asked = models_of("[models]\nstandard_errors = true")
    assert all(repr(asked.model(name)) == repr(each.model) for name, each in PRESETS.items())


def test_the_list_needs_no_desk(tmp_path):
    lines = tailwatch("models", "--desk", tmp_path).out.splitlines()[2:]
    assert [line.split()[0] for line in lines] == ["house", *PRESETS]
    assert any("Lai (2008)" in line and line.startswith("gumbel-mixture") for line in lines)


@pytest.mark.usefixtures("no_reports")
def test_a_pair_copula_is_fitted_on_the_pair_alone_and_spares_the_rest(tmp_path, monkeypatch):
    models = f'{QUICK}[models]\nrun = ["gumbel"]\nheadline = "hs"\n'
    optimised = '[portfolios.safest]\noptimise = "min-variance"\n'
    large = TrialDesk.make(tmp_path / "large", PRICES, models + EQUAL + PAIR + optimised, pair=HELD)
    small = TrialDesk.make(tmp_path / "small", PRICES[["AAA", "CCC"]], models + PAIR, pair=HELD)
    large.run("--as-of", PRICES.index[-2].date())
    large.run()
    small.run()
    query = "SELECT as_of, portfolio, var, es FROM forecasts WHERE model = 'gumbel' ORDER BY ALL"
    assert large.rows(query) == small.rows(query) != []
    fitted = large.rows("SELECT DISTINCT portfolio, asset FROM parameters WHERE model = 'gumbel'")
    assert set(fitted) == {("pair", None), ("pair", "AAA"), ("pair", "CCC")}
    monkeypatch.setattr(catch_up, "Wave", lambda *_: pytest.fail("Work was planned."))
    large.run()


def test_a_pair_copula_can_lead_the_report_of_a_pair(tmp_path):
    settings = f'{QUICK}[models]\nrun = []\nheadline = "gumbel"\n{PAIR}'
    desk = TrialDesk.make(tmp_path, PRICES, settings, pair=HELD, more="asset,weight\nBBB,0.1\n")
    desk.run()
    total = desk.value("SELECT sum(es) FROM contributions WHERE confidence = 0.99")
    latest = "SELECT arg_max(es, as_of) FROM forecasts WHERE model = 'gumbel' AND confidence = 0.99"
    assert total == pytest.approx(desk.value(latest))
    refused = desk.command("what-if", tmp_path / "more.csv")
    assert (refused.status, "takes at most 2 assets" in refused.err) == (2, True), refused.err


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        (f'run = ["gumbel"]\n{EQUAL}', "models.run"),
        (f'headline = "gumbel"\n{EQUAL}', "models.headline"),
        (f'copula = "gumbel"\n{PAIR}', "models.copula"),
        ('[portfolios.a]\noptimise = "min-es"\nmodel = "gumbel"', "portfolios.a.model"),
    ],
)
def test_a_model_too_small_for_its_use_is_refused_before_any_work(tmp_path, settings, key):
    desk = TrialDesk.make(tmp_path, PRICES, f"{QUICK}[models]\n{settings}", pair=HELD)
    for outcome in (desk.try_run(), desk.command("check")):
        assert outcome.status == 2
        assert f'{key}: "gumbel" takes at most 2 assets' in outcome.err
        assert "Forecasting" not in outcome.err
