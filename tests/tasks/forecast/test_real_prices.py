import pandas as pd

from tests.desks import EQUAL, TrialDesk


def test_copulas_cover_89_stocks_over_1000_days(tmp_path, reference, no_reports):
    prices = pd.read_csv(reference / "data" / "us89_prices_1995_2004.csv.gz", index_col="date")
    settings = f"""
        [schedule]
        start = {prices.index[-1001]}
        [estimation]
        scenarios = 2000
        [models]
        run = ["dcc-t", "deco-t"]
    """
    desk = TrialDesk.make(tmp_path, prices, settings + EQUAL)
    desk.run()
    for model in ("dcc-t", "deco-t"):
        days, breaches = desk.rows(
            f"SELECT count(*), count_if(breach) FROM outcomes "
            f"WHERE model = '{model}' AND confidence = 0.99"
        )[0]
        assert days == 1000
        assert 4 <= breaches <= 17
