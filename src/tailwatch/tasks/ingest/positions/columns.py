"""Which column of a table says what, by its heading and by what it holds."""

import re
from functools import lru_cache

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, listed
from tailwatch.tasks.desk.text.words import Words
from tailwatch.tasks.ingest.grid import find_column
from tailwatch.tasks.ingest.numbers import is_number, loose_number
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Sheet, Table, near
from tailwatch.tasks.ingest.terms import HEADINGS

IDENTIFIERS = ("isin", "cusip", "sedol")
MEANINGS = {
    "asset": words.ASSET,
    "name": Words(
        ", ".join(words.NAME.words) + ", investment name, name of issuer, issuer, issuer name, "
        "investment, holdings, security desc, wertpapiername, produkt, financial instrument"
    ),
    "date": Words(
        "date, as of, as of date, position date, holdings date, report date, valuation date, "
        "business date, effective date, nav date, cob date, snapshot date, statement date, day, "
        "timestamp, datum, stichtag, data, fecha, dato, дата, 日期, 日付, 날짜"
    ),
    "quantity": Words(
        "quantity, qty, qty (quantity), shares, shares held, number of shares, no. of shares, "
        "share quantity, shares/par, shares/par value, units, contracts, position, net position, "
        "net quantity, nominal, stück, stückzahl, anzahl, menge, bestand, quantité, cantidad, "
        "quantità, quantidade, aantal, antal, ilość, количество, 数量, 수량, par value, par, face, "
        "face value, face amount, par amount, current face, nominale, sshprnamt, pos"
    ),
    "value": Words(
        "value, market value, mkt value, mkt val, mkt val (market value), mv, current value, "
        "position value, fair value, base market value, market value base, holding value, "
        "valuation, marktwert, kurswert, wert, valeur, valorisation, valor, valor de mercado, "
        "valore, controvalore, waarde, marknadsvärde, wartość, стоимость, 市值, 評価額, net liq"
    ),
    "weight": Words(
        "weight, weights, weight %, % weight, weight pct, weight percent, weight in %, weighting, "
        "weighting %, portfolio weight, portfolio weight %, target weight, allocation, "
        "allocation %, % of net assets, % net assets, % of nav, % nav, % of portfolio, % of fund, "
        "% of funds, % of account, percent of account, percent of portfolio, percent of assets, "
        "percent, pct, %, gewicht, gewicht %, gewichtung, gewichtung %, anteil %, poids, poids %, "
        "pondération, pondération %, peso, peso %, weging, waga, вес, доля, 权重"
    ),
    "notional": Words(
        "notional, notional value, notional amount, notional exposure, exposure, nominalwert"
    ),
    "multiplier": Words("multiplier, mult, contract multiplier, contract size, point value"),
    "side": Words("side, long/short, l/s, direction, buy/sell, b/s, position type, position side"),
    "kind": Words(
        "security type, sec type, instrument type, asset type, kind, asset class, asset category, "
        "product type, anlageklasse, wertpapierart, classe d'actifs, type, class, category, typ, "
        "investment type, holding type, asset group, class of shares"
    ),
    "currency": Words(", ".join([*words.CURRENCY.words, "currency primary", "local currency"])),
    "market": Words("market currency, marktwährung, trading currency, price currency, price ccy"),
    "price": Words(
        "market price, current price, mark price, mark, last, ltp, share price, clean price, "
        "local price, price local, quote, aktueller kurs, bewertungskurs, "
        + ", ".join(words.CLOSE.words)
    ),
    "local": Words("local value, local market value, lokale waarde, wert lokal, valeur locale"),
    "accrued": Words("accrued, accrued interest, stückzinsen"),
    "exchange": Words("exchange, listing exchange, börse, market, mic, location, country"),
    "call": Words("call date, next call date, first call date, yield to call, yield to call %"),
    "yield": Words("ytm, ytm %, yield to maturity, yield to maturity %"),
    "worst": Words("ytw, ytw %, yield to worst, yield to worst %"),
    "feature": Words("coupon type, rate type, bond type, feature, features"),
    "callable": Words("callable, is callable"),
    **HEADINGS,
}
_NOT_NOW = (
    r"prior|prev|begin|start|opening|change|chg|gain|loss|p ?l\b|pnl|cost|book val|invested|"
    r"purchase|avg|average|date|benchmark|bench|index|active|outstanding|day|ytd|einstand|kauf"
)
# For headings that no list has: what they contain, and what they must not.
_LOOSELY = {
    "asset": (r"ticker|symbo+l|^slice$|\bisin\b", r"fund|etf|underlying|account|currency|type"),
    "quantity": (
        r"\b(quantity|qty|shares|units|stück)\b",
        rf"{_NOT_NOW}|price|\bper\b|%|class|avail|pledg|loan|lent|creation|discrep|type|pending",
    ),
    "value": (
        r"\b(value|val|mv|marktwert|kurswert)\b",
        rf"{_NOT_NOW}|%|percent|\b(par|face|notional|point|per|net asset|account|time|at risk)\b",
    ),
    "weight": (r"weight(s|ings?)?\b|(%|percent\w*|pct) of\b", rf"{_NOT_NOW}|shares|class|income"),
    "currency": (r"\b(currency|ccy)\b", r"base|report|account|fund|summary|rate|value|price"),
}
_OF_SIDE = re.compile(r"\b(long|short)\b")
THOUSANDS = re.compile(r"\b(thousands?|tsd|x ?1,?000)\b|(?<![\d,.])['’]?000s?\b|x\$1,?000", re.I)


@lru_cache(maxsize=65_536)
def spaced(heading: str) -> str:
    """The heading "MarketValue_Base" as "market value base"."""
    return " ".join(re.findall(r"[^\W_]+|%", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).lower()))


def _loose_places(role: str, header: list[str]) -> list[int]:
    has, lacks = _LOOSELY.get(role, ("$^", ""))
    return [
        place
        for place, text in enumerate(map(spaced, header))
        if len(text) < 45 and re.search(has, text) and not re.search(lacks, text)
    ]


def is_header(cells: list[str], source: PositionsSource) -> bool:
    """Whether it names the holdings and an amount of them."""

    def has(role: str) -> bool:
        wanted = getattr(source, f"{role}_column", None)
        if isinstance(wanted, str):
            return words.fold(wanted) in map(words.fold, cells)
        if wanted:
            return len(cells) >= wanted and bool(cells[wanted - 1] or role == "asset")
        return bool(MEANINGS[role].places(cells) or _loose_places(role, cells))

    if len(cells) < 2 or any(is_number(each) for each in cells if each):
        return False
    named = has("asset") or has("name") or (not cells[0] and len(cells) <= 4)
    named = named or (has("quantity") and has("value") and has("price"))
    return named and (any(map(has, AMOUNTS)) or {"long", "short"} <= set(map(spaced, cells)))


def no_header(sheet: Sheet) -> InputError:
    widest = max(sheet.rows[:30], key=lambda cells: sum(map(bool, cells)), default=[])
    return Doubt(
        f'{sheet.grid.name} needs a header with "asset" and one of "quantity", "value" and '
        f'"weight". Its fullest line has {listed(widest)}.',
        "asset_column with quantity_column, value_column or weight_column; header_row",
    )


def assign_roles(sheet: Sheet, table: Table) -> None:
    """Settings first, then known headings, then headings that only suggest a meaning."""
    header, found = table.header, table.roles
    for role in MEANINGS:
        if wanted := getattr(sheet.source, f"{role}_column", None):
            found[role] = find_column(sheet.grid.name, header, wanted, f"{role}_column")
    _pair_sides(table)
    for role, meaning in MEANINGS.items():
        places = [place for place in meaning.places(header) if place not in found.values()]
        if role not in found and places:
            best = [p for p in places if meaning.rank(header[p]) == meaning.rank(header[places[0]])]
            found[role] = _one_of(sheet, table, role, best)
    for role in _LOOSELY:
        places = [p for p in _loose_places(role, header) if p in table.unused]
        is_code = role == "asset" and "asset" in found and not sheet.source.asset_column
        if is_code and re.fullmatch("isin|cusip|sedol|id|wkn|figi", spaced(header[found[role]])):
            found |= {role: places[0]} if places else {}  # a ticker is likelier to have prices
        elif role not in found and places:
            places = [p for p in places if re.search("base|total", spaced(header[p]))] or places
            if len(places) == 1 or role == "asset" or not found.keys() & set(AMOUNTS):
                found[role] = _one_of(sheet, table, role, places[: 1 if role == "asset" else None])
    if "asset" not in found and ("name" in found or 0 in table.unused):
        found["asset"] = found.pop("name", 0)
    if "asset" not in found or not found.keys() & set(AMOUNTS):
        raise no_header(sheet)
    for role in IDENTIFIERS:
        places = [p for p, each in enumerate(header) if role in spaced(each).split()]
        places = [p for p in places if "underlying" not in spaced(header[p])]
        if places := places or [p for p in table.unused if "identifier" in spaced(header[p])]:
            found[role] = places[0]
    if not sheet.source.dated:
        found.pop("date", None)


def _pair_sides(table: Table) -> None:
    """Such as "Long Quantity" beside "Short Quantity"."""
    texts = [spaced(each) for each in table.header]
    for place, text in enumerate(texts):
        twin = _OF_SIDE.sub("long", text)
        if "short" in text.split() and twin in texts and "term" not in text:
            rest = " ".join(_OF_SIDE.sub("", text).split()).removesuffix("s") or "quantity"
            rests = [rest, f"{rest}s"]
            roles = (r for r in AMOUNTS if MEANINGS[r].places(rests) or _loose_places(r, rests))
            if (role := next(roles, None)) and table.roles.get(role) in (None, texts.index(twin)):
                table.roles |= {role: texts.index(twin), f"short {role}": place}


def _one_of(sheet: Sheet, table: Table, role: str, places: list[int]) -> int:
    header = table.header
    in_base = [p for p in places if words.split_unit(header[p])[1].lower() == "base"]
    after_value = [p for p in places if role == "currency" and p - 1 == table.roles.get("value")]
    for some in (places, in_base, after_value):
        if len(some) == 1:
            return some[0]
    if hasattr(sheet.source, f"{role}_column"):
        raise Doubt(
            f"{sheet.grid.at(table.header_row or 0)}: {listed([header[p] for p in places[:2]])} "
            f"may each be the {role}.",
            f"{role}_column = {places[0] + 1} or {role}_column = {places[1] + 1}",
        )
    return places[0]


def assign_by_values(table: Table, source: PositionsSource) -> None:
    """What a heading leaves open, the cells may settle."""
    roles, header = table.roles, table.header

    def is_wordy(place: int) -> bool:
        return 2 * sum(" " in each or not each for each in table.texts(place)) > len(table.entries)

    codes = [p for p in words.ASSET.places(header) if p in table.unused and not is_wordy(p)]
    if codes and not source.asset_column and "name" not in roles and is_wordy(roles["asset"]):
        roles |= {"name": roles["asset"], "asset": codes[0]}  # "Stock" beside "Code"
    for place in [*table.unused, *([roles["local"]] if "local" in roles else [])]:
        texts = set(table.texts(place)) - {""}
        is_local = roles.get("local") == place
        if texts and texts <= words.CURRENCIES and (is_local or not header[place]):
            roles.setdefault("currency", place)
            if is_local and place + 1 in table.unused:  # the heading spans a code and an amount
                roles["local"] = place + 1
        elif texts and {each.lower() for each in texts} <= {"call", "put"}:
            roles.setdefault("right", place)
    if "quantity" in roles and not any(map(is_number, table.texts(roles["quantity"]))):
        others = [p for p in MEANINGS["quantity"].places(header) if p in table.unused]
        roles |= {"quantity": others[0]} if others else {}
    elif faces := [p for p in table.unused if re.match(r"(par|face)\b", spaced(header[p]))]:
        roles["face"] = faces[0]
    for lacking, other in (("quantity", "value"), ("value", "quantity")):
        if lacking not in roles and other in roles:
            for place in table.unused:
                vague = spaced(words.split_unit(header[place])[0]) in ("amount", "balance")
                if (vague and lacking == "quantity") or _multiply(table, roles | {lacking: place}):
                    roles[lacking] = place
                    break


def _multiply(table: Table, roles: dict[str, int]) -> bool:
    """Whether quantity times price gives the value on nearly every line."""
    if "price" not in roles:
        return False
    agreed = []
    for each in table.entries[:50]:
        size, price, value = (
            abs(loose_number(each.cell(roles[role]), "."))
            for role in ("quantity", "price", "value")
        )
        if size * price * value > 0:
            agreed.append(near(size * price, value, 0.001))
    return sum(agreed) > 0.7 * len(agreed)
