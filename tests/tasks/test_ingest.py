import pandas as pd
import pytest

from tests.desks import EQUAL, TrialDesk, simulated_prices

PRICES = simulated_prices(260)
LONG = PRICES.stack().rename_axis(["date", "asset"]).reset_index(name="price")
WRITERS = {
    "wide.csv": lambda path: PRICES.to_csv(path),
    "wide.csv.gz": lambda path: PRICES.to_csv(path),
    "long.csv": lambda path: LONG[::-1].to_csv(path, index=False),
    "wide.parquet": lambda path: PRICES.to_parquet(path),
    "long.parquet": lambda path: LONG.to_parquet(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_tidy_layout_is_stored_once_however_often_it_is_read(tmp_path, no_reports, name):
    WRITERS[name](tmp_path / name)
    WRITERS[name](tmp_path / f"again-{name}")
    (tmp_path / "tailwatch.toml").write_text(
        f'[data]\nprices = ["*{name}"]\n[models]\nrun = []\nheadline = "hs"\n{EQUAL}'
    )
    desk = TrialDesk(tmp_path)
    desk.run()
    desk.run()
    stored = desk.table("SELECT date, asset, price FROM prices ORDER BY ALL")
    pd.testing.assert_frame_equal(stored, LONG, check_dtype=False, check_exact=True)
    returns = desk.table("SELECT simple_return FROM returns WHERE asset = 'BBB' ORDER BY date")
    assert list(returns["simple_return"]) == pytest.approx(list(PRICES["BBB"].pct_change()[1:]))
