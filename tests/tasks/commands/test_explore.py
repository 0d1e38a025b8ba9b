import numpy as np
import pytest
from scipy import stats

from tailwatch.tasks.commands.explore.command import read_sample
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tests.desks import EQUAL, quick_desk, simulated_prices


def sample_of(desk, *names):
    found = Desk(desk.folder)
    return read_sample(found, read_settings(found.settings_file), names, None, None)


def test_a_desk_that_never_ran_gets_a_page_and_no_warehouse(tmp_path):
    name = "../<b>A&B"
    desk = quick_desk(tmp_path, simulated_prices(400, (name, "BBB", "CCC")))
    outcome = desk.command("explore", name, "equal", "--from", "2019-03-01")
    assert outcome.status == 0, outcome.err
    html, pdf = sorted((tmp_path / "out" / "explore").iterdir())
    assert outcome.out.split() == [str(html), str(pdf)]
    assert pdf.read_bytes().startswith(b"%PDF")
    text = html.read_text()
    assert name not in text
    assert "from 1 March 2019" in text
    assert "What this suggests" in text
    assert not (tmp_path / "warehouse.duckdb").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("AAA", "AAA"), "are both"),
        (("AAA", "bbb"), 'Did you mean "BBB"'),
        (("AAA", "TWIN"), "move as one"),
        (("AAA", "FLAT"), "FLAT"),
        (("AAA", "BBB", "--to", "2019-06-01"), "need 250"),
        (("AAA", "safe"), "tailwatch run"),
    ],
)
def test_wrong_input(tmp_path, arguments, message):
    prices = simulated_prices().assign(TWIN=lambda table: 2 * table["AAA"], FLAT=7.0)
    desk = quick_desk(tmp_path, prices, EQUAL + '[portfolios.safe]\noptimise = "min-es"\n')
    outcome = desk.command("explore", *arguments)
    assert outcome.status == 2
    assert message in outcome.err


def test_a_gap_and_the_day_that_ends_it_are_left_out(tmp_path):
    prices = simulated_prices()
    prices.iloc[100, 0] = np.nan
    sample = sample_of(quick_desk(tmp_path, prices), "AAA", "BBB")
    assert set(prices.index.date[1:]) - set(sample.dates) == set(prices.index.date[100:102])


def test_closes_hours_apart_are_called_out_or_put_in_step(tmp_path):
    morning, evening = 0.007 * np.random.default_rng(0).standard_normal((2, 600))
    prices = simulated_prices(600, ("EAST", "WEST")) ** 0.2
    prices["WEST"] *= np.exp(np.cumsum(morning + evening))
    prices["EAST"] *= np.exp(np.cumsum(morning + evening) - evening)
    apart = sample_of(quick_desk(tmp_path / "a", prices), "EAST", "WEST")
    moved = sample_of(quick_desk(tmp_path / "b", prices, data="synchronise = true"), "EAST", "WEST")
    assert "EAST follows WEST" in apart.warnings[0]
    assert (apart.is_out_of_step, moved.is_out_of_step) == (True, False)
    assert stats.spearmanr(moved.residuals)[0] > stats.spearmanr(apart.residuals)[0] + 0.15
