"""Which column of a positions file says what, and which day the file is of."""

import re

import numpy as np
import pyarrow as pa

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, listed
from tailwatch.tasks.desk.text.words import Words
from tailwatch.tasks.ingest.dates import DAY, Dates, as_date, read_dates
from tailwatch.tasks.ingest.grid import TEXT, Cells, Grid, find_column
from tailwatch.tasks.ingest.records import Records, find_header

AMOUNTS = ("quantity", "value", "weight", "notional")
MEANINGS = {
    "asset": words.ASSET,
    "name": words.NAME,
    # Not "trade date" or "time", which say when a lot was bought.
    "date": Words(
        "date, as of, as of date, position date, holdings date, report date, valuation date, "
        "business date, effective date, nav date, cob date, snapshot date, statement date, day, "
        "timestamp, datum, stichtag, data, fecha, dato, дата, 日期, 日付, 날짜"
    ),
    "quantity": Words(
        "quantity, qty, qty (quantity), shares, shares held, number of shares, no. of shares, "
        "share quantity, shares/par, shares/par value, units, contracts, position, net position, "
        "net quantity, nominal, stück, stückzahl, anzahl, menge, bestand, quantité, cantidad, "
        "quantità, quantidade, aantal, antal, ilość, количество, 数量, 수량"
    ),
    "value": Words(
        "value, market value, mkt value, mkt val, mkt val (market value), mv, current value, "
        "position value, fair value, base market value, market value base, holding value, "
        "valuation, marktwert, kurswert, wert, valeur, valorisation, valor, valor de mercado, "
        "valore, controvalore, waarde, marknadsvärde, wartość, стоимость, 市值, 評価額"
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
        "product type, anlageklasse, wertpapierart, classe d'actifs, type, class, category, typ"
    ),
    "currency": Words(", ".join([*words.CURRENCY.words, "currency primary", "local currency"])),
    "strike": Words("strike, strike price, put/call, call/put, option type"),
}
SHORT_FLAG = Words("short, is short, short flag")
_AS_OF = re.compile(
    r"\bas[ _]?(of|at)\b|holdings|positions?\b|portfolio|valuation|stichtag|stand\b|bestand|depot"
    r"|^\W*(report |statement )?(date|datum|fecha|data)\b",
    re.I,
)
_SCALE = re.compile(r"\bin (\w{3} )?(thousands?|millions?|tausend|tsd|mio)\b|[$€£('’]000s?\b", re.I)
_OTHER_DAY = re.compile(
    r"inception|launch|export|print|generated|created|download|since|auflage", re.I
)


def header_row(grid: Grid, source: PositionsSource) -> int | None:
    if source.header_row is not None:
        return next(map(int, np.flatnonzero(grid.lines == source.header_row)), None)

    def has(cells: list[str], role: str) -> bool:
        wanted = getattr(source, f"{role}_column", None)
        if isinstance(wanted, str):
            return words.fold(wanted) in map(words.fold, cells)
        return (
            sum(map(bool, cells)) >= max(wanted, 2)
            if wanted
            else bool(MEANINGS[role].places(cells))
        )

    return find_header(
        grid,
        lambda cells: (
            (has(cells, "asset") or has(cells, "name"))
            and any(has(cells, role) for role in AMOUNTS)
        ),
    )


def no_header(grid: Grid) -> InputError:
    head = grid.head(30)
    widest = max(head, key=lambda cells: sum(map(bool, cells)), default=[])
    return Doubt(
        f'{grid.name} needs a header with "asset" and one of "quantity", "value" and "weight". '
        f"Its fullest line has {listed(widest)}.",
        "asset_column with quantity_column, value_column or weight_column; header_row",
    )


def roles(records: Records, source: PositionsSource) -> dict[str, int]:
    """The place of each column that is understood."""
    header, grid = records.header, records.grid
    found = {
        role: find_column(grid.name, header, wanted, f"{role}_column")
        for role in MEANINGS
        if (wanted := getattr(source, f"{role}_column", None))
    }
    for role, meaning in MEANINGS.items():
        places = [place for place in meaning.places(header) if place not in found.values()]
        if role in found or not places:
            continue
        if len(places) > 1 and meaning.rank(header[places[0]]) == meaning.rank(header[places[1]]):
            in_base = [p for p in places if words.split_unit(header[p])[1].lower() == "base"]
            if len(in_base) != 1 and hasattr(source, f"{role}_column"):
                raise Doubt(
                    f"{grid.at(records.header_row)}: {listed([header[p] for p in places[:2]])} "
                    f"may each be the {role}.",
                    f"{role}_column = {places[0] + 1} or {role}_column = {places[1] + 1}",
                )
            places = in_base or places
        found[role] = places[0]
    if "asset" not in found and "name" in found:
        found["asset"] = found.pop("name")
    if "asset" not in found or not found.keys() & set(AMOUNTS):
        raise no_header(grid)
    if not source.dated:
        found.pop("date", None)
    if "side" not in found and (place := _side_column(records)) is not None:
        # "Position" may be a number of shares, and "Type" a kind of asset, or either the side.
        found = {role: each for role, each in found.items() if each != place} | {"side": place}
    return found


def _side_column(records: Records) -> int | None:
    """Known by what it holds, whatever its heading: a short read as long is the worst misread."""
    for place, heading in enumerate(records.header):
        texts = {text.lower() for text in records.texts(place)} - {"", "-", "--", "cash"}
        by_cells = texts & {"long", "short"} and texts <= {"long", "short", "margin"}
        # The term of a lot's gain is long or short too.
        if (
            by_cells and not re.search("term|period|duration", heading, re.I)
        ) or heading in SHORT_FLAG:
            return place
    return None


def refuse_unstated_scale(records: Records, source: PositionsSource) -> None:
    for row in range(records.header_row if source.scale is None else 0):
        if said := _SCALE.search(" ".join(records.grid.row(row))):
            raise Doubt(
                f'{records.grid.at(row)} says "{said[0]}", which may apply to the values.',
                "scale = 1000, or whatever they must be multiplied by",
            )


def holding_dates(records: Records, place: int | None, source: PositionsSource) -> Dates:
    if place is not None:
        cells = records.cells(place)
        dates = read_dates(cells, source)
        if np.isnat(dates.days).any() and not np.isnat(dates.days).all():
            raise InputError(
                f"{cells.where(int(np.isnat(dates.days).argmax()))}: no date is given."
            )
        if not np.isnat(dates.days).all():
            return dates
    found = _preamble_dates(records, source) if source.dated else []
    if not found:
        return Dates(np.full(len(records.rows), "NaT", DAY), "Undated")
    lines, texts = zip(*found, strict=True)
    cells = Cells(
        records.grid.name, "title", pa.array(texts, TEXT), np.array(lines), np.zeros(0, bool)
    )
    days = read_dates(cells, source).days
    if len(set(days)) > 1:
        raise Doubt(
            f"{records.grid.name}: {listed(list(texts))} above the table may each be the date of "
            "the holdings. Keep one, or add a date column.",
            "dated = false",
        )
    said = f"As of {days[0].astype('datetime64[D]')}, from line {lines[0]}"
    return Dates(np.full(len(records.rows), days[0]), said)


def _preamble_dates(records: Records, source: PositionsSource) -> list[tuple[int, str]]:
    found = []
    for row in range(records.header_row):
        line = " ".join(filter(None, records.grid.row(row)))
        # "Holdings as of 31 March, printed 2 April"
        line = _OTHER_DAY.split(line)[0]
        tokens = [token for token in re.split(r"[\s=()_]+|:(?!\d\d\b)", line) if token]
        start = 0
        while start < len(tokens):
            spans = (" ".join(tokens[start : start + n]).strip(",.;") for n in (5, 4, 3, 2, 1))
            for text in spans:
                meaning = as_date(text, source)
                whole_day = meaning and not meaning.form.startswith("months")
                if whole_day and (_AS_OF.search(line) or text == line):
                    found.append((int(records.grid.lines[row]), text))
                    start += len(text.split()) - 1
                    break
            start += 1
    return found
