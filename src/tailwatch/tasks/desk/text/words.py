"""What column headings mean, in the languages that vendors write them in."""

import re
import unicodedata
from functools import lru_cache

# Without the codes that are better known as tickers, such as AMD, COP, PEN and ALL.
CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        "USD EUR GBP JPY CHF CAD AUD NZD SEK NOK DKK PLN CZK HUF RON TRY RUB CNY CNH HKD SGD KRW "
        "INR TWD THB MYR IDR PHP BRL MXN CLP ZAR ILS AED SAR ISK",
    )
)
_UNIT = re.compile(
    rf"[\s_(\[]+(?:in[ _])?({'|'.join(sorted(CURRENCIES))}|GBX|base|local|[$€£¥])[)\]]?$", re.I
)


@lru_cache(maxsize=65_536)
def fold(text: str) -> str:
    """Without case, accents, spaces and punctuation, so that "Adj. Close" is "adj_close"."""
    plain = unicodedata.normalize("NFKD", text).casefold().replace("ł", "l").replace("ı", "i")
    return "".join(char for char in plain if char.isalnum() or char == "%")


def split_unit(heading: str) -> tuple[str, str]:
    """The heading "Value (USD)" as "Value" and "USD"."""
    match = _UNIT.search(heading)
    return (heading[: match.start()], match[1]) if match else (heading, "")


class Words:
    """Headings with one meaning, the most telling first."""

    def __init__(self, words: str) -> None:
        self.words = [word.strip() for word in words.split(",")]
        folded = dict.fromkeys(map(fold, self.words))
        self._ranks = {word: rank for rank, word in enumerate(folded)}

    def rank(self, heading: str) -> int | None:
        return self._ranks.get(fold(heading), self._ranks.get(fold(split_unit(heading)[0])))

    def __contains__(self, heading: str) -> bool:
        return self.rank(heading) is not None

    def places(self, header: list[str]) -> list[int]:
        """The columns so headed, the best first."""
        ranks = ((self.rank(heading), place) for place, heading in enumerate(header))
        return [place for _, place in sorted(each for each in ranks if each[0] is not None)]


DATE = Words(
    "date, dates, as of, as of date, price date, trade date, trading date, trading day, nav date, "
    "business date, valuation date, observation date, datadate, dlycaldt, caldt, datetime, "
    "timestamp, time period, period, day, month, time, dt, datum, handelstag, stichtag, data, "
    "fecha, dato, päivämäärä, tarih, séance, дата, 日期, 交易日期, 日付, 年月日, 날짜, 일자"
)
ASSET = Words(
    "asset, ticker, symbol, ticker symbol, stock ticker, holding ticker, issuer ticker, tic, ric, "
    "asset id, security id, instrument id, identifier, instrument, security, stock, code, "
    "stock code, ts code, permno, isin, cusip, sedol, figi, wkn, id, series, symbole, simbolo, "
    "kürzel, wertpapier, titre, actif, activo, ativo, titolo, walor, тикер, инструмент, 代码, "
    "股票代码, 证券代码, コード, 銘柄コード, 종목코드"
)
NAME = Words(
    "name, asset name, security name, instrument name, holding, holding name, company, "
    "company name, fund, product, description, security description, bezeichnung, nom, libellé, "
    "nombre, nome, naam, nazwa, название, 名称, 銘柄, 종목명"
)
CURRENCY = Words("currency, ccy, curr, cur, currency code, währung, devise, divisa, moneda, valuta")
ADJUSTED = Words(
    "adj close, adjusted close, close adj, close adjusted, adjusted closing price, adjusted, "
    "adj price, adjusted price, adj close price, adjusted close price, total return index, "
    "tot return index gross dvds, bereinigter schlusskurs, cierre ajustado, clôture ajustée, "
    "fechamento ajustado, 調整後終値, 수정종가"
)
CLOSE = Words(
    "close, closing price, close price, close/last, closing, official close, px last, last price, "
    "settle, settlement, settlement price, price, prices, prc, prccd, dlyprc, schluss, "
    "schlusskurs, letzter, zuletzt, clôture, cours de clôture, dernier, cierre, último, chiusura, "
    "fechamento, slot, slotkoers, zamknięcie, kurs zamknięcia, stängningskurs, slutkurs, "
    "sluttkurs, lukkekurs, päätöskurssi, záró, záróár, kapanış, kurs, preis, cours, prix, precio, "
    "prezzo, preço, koers, cena, закрытие, цена закрытия, цена, 收盘, 收盘价, 收盤價, 終値, 종가"
)
# These may be tickers too, so they name the price only in a file that is plainly one series.
LEVEL = Words(
    "last, nav, net asset value, nav per share, px, mid, value, obs value, level, index level, "
    "index value, rate, fx rate, exchange rate, spot, wert, valeur, valor"
)
RETURN = Words(
    "return, returns, ret, simple return, daily return, monthly return, total return, return %, "
    "ret pct, dlyret, rendite, rendement"
)
SPLIT = Words("split, splits, stock splits, split coefficient, split ratio, split factor")
VOLUME = Words(
    "volume, vol, total volume, px volume, turnover, volumen, umsatz, wolumen, объем, 成交量, "
    "出来高, 거래량"
)
OTHER_FIELD = Words(
    "open, high, low, bid, ask, opening price, open price, high price, low price, average price, "
    "px open, px high, px low, px bid, px ask, adj open, adj high, adj low, adj volume, vwap, "
    "trades, open interest, openint, dividend, dividends, dividend amount, div cash, ex-dividend, "
    "capital gains, change, change %, % change, chg, prev close, previous close, market cap, "
    "eröffnung, erster, hoch, tief, ouverture, plus haut, plus bas, apertura, abertura, máximo, "
    "mínimo, massimo, otwarcie, najwyższy, najniższy, открытие, максимум, минимум, 开盘, 开盘价, "
    "最高, 最高价, 最低, 最低价, 始値, 高値, 安値, 시가, 고가, 저가"
)
HIGH = Words(
    "high, high price, px high, day high, hoch, tageshoch, plus haut, máximo, máxima, massimo, "
    "najwyższy, максимум, 最高, 最高价, 高値, 고가"
)
LOW = Words(
    "low, low price, px low, day low, tief, tagestief, plus bas, mínimo, mínima, minimo, "
    "najniższy, минимум, 最低, 最低价, 安値, 저가"
)
# Of VOLUME, those that count shares. Turnover is money.
SHARES_TRADED = Words(
    "volume, vol, total volume, px volume, volumen, wolumen, объем, 成交量, 出来高, 거래량"
)
COUNTER = Words("index, unnamed: 0, row, obs, no, nr, n, id, __index_level_0__")
TOTAL = Words(
    "total, totals, subtotal, grand total, account total, portfolio total, total portfolio, "
    "net total, total net assets, net assets, sum, summe, gesamt, gesamtsumme, totale, totaal, "
    "totalt, summa, suma, razem, итого, всего, 合计, 合計, 합계"
)
STATISTIC = Words(
    "average, mean, median, min, max, minimum, maximum, highest, lowest, count, std, difference"
)
FIELDS = (ADJUSTED, CLOSE, LEVEL, RETURN, SPLIT, VOLUME, OTHER_FIELD)


def is_field(heading: str) -> bool:
    """Whether it says what a number is, and not whose it is."""
    return any(heading in words for words in FIELDS)


def is_price(heading: str) -> bool:
    return heading in ADJUSTED or heading in CLOSE
