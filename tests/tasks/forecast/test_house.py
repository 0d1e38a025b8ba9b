import numpy as np
import pytest

from tailwatch.riskmodels.models.copula_model import CopulaModel
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

pytestmark = pytest.mark.usefixtures("no_reports")

PRICES = simulated_prices(560)
DAYS = [day.date() for day in PRICES.index]
ONLY_HOUSE = QUICK + "[models]\nrun = []\n"
SAFEST = '[portfolios.safest]\noptimise = "min-es"\n'
FIGURES = "SELECT as_of, portfolio, model, horizon, confidence, var, es FROM forecasts ORDER BY ALL"


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    settings = ONLY_HOUSE + "[risk]\nhorizons = [1, 10]\n" + EQUAL + "nav = 1e6\n" + SAFEST
    desk = TrialDesk.make(tmp_path_factory.mktemp("house"), PRICES, settings)
    desk.run()
    return desk


def test_house_is_its_members_average_times_the_scales_shown(desk):
    rows = desk.table(
        """SELECT avg(var) FILTER (model = 'house') AS house,
            avg(var * shock_scale * record_scale) FILTER (model <> 'house') AS members,
            list(model ORDER BY model) AS models
        FROM forecasts JOIN house_corrections USING (as_of, portfolio, horizon)
        WHERE horizon = 10 OR record_days = 0 GROUP BY as_of, portfolio, horizon, confidence"""
    )
    assert {tuple(each) for each in rows["models"]} == {("dcc-t", "house", "portfolio-ngarch")}
    np.testing.assert_allclose(rows["house"], rows["members"])
    amounts = "SELECT DISTINCT round(es_amount / es) FROM forecasts WHERE portfolio = 'equal'"
    assert desk.rows(amounts) == [(1e6,)]


def test_the_scale_comes_from_the_portfolios_own_earlier_outcomes(desk):
    surprises = desk.table(
        """SELECT avg(realised) / avg(volatility * shock_scale) AS surprise
        FROM outcomes JOIN house_corrections USING (as_of, portfolio, horizon)
        WHERE portfolio = 'safest' AND horizon = 1 AND model <> 'house'
        GROUP BY as_of ORDER BY as_of DESC"""
    )["surprise"].to_numpy()
    weights = 0.99 ** np.arange(len(surprises))
    expected = np.sqrt((50 * 1.2**2 + weights @ surprises**2) / (50 + weights.sum()))
    assert desk.rows(
        f"""SELECT DISTINCT record_days, record_scale FROM house_corrections
        WHERE portfolio = 'safest' AND as_of = '{DAYS[-1]}'"""
    ) == [(309, pytest.approx(expected))]


def test_a_short_record_is_a_notice_and_an_optimised_portfolio_starts_higher(desk):
    assert desk.rows(
        """SELECT portfolio, severity, as_of, until, contains(message, '20% higher') FROM notices
        WHERE kind = 'short-track-record' ORDER BY ALL"""
    ) == [
        ("equal", "info", DAYS[250], DAYS[499], False),
        ("safest", "warning", DAYS[250], DAYS[499], True),
    ]
    assert desk.rows(
        "SELECT DISTINCT portfolio, record_scale FROM house_corrections WHERE record_days = 0 "
        "ORDER BY ALL"
    ) == [("equal", 1.0), ("safest", 1.2)]


def test_whatever_was_simulated_has_an_error(desk):
    rows = desk.table("FROM forecasts")
    is_exact = (rows["model"] == "portfolio-ngarch") & (rows["horizon"] == 1)
    assert rows[is_exact][["var_error", "es_error"]].isna().all(axis=None)
    for figure in ("var", "es"):
        assert (rows[f"{figure}_error"] / rows[figure])[~is_exact].between(1e-4, 0.5).all()


def test_house_can_rest_on_another_copula_and_be_added_later(tmp_path):
    house = QUICK + EQUAL + '[models]\nrun = []\ncopula = "deco-t"\n'
    always = TrialDesk.make(tmp_path / "always", PRICES[:300], house)
    always.run()
    added = TrialDesk.make(tmp_path / "added", PRICES[:300], house + 'headline = "deco-t"')
    added.run()
    assert added.rows("SELECT DISTINCT model FROM forecasts") == [("deco-t",)]
    added.configure(house)
    added.run()
    assert added.rows(FIGURES) == always.rows(FIGURES)
    assert {row[2] for row in added.rows(FIGURES)} == {"house", "deco-t", "portfolio-ngarch"}


def test_restating_edited_positions_gives_the_record_of_the_new_ones(tmp_path):
    settings = ONLY_HOUSE + '[portfolios.core]\npositions = "core.csv"\n'
    old, new = "asset,weight\nAAA,1\n", "asset,weight\nBBB,1\n"
    fresh = TrialDesk.make(tmp_path / "fresh", PRICES[:300], settings, core=new)
    fresh.run()
    restated = TrialDesk.make(tmp_path / "restated", PRICES[:300], settings, core=old)
    restated.run()
    (restated.folder / "core.csv").write_text(new)
    restated.run("--restate-from", DAYS[250])
    assert restated.rows(FIGURES) == fresh.rows(FIGURES)


def test_without_a_member_there_is_no_house_forecast_until_it_is_mended(tmp_path, monkeypatch):
    desk = TrialDesk.make(tmp_path, PRICES[:270], ONLY_HOUSE + EQUAL)
    with monkeypatch.context() as patch:
        patch.setattr(CopulaModel, "fit", lambda *_: 1 / 0)
        outcome = desk.try_run()
    assert outcome.status == 1
    assert f'"house" from {DAYS[250]} to {DAYS[269]}. It rests on "dcc-t"' in outcome.err
    assert desk.rows("SELECT DISTINCT model FROM forecasts") == [("portfolio-ngarch",)]
    desk.run()
    assert desk.value("SELECT max(record_days) FROM house_corrections") == 19
