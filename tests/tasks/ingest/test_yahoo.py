"""The real yfinance, with its transport replaced by canned answers."""

import json
import sys
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest.sources import deliveries
from tests.desks import quick_desk, simulated_prices

PRICES = simulated_prices(253)
OPENS = [1691564400, 1691650800, 1691737200]  # 09:00 in Frankfurt, 9 to 11 August 2023
CLOSES = [50.0, 51.0, 52.0]
BARS = {
    "meta": {
        "currency": "EUR",
        "instrumentType": "EQUITY",
        "exchangeTimezoneName": "Europe/Berlin",
        "validRanges": ["1d", "max"],
        "priceHint": 2,
    },
    "timestamp": OPENS,
    "events": {
        "splits": {"1": {"date": OPENS[1], "numerator": 2, "denominator": 1, "splitRatio": "2:1"}}
    },
    "indicators": {
        "quote": [dict.fromkeys(("open", "high", "low", "close"), CLOSES) | {"volume": [9, 9, 9]}],
        "adjclose": [{"adjclose": [49.0, 50.0, 52.0]}],
    },
}


@pytest.fixture
def answering(monkeypatch, tmp_path):
    """Takes a function from a symbol to Yahoo's answer, or to the error of its transport."""
    import yfinance
    from yfinance.data import YfData

    yfinance.set_tz_cache_location(str(tmp_path))

    def answering(answer_for):
        def get(_, url, *__, **___):
            if isinstance(answer := answer_for(url.rpartition("/")[2]), Exception):
                raise answer
            text = json.dumps({"chart": answer})
            return SimpleNamespace(
                text=text, json=lambda: json.loads(text), url="", raise_for_status=lambda: None
            )

        for method in ("get", "cache_get", "post", "_make_request"):
            monkeypatch.setattr(YfData, method, get)

    return answering


@pytest.fixture
def yahoo(answering, tmp_path):
    def yahoo(answer, symbol):
        answering(lambda _: answer)
        return list(deliveries(tmp_path, Source(path=f"yahoo:{symbol}", retries=0), {}))

    return yahoo


def chart(closes, currency="USD", **meta):
    quote = dict.fromkeys(("open", "high", "low", "close"), closes.tolist())
    result = {
        "meta": BARS["meta"] | {"currency": currency, "exchangeTimezoneName": "UTC"} | meta,
        "timestamp": [int(day.timestamp()) for day in closes.index],
        "indicators": {
            "quote": [quote | {"volume": [9] * len(closes)}],
            "adjclose": [{"adjclose": closes.tolist()}],
        },
    }
    return {"result": [result], "error": None}


def yahoo_desk(folder, *arguments, **files):
    desk, settings = quick_desk(folder, PRICES, *arguments, **files), folder / "tailwatch.toml"
    source = '{ path = "yahoo:AAA,BBB,CCC", retries = 0 }'
    settings.write_text(settings.read_text().replace('"prices*.csv"', source))
    return desk


@pytest.mark.parametrize(
    ("ends_in", "last_quote", "n_bars"),
    [(600, 0, 2), (-300, -900, 2), (-300, -300, 3), (-7200, -7300, 3)],
    ids=["open", "closed, with quotes that lag", "closed", "long closed"],
)
def test_a_bar_is_taken_only_when_its_session_has_ended(yahoo, ends_in, last_quote, n_bars):
    now = int(time.time())
    start = pd.Timestamp(now - 3 * 3600, unit="s")
    closes = pd.Series(CLOSES, pd.date_range(end=start, periods=3))
    session = {"start": now - 3 * 3600, "end": now + ends_in, "gmtoffset": 0, "timezone": "UTC"}
    about = {"currentTradingPeriod": {"regular": session}, "regularMarketTime": now + last_quote}
    assert list(yahoo(chart(closes, **about), "LIVE")[0].reading.rows["price"]) == CLOSES[:n_bars]


def test_each_symbol_is_in_the_currency_that_yahoo_states(answering, tmp_path):
    quotes = {"AAA": (250, "USD"), "BBB": (200, "EUR"), "CCC": (7000, "GBp")}
    answering(lambda s: chart(PRICES[s] / PRICES[s].iloc[-1] * quotes[s][0], quotes[s][1]))
    desk = yahoo_desk(
        tmp_path,
        '[portfolios.core]\npositions = "core.csv"\n',
        'currency = "USD"\nrates = ["fx.csv"]\nassets = "assets.csv"',
        core="asset,quantity\nAAA,1000\nBBB,1000\nCCC,1000\n",
        fx=pd.DataFrame({"EURUSD": 1.1, "GBPUSD": 1.3}, PRICES.index).to_csv(),
        assets="asset,sector\nAAA,Energy\n",
    )
    assert "net asset value 561,000.00" in desk.command("check").out  # 250 + 220 + 91 thousand
    (tmp_path / "assets.csv").write_text("asset,currency\nCCC,GBP\n")
    assert "quotes it in GBp, and the assets file in GBP" in desk.command("check").out


@pytest.mark.usefixtures("no_reports")
def test_a_first_run_waits_for_every_symbol(answering, tmp_path):
    from yfinance.exceptions import YFRateLimitError

    desk = yahoo_desk(tmp_path)
    answering(lambda symbol: YFRateLimitError() if symbol == "CCC" else chart(PRICES[symbol]))
    outcome = desk.try_run()
    assert (outcome.status, desk.published.exists()) == (1, False)
    assert "yahoo:CCC is down" in outcome.err


@pytest.mark.usefixtures("no_reports")
def test_noise_in_the_last_digits_is_no_revision(answering, tmp_path):
    desk, noise = yahoo_desk(tmp_path), np.random.default_rng(0)
    answering(lambda symbol: chart(PRICES[symbol] * (1 + noise.uniform(-2e-7, 2e-7, len(PRICES)))))
    desk.run()
    desk.run()
    assert desk.value("SELECT count(*) FROM deliveries") == PRICES.size


def test_bars_keep_their_day_and_get_their_traded_close(yahoo):
    (delivery,) = yahoo({"result": [BARS], "error": None}, "SAP.DE")
    rows = delivery.reading.rows
    assert (delivery.source, set(rows["asset"])) == ("yahoo:SAP.DE", {"SAP.DE"})
    assert list(rows["date"].dt.day) == [9, 10, 11]
    assert rows["high"].tolist() == rows["low"].tolist() == rows["close"].tolist()
    assert rows["volume"].iloc[-1] == 9
    assert rows[["price", "close", "split"]].fillna(0).to_numpy().tolist() == [
        [49, 100, 0],
        [50, 51, 2],
        [52, 52, 0],
    ]


def test_an_unknown_symbol_is_an_input_error(yahoo):
    with pytest.raises(InputError, match='no prices for "NOPE"'):
        yahoo({"result": None, "error": {"description": "No data found"}}, "NOPE")


def test_a_rate_limit_or_a_dead_line_is_an_outage(yahoo):
    from yfinance.exceptions import YFRateLimitError

    assert "rate" in yahoo(YFRateLimitError(), "A")[0].reason
    assert "cannot be reached" in yahoo(ConnectionError(), "B")[0].reason


def test_without_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "yfinance", None)
    with pytest.raises(InputError, match="yahoo extra"):
        list(deliveries(tmp_path, Source(path="yahoo:A"), {}))
