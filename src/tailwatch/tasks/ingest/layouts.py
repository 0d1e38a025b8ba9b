"""Which columns of a table hold whose prices: wide, long, or one series."""

import re
from dataclasses import dataclass, field

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt, listed, quoted
from tailwatch.tasks.ingest.bars import bar_places
from tailwatch.tasks.ingest.body import Body
from tailwatch.tasks.ingest.dates import as_date
from tailwatch.tasks.ingest.grid import Cells, find_column
from tailwatch.tasks.ingest.headers import Header, split_heading
from tailwatch.tasks.ingest.numbers import is_missing, is_number

_MAYBE_ADJUSTED = re.compile(
    r"^(?=.*((?<!un)adj|(?<!un)bereinigt|ajust))(?=.*(close|price|prc|kurs|nav|cours))", re.I
)


@dataclass(frozen=True)
class Series:
    """The places of the columns that give one asset's numbers, or in a long table everyone's."""

    owner: str | int  # a name, or the place of the column of names
    price: int
    close: int | None = None
    split: int | None = None
    bar: dict[str, int] = field(default_factory=dict)  # those of high, low and volume that it has


@dataclass(frozen=True)
class Layout:
    series: list[Series]
    understood: list[str]
    is_wide: bool = False


@dataclass
class Columns:
    """A table's columns, sorted by what they hold."""

    body: Body
    header: Header
    source: Source
    numeric: list[int] = field(default_factory=list)
    textual: list[int] = field(default_factory=list)
    empty: list[int] = field(default_factory=list)
    _cells: dict[int, Cells] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for place in range(len(self.header.headings)):
            if place != self.body.date_place and place not in self.body.other_dates:
                self._kind(place).append(place)

    def _kind(self, place: int) -> list[int]:
        texts, plain = self.cells(place).text, self.cells(place).plain
        if plain is not None and not (self.source.missing or self.source.date_format):
            return self.empty if np.isnan(plain).all() else self.numeric
        for some in (texts[:20_000], texts):  # the whole column only if its start is empty
            distinct = some.unique()[:60].to_pylist()
            if sample := [each for each in distinct if not is_missing(each, self.source)]:
                break
        if not sample:
            return self.empty
        if all(re.match(r"\d\d?:\d\d", each) for each in sample) or all(
            not each.isdigit() and as_date(each, self.source) for each in sample
        ):
            return []
        # A column of "12.5p" is one of numbers that cannot be read, and not one of remarks.
        almost = all(re.fullmatch(r"\D{0,4}\d+[.,]\d+\D{0,4}", each) for each in sample)
        return self.numeric if almost or any(map(is_number, sample)) else self.textual

    def cells(self, place: int) -> Cells:
        if place not in self._cells:
            heading = self.header.headings[place]
            self._cells[place] = self.body.grid.column(place, self.body.rows, heading)
        return self._cells[place]

    def title(self, place: int) -> str:
        heading = self.header.headings[place]
        return quoted(heading) if heading else f"column {place + 1}"

    def find(self, wanted: str | int, setting: str) -> int:
        return find_column(self.body.grid.name, self.header.headings, wanted, setting)


def find_layout(table: Columns) -> Layout:
    source, headings = table.source, table.header.headings
    if table.header.owners and source.layout is None:
        return _grouped(table, table.header.owners, headings)
    if source.layout == "wide" or source.columns:
        return _wide(table)
    owner = None if source.layout == "single" else _asset_column(table)
    places = [place for place in _without_counters(table) if place != owner]
    fields = {place: headings[place] for place in sorted(places + table.empty)}
    if owner is not None:
        series = _series(table, owner, fields)
        return Layout(
            [series], [f"Long, with assets in {table.title(owner)}", _said(table, series)]
        )
    parts = {place: split_heading(headings[place]) for place in places}
    pairs = {place: pair for place, pair in parts.items() if pair}
    if (
        source.layout is None
        and len(pairs) == len(parts)
        and any(words.is_price(name) for _, name in pairs.values())
        and not any(words.is_price(headings[place]) for place in places)
    ):
        both = [pairs.get(place, ("", "")) for place in range(len(headings))]
        return _grouped(table, [owner for owner, _ in both], [name for _, name in both])
    if source.layout == "single" or source.price_column or _is_one_series(table, places):
        series = _series(table, table.body.grid.stem, fields)
        read = (series.price, series.close, series.split)
        unread = [headings[p] for p in places if p not in read and not words.is_field(headings[p])]
        said = [f"Columns not read: {listed(unread)}"] * any(unread)
        blank = [headings[p] for p in table.empty if words.is_price(headings[p])]
        said += [f"Columns with no values: {listed(blank)}"] * bool(blank)
        return Layout([series], ["One series", _said(table, series), *said])
    return _wide(table)


def _without_counters(table: Columns) -> list[int]:
    def is_counter(place: int) -> bool:
        heading = table.header.headings[place]
        if (heading and heading not in words.COUNTER) or len(table.numeric) == 1:
            return False
        cells = table.cells(place)
        if not cells.matches(r"^\d{1,9}$").all():
            return False
        if not heading:
            return place < table.body.date_place
        return bool((np.abs(np.diff(cells.text.cast("int64").to_numpy())) == 1).all())

    return [place for place in table.numeric if not is_counter(place)]


def _asset_column(table: Columns) -> int | None:
    source, headings = table.source, table.header.headings
    if source.asset_column is not None:
        return table.find(source.asset_column, "asset_column")
    dates = table.cells(table.body.date_place).text
    repeats = len(dates.unique()) <= 0.75 * len(dates)
    priced = any(words.is_field(heading) for heading in headings)
    numeric = _without_counters(table)
    for place in words.ASSET.places(headings) + words.NAME.places(headings):
        # An asset may be called NA, and a wide file may have a ticker called ID.
        named = place in table.empty and table.cells(place).matches(r"\pL").all()
        recurs = len(table.cells(place).text.unique()) < len(dates) or len(dates) == 1
        coded = place in numeric and (repeats or (priced and recurs))
        if place in table.textual or named or coded:
            return place
    of_rates = source.per or source.quoted_in or any("rate" in each.lower() for each in headings)
    if of_rates or repeats:
        for place in words.CURRENCY.places(headings):
            if place in table.textual and (len(numeric) == 1 or priced):
                return place
    varied = [place for place in table.textual if len(table.cells(place).text.unique()) > 1]
    if repeats and len(varied) == 1 and (len(numeric) == 1 or priced or not any(headings)):
        return varied[0]
    if not any(headings) and len(table.textual) == 1 and table.textual[0] < min(numeric, default=0):
        return table.textual[0]
    if source.layout == "long" or (repeats and varied):
        raise Doubt(
            f"{table.body.grid.name} seems to have a row for each date and asset, but which column "
            f"names the asset is not clear. Its columns: {listed(headings)}.",
            'asset_column = "NAME", or its number',
        )
    return None


def _is_one_series(table: Columns, places: list[int]) -> bool:
    headings = [table.header.headings[place] for place in places]
    fields = [heading for heading in headings if words.is_field(heading)]
    if not any(headings):
        return True
    if any(map(words.is_price, table.header.headings)):
        if len(fields) == 1 and len(headings) > 2 and all(map(str.isupper, headings)):
            raise Doubt(
                f"{table.body.grid.name}: {quoted(fields[0])} may be the price of one series, or "
                "one asset among the others.",
                f'price_column = {quoted(fields[0])} or layout = "wide"',
            )
        return True
    # LOW, OPEN and NAV are tickers too, so capitals alone prove little.
    if len(fields) < 3 and all(heading.isupper() for heading in fields):
        return len(headings) == 1 and headings[0] in words.LEVEL
    return 2 * len(fields) >= len(headings)


def _series(table: Columns, owner: str | int, fields: dict[int, str]) -> Series:
    source, name = table.source, table.body.grid.name

    def pick(wanted: str | int | None, setting: str, *meanings: words.Words) -> int | None:
        if isinstance(wanted, str):
            places = list(fields)
            if any(words.fold(wanted) == words.fold(each) for each in fields.values()):
                return places[find_column(name, list(fields.values()), wanted, setting)]
        if wanted is not None:
            return table.find(wanted, setting)
        for meaning in meanings:
            ranks = {place: meaning.rank(fields[place]) for place in fields}
            found = {
                p: rank for p, rank in ranks.items() if rank is not None and p in table.numeric
            }
            best = [place for place, rank in found.items() if rank == min(found.values())]
            if len(best) > 1:
                raise Doubt(
                    f"{name}: columns {best[0] + 1} and {best[1] + 1} are both headed like "
                    f"{quoted(fields[best[0]])}.",
                    f"{setting} = {best[0] + 1}, or the other's number",
                )
            if best:
                return best[0]
        return None

    prices = (words.ADJUSTED, words.CLOSE, words.LEVEL)
    price = pick(
        source.price_column, "price_column", *([words.RETURN] if source.returns else prices)
    )
    if price is None:
        price = _only_column(table, fields)
    if source.returns:
        return Series(owner, price)
    adjusted = fields.get(price, "") in words.ADJUSTED
    for place, heading in fields.items() if source.price_column is None else ():
        twin = re.sub(r"[._ ]\d$", "", heading) == fields.get(price)  # as pandas renames a second
        maybe_adjusted = not adjusted and _MAYBE_ADJUSTED.search(heading)
        if place != price and place in table.numeric and (twin or maybe_adjusted):
            raise Doubt(
                f"{name}: {table.title(price)} and {quoted(heading)} may each be the price "
                "that returns should come from.",
                'price_column = "NAME", and close_column for the traded close',
            )
    close = pick(source.close_column, "close_column", *[words.CLOSE] * adjusted)
    split = pick(source.split_column, "split_column", words.SPLIT)
    return Series(owner, price, close, split, bar_places(fields, price))


def _only_column(table: Columns, fields: dict[int, str]) -> int:
    name, places = table.body.grid.name, [place for place in fields if place in table.numeric]
    for place in table.textual:
        if words.is_price(table.header.headings[place]):
            cells = table.cells(place)
            raise InputError(f"{cells.cite(int(cells.matches('.').argmax()))} is not a number.")
    if not table.source.returns and any(fields[place] in words.RETURN for place in places):
        raise Doubt(
            f"{name} has a column of returns and none of prices.",
            'returns = "percent" or returns = "fraction"',
        )
    if len(places) == 1:
        heading = fields[places[0]]
        other = heading in words.VOLUME or heading in words.OTHER_FIELD
        if table.source.returns or not (other or any(map(words.is_price, fields.values()))):
            return places[0]
    raise Doubt(
        f"{name}: which column holds the {'returns' if table.source.returns else 'closing price'} "
        f"is not clear. Those with numbers: {', '.join(map(table.title, places)) or 'none'}.",
        'price_column = "NAME" or its number; or layout = "wide", if each column is an asset',
    )


def _said(table: Columns, series: Series, headings: list[str] | None = None) -> str:
    roles = {
        "Returns" if table.source.returns else "Prices": series.price,
        "traded closes": series.close,
        "splits": series.split,
        **series.bar,
    }
    return ", ".join(
        f"{role} from {quoted(headings[place]) if headings else table.title(place)}"
        for role, place in roles.items()
        if place is not None
    )


def _grouped(table: Columns, owners: list[str], headings: list[str]) -> Layout:
    groups: dict[str, dict[int, str]] = {}
    for place in table.numeric:
        if owners[place]:
            groups.setdefault(owners[place], {})[place] = headings[place]
        elif place in _without_counters(table):
            raise _unnamed(table, place)
    wanted = table.source.columns
    series = [
        _series(table, owner, groups[owner]) for owner in groups if not wanted or owner in wanted
    ]
    if len(series) > 1 and len({each.price for each in series}) < len(series):
        raise InputError(f"{table.body.grid.name} has several assets: give price_column by name.")
    said = dict.fromkeys(_said(table, each, headings) for each in series)
    return Layout(series, ["Several columns for each asset", *said])


def _unnamed(table: Columns, place: int) -> Doubt:
    return Doubt(
        f"{table.body.grid.name}: column {place + 1} has numbers but no name. Name it.",
        "header_row, or columns = [...] to read only some",
    )


def _wide(table: Columns) -> Layout:
    source, headings = table.source, table.header.headings
    if source.columns:
        places = [table.find(each, "columns") for each in source.columns]
    else:
        if table.body.other_dates:
            raise Doubt(
                f"{table.body.grid.name}: column {table.body.other_dates[0] + 1} has dates of its "
                "own, so not every price may belong to the same ones.",
                "date_column and columns = [...], in a source for each column of dates",
            )
        places = [place for place in _without_counters(table) if not _is_aside(headings, place)]
    for place in places:
        if not headings[place]:
            raise _unnamed(table, place)
    said = ["Wide, with a column for each asset"]
    unread = set(table.numeric + table.textual) - set(places)
    for label, left in {"Columns not read": unread, "Columns with no values": table.empty}.items():
        if names := [headings[place] for place in sorted(left) if headings[place]]:
            said.append(f"{label}: {listed(names)}")
    return Layout([Series(headings[place], place) for place in places], said, is_wide=True)


def _is_aside(headings: list[str], place: int) -> bool:
    """A column such as "AAPL Volume" beside "AAPL", or "Year" beside the date."""
    heading = headings[place]
    if not heading.isupper() and heading.lower() in ("year", "month", "day", "weekday", "volume"):
        return True
    pair = split_heading(heading)
    return pair is not None and pair[0] in headings and not words.is_price(pair[1])
