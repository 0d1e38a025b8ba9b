"""Lines that only repeat others: totals, subtotals, and the lots of a holding."""

import re
from functools import lru_cache
from itertools import groupby
from math import isnan

import numpy as np

from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.desk.text.words import TOTAL
from tailwatch.tasks.ingest.dates import as_date
from tailwatch.tasks.ingest.numbers import loose_number
from tailwatch.tasks.ingest.positions.columns import spaced
from tailwatch.tasks.ingest.positions.entries import AMOUNTS, Entry, Sheet, Table, near
from tailwatch.tasks.ingest.positions.kinds import TICKER, is_heading, names_cash
from tailwatch.tasks.ingest.symbols import option_terms
from tailwatch.tasks.ingest.terms import HEADINGS

ROUNDING, LOOSELY = 0.0005, 0.01
_SECURITY = re.compile(r"\b(return|fund|etf|index|inc|corp|sa|se|plc|ltd|adr|energies)\b", re.I)
_WHOLE, _PART = {"summary", "position", "aggregate"}, {"lot", "lots", "tax lot", "detail"}


@lru_cache(maxsize=65_536)
def _says_total(text: str) -> bool:
    """As "Total Equities" and "Energy Total" do, and "Total Return Fund" does not."""
    parts = re.findall(r"[^\W\d_]+", text)
    if text == "SUM" or not parts:  # a ticker
        return False
    first = parts[0] in TOTAL or " ".join(parts[:2]) in TOTAL or parts[0].lower() == "depotwert"
    return text in TOTAL or parts[-1] in TOTAL or (first and not _SECURITY.search(text))


def total_label(entry: Entry) -> str:
    """The words by which a line calls itself a total, if it does."""
    own = entry.text("asset")
    if own and TICKER.fullmatch(own) and own not in TOTAL:
        return ""
    return next((each for each in (own, *entry.cells[:3], entry.asset) if _says_total(each)), "")


def drop_totals(sheet: Sheet) -> None:
    """A name alone is not enough, since Total was a company: the amounts must add up too."""
    entries = sheet.entries
    named = {key.casefold() for key in sheet.source.kinds}
    labels = ["" if each.asset.casefold() in named else total_label(each) for each in entries]
    sums = _Sums(entries, np.array([bool(each) for each in labels]))
    found = dict.fromkeys(_unlabelled(entries, sums, named), "a subtotal")
    for place, (each, label) in enumerate(zip(entries, labels, strict=True)):
        if not label:
            continue
        gap = min(sums.gap(place, -1), sums.gap(place, 1), sums.gap(place, 0))
        if gap > LOOSELY and isnan(each.value) and "value" in each.table.roles:
            # Some brokers write this line with a cell too few. Its sum is the last.
            sums.amounts[place, 1] = loose_number([*filter(None, each.cells)][-1], sheet.decimal)
            gap = sums.gap(place, -1)
        if gap <= LOOSELY or not each.has_amount or each.value == 0:
            found[each] = "a total"
            if 2 * ROUNDING < gap <= LOOSELY and not isnan(each.value):
                sheet.warnings.append(
                    f"{sheet.at(each)}: {quoted(label)} differs by {gap:.2%} from the sum of its "
                    "lines. A holding may be missing."
                )
        elif len({e.text("currency") for e in each.table.entries} - {""}) > 1:
            found[each] = "a total across currencies, which is not checked"
        elif label in TOTAL or isnan(each.quantity):
            raise Doubt(
                f"{sheet.at(each)}: {quoted(label)} is not the sum of the lines above it. "
                "Holdings may be missing.",
                f'kinds = {{ {quoted(label)} = "ignore" }}, or "asset" if it is a holding',
            )
    sheet.leave_out(found)


def _unlabelled(entries: list[Entry], sums: "_Sums", named: set[str]) -> list[Entry]:
    """Subtotals with no name, or only their group's, which lack what holdings have."""
    counted = 2 * sum(not isnan(each.quantity) for each in entries) > len(entries)
    tickers = 2 * sum(bool(TICKER.fullmatch(each.asset)) for each in entries) > len(entries)
    found: dict[int, Entry] = {}
    on_top = False
    for place, each in enumerate(entries):
        bare = counted and isnan(each.quantity) and not isnan(each.value)
        wordy = tickers and not each.asset.isupper() and isnan(each.quantity)
        wordy |= is_heading(each.asset)
        if sums.skipped[place] or each.asset.casefold() in named or _SECURITY.search(each.asset):
            continue
        if each.asset and not ((bare or wordy) and (on_top or not names_cash(each.asset))):
            continue
        if not each.asset:
            above = sums.gap(place, -1, 2) <= ROUNDING
        else:
            above = (
                not on_top and not TICKER.fullmatch(each.asset) and sums.is_group(place, -1, bare)
            )
        if above or sums.is_group(place, 1, bare and bool(each.asset)):
            found[place], sums.skipped[place] = each, True
            on_top |= not above
    groups = [place for place, each in found.items() if each.asset]
    for place in groups:
        if TICKER.fullmatch(found[place].asset) and not TICKER.fullmatch(entries[place + 1].asset):
            _lend_ticker(found[place], entries[place + 1 :])
        elif len({found[each].asset for each in groups}) == 1:  # one group alone is a coincidence
            sums.skipped[place] = is_heading(found[place].asset)
    return [each for place, each in found.items() if sums.skipped[place]]


def _lend_ticker(group: Entry, below: list[Entry]) -> None:
    """A ticker above its shares and their options, which have only descriptions."""
    for each in below:
        if TICKER.fullmatch(each.asset):
            return
        if option_terms(each.asset):
            each.terms["underlying"] = group.asset
        elif each is below[0] and not names_cash(each.asset):
            each.asset = group.asset


class _Sums:
    def __init__(self, entries: list[Entry], skipped: np.ndarray) -> None:
        self.entries, self.skipped = entries, skipped
        self.amounts = np.array([[getattr(each, name) for name in AMOUNTS] for each in entries])
        # A total may count shorts as they are written, or with their sign.
        short = np.array([each.side < 0 or each.quantity < 0 for each in entries])
        self.signed = np.where(short[:, None], -np.abs(self.amounts), self.amounts)

    def is_group(self, place: int, direction: int, of_quantities: bool) -> bool:
        """Whether it is, to the unit, the sum of the lines right beside it."""
        own, total, n_lines = self.entries[place], 0.0, 0
        name, day = "weight" if isnan(own.value) else "value", own.text("date")
        slack = 0.5 if own.value % 1 == 0 else 0.005
        for at in range(place + direction, len(self.entries) if direction > 0 else -1, direction):
            each = self.entries[at]
            if self.skipped[at] or isnan(getattr(each, name)) or day not in ("", each.text("date")):
                return False
            if of_quantities and isnan(each.quantity) and not names_cash(each.asset):
                return False
            total, n_lines = total + getattr(each, name), n_lines + 1
            gap = abs(total - getattr(own, name))
            if gap <= min(slack * n_lines, ROUNDING * abs(total)) and n_lines > (not of_quantities):
                return True
        return False

    def gap(self, place: int, direction: int, least: int = 1) -> float:
        """How far the line is from the nearest sum of a run beside it, or with 0 of all others."""
        own = self.amounts[place]
        columns = [1] if abs(own[1]) > 0 else np.flatnonzero(np.abs(own) > 0).tolist()
        everyone = np.arange(len(self.amounts))
        run = everyone[place + 1 :] if direction > 0 else everyone[:place][::-1]
        run = run[:20_000] if direction else everyone
        run = run[~self.skipped[run]]
        gaps = [np.inf]
        for amounts in (self.amounts, self.signed):
            sums = np.nancumsum(amounts[run][:, columns], axis=0)[least - 1 if direction else -1 :]
            gaps.append(np.abs(np.abs(sums / own[columns]) - 1).min(initial=np.inf))
        return float(min(gaps))


def drop_lots(sheet: Sheet, table: Table) -> None:
    """Where a holding has a line of its own as well as one for each lot, only that one counts."""
    for place in table.unused:
        levels = [each.lower() for each in table.texts(place)]
        if _WHOLE & set(levels) and _PART & set(levels):
            table.roles["level"] = place
            pairs = list(zip(table.entries, levels, strict=True))
            wholes = {each.asset: each for each, level in pairs[::-1] if level in _WHOLE}
            lots = {}
            for each, level in pairs:
                if level in _WHOLE:
                    wholes[each.asset] = each
                elif level in _PART and each.asset in wholes:
                    lots[each] = f"a lot of line {sheet.line(wholes[each.asset])}"
            sheet.leave_out(lots)
            return
    if sheet.source.lots != "add" and not sheet.source.trades:
        sheet.leave_out(_unmarked_lots(sheet, table))


def _unmarked_lots(sheet: Sheet, table: Table) -> dict[Entry, str]:
    """A line that the lines of the same holding beside it add up to."""
    apart = [
        place
        for place, heading in enumerate(table.header)
        if re.search("account|portfolio|fund|strategy", spaced(heading))
        or place in (table.roles.get("date"), table.roles.get("side"))
    ]
    owner, keys = "", {}
    for each in table.entries:
        is_lot = not each.asset or (each.asset[0].isdigit() and as_date(each.asset, sheet.source))
        owner = owner if is_lot and not isnan(each.quantity) else each.asset
        keys[each] = (owner, each.section, *map(each.cell, apart))
    found: dict[Entry, str] = {}
    for _, group in groupby(table.entries, keys.__getitem__):
        run = list(group)
        for whole, parts in ((run[0], run[1:]), (run[-1], run[:-1])) if len(run) > 1 else ():
            name = "value" if isnan(whole.quantity) else "quantity"
            if not near(sum(getattr(each, name) for each in parts), getattr(whole, name), 1e-6):
                continue
            if any(_is_another(each, whole) for each in parts):
                break
            if whole.asset and (
                sheet.source.lots == "skip" or all(_shape(each) != _shape(whole) for each in parts)
            ):
                found |= dict.fromkeys(parts, f"a lot of line {sheet.line(whole)}")
            elif whole.asset and len(parts) > 1:
                sheet.warnings.append(
                    f"{sheet.at(whole)}: {whole.asset} is the sum of its other lines, and is added "
                    'to them. Set lots = "skip" if they are its lots, or else lots = "add".'
                )
            break
    return found


def _is_another(part: Entry, whole: Entry) -> bool:
    """Under one name, a bond or an option with other terms is no lot."""
    return any(part.text(term) not in ("", whole.text(term)) for term in HEADINGS)


def _shape(entry: Entry) -> list[int]:
    """Which cells are empty, words or figures. A summary has no one date of purchase."""
    texts = map(entry.cell, range(len(entry.table.header)))
    return [bool(text) + any(map(str.isdigit, text)) for text in texts]
