"""Yahoo's daily bars, through yfinance."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest.readings import Download
from tailwatch.tasks.ingest.remote import Absent, Down, with_retries

QUOTE_DELAY = pd.Timedelta(minutes=30)  # the longest by which Yahoo's quotes lag an exchange


def download_yahoo(symbol: str, source: Source, key: str) -> Download:
    """The history of finished days as CSV, to be read like any file."""
    try:
        import yfinance
        from yfinance.exceptions import YFRateLimitError, YFTickerMissingError
    except ImportError:
        raise InputError(
            f'{key}: Yahoo needs the yahoo extra. In Tailwatch\'s folder: pip install ".[yahoo]"'
        ) from None
    # By default yfinance logs a failure and returns an empty table.
    yfinance.config.debug.hide_exceptions = False
    absent = Absent(f'{key}: Yahoo has no prices for "{symbol}". Check the symbol.')

    def attempt() -> tuple[pd.DataFrame, Mapping[str, Any]]:
        try:
            ticker = yfinance.Ticker(symbol)
            bars = ticker.history(
                period="max", auto_adjust=False, actions=True, timeout=source.timeout
            )
            return bars, ticker.history_metadata
        except YFTickerMissingError as error:
            if "status_code" in str(error):
                raise Down("Yahoo answers with an error") from None
            raise absent from None
        except YFRateLimitError:
            raise Down("Yahoo limits the rate of requests") from None
        except Exception as error:  # yfinance passes on whatever its transport or parser raises
            if getattr(getattr(error, "response", None), "status_code", None) == 404:
                raise absent from None
            raise Down(f"Yahoo cannot be reached ({type(error).__name__})") from None

    bars, about = with_retries(attempt, f"yahoo:{symbol}", source.retries)
    if bars.empty:
        raise absent
    splits = bars["Stock Splits"].replace(0, 1).to_numpy(float)
    # Yahoo's Close is divided by all later splits; quantities need the price that was traded.
    later = np.cumprod(splits[::-1])[::-1] / splits
    table = pd.DataFrame(
        {
            "Date": bars.index.strftime("%Y-%m-%d"),  # the index is in the exchange's time zone
            "Adj Close": bars["Adj Close"].to_numpy(),
            **{name: bars[name].to_numpy() * later for name in ("Close", "High", "Low")},
            "Volume": bars["Volume"].to_numpy() / later,
            "Split": splits,
        }
    )
    if _is_unfinished(bars.index[-1], about):
        table = table[:-1]
    if table.empty:
        raise Absent(f'{key}: "{symbol}" has had no close yet. Add it after its first day.')
    return Download(str(table.to_csv(index=False)).encode(), about.get("currency"))


def _is_unfinished(bar: pd.Timestamp, about: Mapping[str, Any]) -> bool:
    """During a session, Yahoo gives the latest trade as that day's close."""
    if not (session := about.get("currentTradingPeriod", {}).get("regular")):
        return False
    times = (session["start"], session["end"], about.get("regularMarketTime") or session["end"])
    # In seconds, where yfinance has not converted them.
    start, end, quoted = (
        pd.Timestamp(each, unit="s", tz="UTC") if isinstance(each, int) else each for each in times
    )
    settled = end + QUOTE_DELAY if quoted < end else end
    return bool(bar.date() >= start.tz_convert(bar.tz).date() and pd.Timestamp.now("UTC") < settled)
