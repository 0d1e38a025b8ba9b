"""The real yfinance, with its transport replaced by canned answers."""

import json
import sys
from types import SimpleNamespace

import pytest

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest.sources import deliveries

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
def yahoo(monkeypatch, tmp_path):
    import yfinance
    from yfinance.data import YfData

    yfinance.set_tz_cache_location(str(tmp_path))

    def yahoo(answer, symbol):
        def get(*_, **__):
            if isinstance(answer, Exception):
                raise answer
            text = json.dumps({"chart": answer})
            return SimpleNamespace(
                text=text, json=lambda: json.loads(text), url="", raise_for_status=lambda: None
            )

        for method in ("get", "cache_get", "post", "_make_request"):
            monkeypatch.setattr(YfData, method, get)
        return list(deliveries(tmp_path, Source(path=f"yahoo:{symbol}", retries=0), {}))

    return yahoo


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
