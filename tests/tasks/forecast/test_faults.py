import pytest

from tailwatch.tasks.desk.folder import Desk
from tests.desks import EQUAL, QUICK, TrialDesk, simulated_prices

CAPPED = '[portfolios.capped]\noptimise = "min-es"\nmax_weight = 0.3\n'
CORE = '[portfolios.core]\npositions = "core.csv"\n'


def test_caps_that_cannot_add_up_cost_only_their_own_portfolio(tmp_path):
    desk = TrialDesk.make(tmp_path, settings=QUICK + EQUAL + CAPPED)
    outcome = desk.try_run()

    assert outcome.status == 1
    assert outcome.err.count("The caps add up to 90%") == 1
    assert 'portfolio "capped"' in outcome.err
    assert [path.name for path in tmp_path.glob("out/*/*.pdf")] == ["equal.pdf"]
    assert desk.rows("SELECT DISTINCT portfolio FROM forecasts") == [("equal",)]
    assert desk.value("SELECT status FROM runs") == "partial"
    assert desk.rows("SELECT DISTINCT portfolio FROM notices WHERE severity = 'error'") == [
        ("capped",)
    ]


def test_a_mended_fault_is_backfilled_and_withdrawn(tmp_path, no_reports):
    desk = TrialDesk.make(tmp_path, settings=QUICK + EQUAL + CORE, core="asset,weight\nAAA,oops\n")
    outcome = desk.try_run()
    assert outcome.status == 1
    assert "core.csv" in outcome.err
    assert "oops" in outcome.err

    (tmp_path / "core.csv").write_text("asset,weight\nAAA,1\n")
    desk.run()
    assert (
        desk.rows("SELECT count(DISTINCT as_of) FROM forecasts GROUP BY portfolio") == [(80,)] * 2
    )
    assert desk.rows("FROM notices WHERE severity = 'error'") == []


@pytest.mark.parametrize(
    ("file", "text", "complaint"),
    [
        ("prices2.csv", "date,AAA\n2021-01-04,100\n2021-01-05,1O1\n2021-01-06,102\n", '"1O1"'),
        ("prices2.csv", "", "prices2.csv"),
        ("core.csv", "asset,size\nAAA,1\n", "core.csv"),
        ("tailwatch.toml", "[data\n", "line 1"),
    ],
)
def test_bad_input_leaves_the_warehouse_as_it_was(tmp_path, no_reports, file, text, complaint):
    desk = TrialDesk.make(tmp_path, settings=QUICK + CORE, core="asset,weight\nAAA,1\n")
    desk.run()
    published, content = desk.published, desk.published.read_bytes()
    (tmp_path / file).write_text(text)

    outcome = desk.try_run()
    assert (outcome.status, outcome.out) == (2, "")
    assert complaint in outcome.err
    assert "Traceback" not in outcome.err
    assert (desk.published, desk.published.read_bytes()) == (published, content)
    assert list(published.parent.iterdir()) == [published]


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ('[models]\nrun = ["dcc-grouped-t"]', "groups assets by sector"),
        ("[estimation]\nmin_history = 400", "There are 329 days of returns"),
        ("[schedule]\nstart = 2019-02-01", "The earliest start is 2019-12-17"),
        ("[schedule]\nstart = 2030-01-01", "the last date with prices"),
    ],
)
def test_settings_that_do_not_suit_the_prices_are_refused(tmp_path, settings, complaint):
    outcome = TrialDesk.make(tmp_path, settings=settings).try_run()
    assert outcome.status == 2
    assert complaint in outcome.err
    assert not (tmp_path / "warehouse.duckdb").exists()


def test_the_grouped_copula_takes_its_groups_from_the_assets_file(tmp_path, no_reports):
    desk = TrialDesk.make(
        tmp_path,
        simulated_prices(assets="ABCD"),
        QUICK + EQUAL + '[models]\nrun = []\nheadline = "dcc-grouped-t"',
        data='assets = "assets.csv"',
        assets="asset,sector\nD,Banks\nA,Mines\nB,Banks\nC,Mines\n",
    )
    desk.run()
    names = " ".join(desk.table("SELECT name FROM parameters")["name"])
    assert "Banks" in names
    assert "Mines" in names


def test_a_second_run_on_a_busy_desk_is_turned_away(tmp_path):
    desk = TrialDesk.make(tmp_path)
    with Desk(tmp_path).lock():
        outcome = desk.try_run()
    assert outcome.status == 1
    assert "Another run" in outcome.err
