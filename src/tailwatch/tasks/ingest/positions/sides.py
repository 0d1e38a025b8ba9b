"""Long or short, and whether a file lists holdings at all, or trades."""

import re
from functools import lru_cache
from itertools import compress
from math import isnan, nan

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.ingest.dates import as_date
from tailwatch.tasks.ingest.positions.columns import spaced
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Entry, Sheet, Table

_PLAIN = (
    r"positions?|stocks?|equity|equities|securities|sales?|sold|sell|common|options?|futures?|"
    r"holdings|book|open|shares|etfs?|investments?|calls?|puts?|margin|side|us|bonds|in"
)
_WORDS = {"l": 1, "b": 1, "+": 1, "s": -1, "sh": -1, "ss": -1, "lg": 1}
_WORDS |= {"-1": -1, "1": 1, "+1": 1, "dr": 1, "cr": -1}
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x"), -1)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0"), 1)
_BUY = re.compile(r"\b(buy|bought|bot|bto|btc|purchase|reinvest\w*|kauf|achat|koop|compra)\b", re.I)
_SELL = re.compile(r"\b(sell|sold|sld|sto|stc|sale|verkauf|vente|verkoop|venta)\b", re.I)
_NO_TRADE = re.compile(r"dividend|interest|fee|tax|deposit|withdraw", re.I)
_NOT_A_SIDE = re.compile("term|period|duration|size|cap|gain|tax|rating|recommend|analyst|signal")
_OF_SIDES = re.compile(r"\b(short|side|sign|buy|l s|ls)\b")
_OF_CLOSING = re.compile(r"(date )?(sold|closed)( date| on)?|(sale|sell|exit) date")
_OF_TRADES = re.compile(
    r"\b(proceeds|(order|trade|transaction|exec\w*) (id|no|number)|principal amount|net amount)\b"
)


@lru_cache(maxsize=4096)
def side_of(text: str) -> int:
    """Of "Short" or "Securities sold short", but not of "Short-term bonds". Else 0."""
    rest = re.sub(rf"\b({_PLAIN})\b|[\d%]", "", spaced(text)).split()
    if rest in (["short"], ["shorts"], ["written"], ["not", "yet", "purchased"], ["leerverkauf"]):
        return -1
    return int(rest in (["long"], ["longs"], ["purchased"]))


def _direction(text: str) -> int:
    return -1 if _SELL.search(text) else 1 if _BUY.search(text) else 0


def lists_trades(header: list[str]) -> bool:
    pattern = rf"{_OF_TRADES.pattern}|\b(transaction|settle\w* date|action|buy sell)\b"
    return any(re.search(pattern, spaced(each)) for each in header)


def find_side(sheet: Sheet, table: Table, proposed: bool) -> None:
    """Known by what it holds, whatever its heading: a short read as long is the worst misread."""
    roles, source = table.roles, sheet.source
    vague = [roles[role] for role in ("kind", "quantity") if role in roles]
    for place in [*table.unused, *vague] if "side" not in roles else ():
        heading = spaced(table.header[place])
        texts = {each.lower() for each in table.texts(place)} - {"", "cash", "margin", "total"}
        if not texts or len(texts) > 30 or _NOT_A_SIDE.search(heading):
            continue
        is_flag = "short" in heading.split() and texts <= _FLAGS.keys()
        letters = texts == {"l", "s"} or (texts == {"s"} and "" in table.texts(place))
        letters |= texts <= _WORDS.keys() and bool(_OF_SIDES.search(heading))
        cells = [each.lower() for each in table.texts(place)]
        letters |= texts == {"dr", "cr"} and cells.count("dr") > cells.count("cr")
        said = list(map(side_of, cells))
        mostly = place not in vague and -1 in said and 2 * said.count(0) <= len(said)
        if is_flag or letters or mostly or all(map(side_of, texts)):
            if place in vague and texts <= {"long", "short", "l", "s"}:
                del roles["kind" if roles.get("kind") == place else "quantity"]
            roles["side"] = place
            break
        brief = [each for each in texts if len(each.split()) <= 3 or each.startswith("you ")]
        sells = any(_SELL.search(each) for each in brief) and "hold" not in texts
        if sells or (source.trades and any(map(_direction, brief))) or texts == {"b", "s"}:
            if not (proposed or source.trades):
                raise trades_doubt(sheet, table, place)
            roles["side"] = place
            if roles.get("kind") == place:
                del roles["kind"]
            break
    marks = [p for p, each in enumerate(table.header) if _OF_TRADES.search(spaced(each))]
    if marks and not (proposed or source.trades):
        raise trades_doubt(sheet, table, marks[0])


def trades_doubt(sheet: Sheet, table: Table, place: int) -> Doubt:
    first = next((each for each in table.entries if _SELL.search(each.cell(place))), None)
    return Doubt(
        f"{sheet.at(first or table.entries[0])}: by its column {quoted(table.header[place])}, the "
        "file lists trades, not holdings. Export the positions.",
        "trades = true, to add up the quantities, if it has every trade since the account was "
        f"opened and no split; or unused_columns = [{place + 1}]",
    )


def drop_closed(sheet: Sheet, table: Table) -> None:
    """Lines that a status, or a date of sale, shows to be no longer held."""
    for place in table.unused:
        heading, texts = spaced(table.header[place]), [e.lower() for e in table.texts(place)]
        if "open" in texts and {"closed", "sold"} & set(texts):
            closed = [each in ("closed", "sold") for each in texts]
        elif _OF_CLOSING.fullmatch(heading) and "" in texts:
            closed = [bool(as_date(each, sheet.source)) for each in texts]
        else:
            continue
        why = f"no longer held, by its {quoted(table.header[place])}"
        sheet.leave_out(dict.fromkeys(compress(table.entries, closed), why))


def has_sales(table: Table) -> bool:
    return any(_SELL.search(each.text("side")) for each in table.entries)


def stated_side(entry: Entry) -> int:
    if not (text := entry.text("side").lower()):
        return 0
    is_flag = "short" in spaced(entry.table.header[entry.table.roles["side"]]).split()
    return (is_flag and _FLAGS.get(text)) or _WORDS.get(text) or side_of(text) or _direction(text)


def read_sides(sheet: Sheet, table: Table) -> None:
    place, no_trades = table.roles.get("side"), {}
    for each in table.entries:
        text, side = each.cell(place).lower(), stated_side(each)
        if sheet.source.trades and (isnan(each.quantity) or (not side and _NO_TRADE.search(text))):
            no_trades[each] = "no trade in a security"
        elif not side and text not in ("", "cash", "margin", "flat") and each.kind != "cash":
            raise Doubt(
                f"{sheet.at(each)}: the side {quoted(each.cell(place))} is neither long nor short.",
                f"unused_columns = [{(place or 0) + 1}], if that column gives no sides",
            )
        elif each.kind == "cash":
            each.side = min(side, 0)
        else:
            each.side = side or min(side_of(each.text("kind")), 0) or each.side
    sheet.leave_out(no_trades)


def apply_sign(sheet: Sheet, entry: Entry) -> None:
    """Some files sign only the quantity, some only the value, and some only name the side."""
    if sheet.source.trades:
        entry.value = entry.weight = entry.notional = entry.price = nan
    # A derivative's value, and so its weight, may be its gain or loss, whichever its side.
    sized = not (isnan(entry.quantity) and isnan(entry.notional))
    signed = list(AMOUNTS)
    if entry.kind in ("future", "forward", "other") and sized:
        signed = ["quantity", "notional"]
        if entry.kind == "other" and (entry.side < 0 or entry.quantity < 0):
            signed.append("value")
    negative = [name for name in signed if getattr(entry, name) < 0]
    if entry.side > 0 and negative:
        raise InputError(
            f"{sheet.at(entry)}: {entry.asset} is long by its side, but its {negative[0]} is "
            "negative. Make them agree."
        )
    for name in signed if entry.side < 0 or negative else ():
        setattr(entry, name, -abs(getattr(entry, name)))


def net_trades(sheet: Sheet) -> None:
    firsts: dict[tuple[str, str], Entry] = {}
    netted = {}
    for each in sheet.entries:
        if (first := firsts.setdefault((each.asset, each.kind), each)) is not each:
            first.quantity = round(first.quantity + each.quantity, 9)
            netted[each] = f"a trade, added to line {sheet.line(first)}"
    closed = {
        each: "trades that add up to nothing" for each in firsts.values() if not each.quantity
    }
    sheet.leave_out(netted | closed)
