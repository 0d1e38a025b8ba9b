"""Which of the desk's price series a line of positions is, if any, and what kind of thing."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.books.pricing.needs import with_underlying
from tailwatch.tasks.books.spellings import Listing, identifier_keys, listing_of
from tailwatch.tasks.desk.text.doubts import quoted
from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest import terms
from tailwatch.tasks.ingest.positions.columns import IDENTIFIERS
from tailwatch.tasks.ingest.positions.kinds import DEBT, TICKER, may_be_issuer
from tailwatch.tasks.ingest.symbols import bond_terms, option_terms, stated_terms
from tailwatch.tasks.market.currencies import major
from tailwatch.tasks.market.descriptions import Descriptions

_WHO = [
    "asset",
    "kind",
    "label",
    "basis",
    "currency",
    "market",
    "name",
    "exchange",
    *IDENTIFIERS,
    "terms",
]


@dataclass
class _Line:
    """What is settled about all lines that describe their holding alike."""

    row: Any  # the first of them
    asset: str
    kind: str
    terms: terms.Stated
    how: str = ""  # it was matched, unless by its own name
    is_priced: bool = False


@dataclass(frozen=True)
class Identities:
    priced: Collection[str]
    descriptions: Descriptions
    aliases: Mapping[str, str] = field(default_factory=dict)
    base: str | None = None

    def resolve(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the desk's names. Adds `written`, `matched` (how) and `is_priced`."""
        kinds: dict[tuple[str, ...], int] = {}
        who = zip(*(rows[name].tolist() for name in _WHO), strict=True)
        codes = np.array([kinds.setdefault(each, len(kinds)) for each in who], int)
        firsts = rows.take(np.unique(codes, return_index=True)[1])
        lines = [self._line(row) for row in firsts.astype(object).itertuples()]
        days: list[set[int]] = [set() for _ in lines]
        stamps = rows["date"].to_numpy("datetime64[D]").view(int)
        for code, day in zip(codes.tolist(), stamps.tolist(), strict=True):
            days[code].add(day)
        sharing = defaultdict(list)
        for line, held in zip(lines, days, strict=True):
            sharing[line.asset].append((line, held))
        for same in sharing.values():
            for line, held in same:
                beside = [each for each, others in same if held & others]
                if line.kind in ("asset", "future"):
                    self._tell_apart(line, [e for e in beside if e.kind in ("asset", "future")])
                elif any((e.kind, e.terms) != (line.kind, line.terms) for e in beside):
                    line.asset = _with_terms(line.asset, line.kind, line.terms)

        def column(values: list[Any]) -> Any:
            return pd.Series(values).to_numpy()[codes]

        resolved = rows.assign(
            written=rows["asset"],
            asset=column([each.asset for each in lines]),
            kind=column([each.kind for each in lines]),
            terms=column([terms.as_json(each.terms) for each in lines]),
            matched=column([each.how for each in lines]),
            is_priced=column([each.is_priced for each in lines]),
        )
        # A ticker that was taken for a currency's code is not in that currency.
        was_cash = (rows["kind"] == "cash") & (resolved["kind"] != "cash")
        return resolved.assign(currency=rows["currency"].mask(was_cash, rows["market"]))

    @cached_property
    def _described(self) -> dict[str, dict[str, str]]:
        found: dict[str, dict[str, str]] = defaultdict(dict)
        for asset, attribute, value in self.descriptions.cells.itertuples(index=False):
            found[asset][attribute] = value
        return dict(found)

    def _about(self, asset: str, attribute: str) -> str:
        return self._described.get(asset, {}).get(attribute, "")

    @cached_property
    def _by_identifier(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for asset in {*self._described, *self.priced}:
            own = [asset] if len(asset) >= 9 else []
            for text in (*own, *(self._about(asset, each) for each in IDENTIFIERS)):
                for key in identifier_keys(text):
                    found[key].add(asset)
        return dict(found)

    @cached_property
    def _by_root(self) -> dict[str, list[tuple[str, Listing]]]:
        found = defaultdict(list)
        for asset in self.priced:
            listing = listing_of(asset)
            found[listing.root].append((asset, listing))
        return dict(found)

    def _line(self, row: Any) -> _Line:
        stated = terms.from_json(row.terms)
        taken = (self.priced, self.aliases, CURRENCIES, [stated.get("underlying")])
        if any(row.asset in names for names in taken):
            row = row._replace(asset=_with_terms(row.asset, row.kind, stated))
        line = _Line(row, row.asset, row.kind, stated)
        if row.kind == "cash" and not self._is_share_named_like_cash(row):
            return line
        if row.kind == "cash":
            line.kind = "asset"
        if line.kind != "other":
            line.asset, line.how = self._match(row)
        if line.kind == "option" and line.asset in self.priced and "identifier" in line.how:
            # It is listed under the identifier of its underlying.
            line.terms.setdefault("underlying", line.asset)
            line.asset = f"{line.asset} {line.terms.get('right', 'option')}"
        self._take_terms(line)
        # A bond has prices of its own only under a name of its own, never under its issuer's.
        line.is_priced = line.asset in self.priced and line.kind in ("asset", "future", "bond")
        return line

    def _is_share_named_like_cash(self, row: Any) -> bool:
        at_par = abs(row.value - row.quantity) < 0.01 or row.price == 1
        is_money = row.asset.upper() in ("CASH", self.base or "USD") or at_par
        no_shares = pd.isna(row.quantity) and pd.isna(row.weight) and len(row.asset) == 3
        return row.asset in self.priced and not (row.basis or is_money or no_shares)

    def _match(self, row: Any) -> tuple[str, str]:
        codes = [each for each in (row.isin, row.cusip, row.sedol, row.asset) if each]
        for code in codes:
            found = {a for key in identifier_keys(code) for a in self._by_identifier.get(key, ())}
            if row.asset in found:
                return row.asset, ""
            if len(found) > 1:  # one security, listed in several places
                found = {a for a in found if self._currency(a) == major(row.market)[0]}
            if len(found) == 1:
                return found.pop(), f"by its identifier {code}"
        for name in (f"{row.asset} {row.kind}", row.name, *codes):
            if name in self.aliases:
                return self.aliases[name], "by data.aliases"
        if row.kind in terms.TERMS:
            return row.asset, ""
        asset = self._respelt(row)
        if not asset and row.name in self.priced:
            return row.name, "by its description"
        if asset and self._is_another(row, asset):
            return _apart(row), f"not as {asset}, which has another identifier or currency"
        return (asset, "by its spelling") if asset and asset != row.asset else (row.asset, "")

    def _respelt(self, row: Any) -> str | None:
        own = listing_of(row.asset)
        currency = own.currency or major(row.market)[0]
        is_known = row.asset in self.priced or row.asset in self._described
        if is_known and (not currency or self._currency(row.asset) in (currency, "")):
            return str(row.asset)
        likely = {currency} if currency else {major(row.currency)[0], self.base or ""} - {""}
        fitting = [
            asset
            for asset, listing in self._by_root.get(own.root, ())
            if (
                listing.venue == own.venue
                if listing.venue and own.venue
                else not likely
                or (self._currency(asset) or "USD") in likely
                or not (own.venue or self._currency(asset))
            )
        ]
        return fitting[0] if len(fitting) == 1 else row.asset if is_known else None

    def _currency(self, asset: str) -> str:
        stated = major(self._about(asset, "currency"))[0]
        return stated or listing_of(asset).currency or self.base or ""

    def _is_another(self, row: Any, asset: str) -> bool:
        """By the assets file. A SEDOL proves nothing, since each listing has its own."""
        ours = identifier_keys(row.isin) or identifier_keys(row.cusip)
        theirs = [self._about(asset, each) for each in ("isin", "cusip")]
        comparable = (row.isin and theirs[0]) or (row.cusip and theirs[1])
        american = (row.isin or "US")[:2] == "US" == (theirs[0] or "US")[:2]
        keys = {key for each in theirs for key in identifier_keys(each)}
        if ours and keys and (comparable or american):
            return not keys & (ours | identifier_keys(row.cusip))
        stated, name = major(self._about(asset, "currency"))[0], self._about(asset, "name")
        elsewhere = stated and row.market and stated != major(row.market)[0]
        return bool(elsewhere and name and row.name and not _alike(name, row.name))

    def _take_terms(self, line: _Line) -> None:
        """The positions file outranks the assets file."""
        row, about = line.row, self._described.get(line.asset, {})
        typed = about.get("type", "").lower().removesuffix("s")
        if line.kind == "asset" and row.basis != "setting":
            needs = {"bond": "maturity", "option": "strike", "forward": "against"}
            if typed in needs and (needs[typed] in about or line.asset not in self.priced):
                line.kind = typed
            elif "coupon" in about and "maturity" in about:
                line.kind = "bond"
            elif DEBT.search(row.label) and self._is_debt(line, typed):
                line.kind = "bond"
                if TICKER.fullmatch(line.asset) and line.asset in self.priced:
                    line.asset = f"{line.asset} bond"
        if line.kind in terms.TERMS:
            spelt = {"bond": bond_terms, "option": option_terms}.get(line.kind)
            own = spelt(line.asset) if spelt else {}
            line.terms = own | stated_terms(line.asset, about) | line.terms
        if line.kind == "forward" and (bought := row.market or row.currency):
            line.terms.setdefault("currency", bought)
        if line.kind == "option":
            line.terms = with_underlying(line.terms, self.priced, self.aliases)

    def _is_debt(self, line: _Line, typed: str) -> bool:
        """A line labelled as debt that has no terms may be a bond fund."""
        row = line.row
        per_hundred = abs(row.value / (row.quantity * row.price / 100 or 1) - 1) < 0.1
        is_fund = re.search(r"\b(etfs?|funds?|fonds)\b", f"{row.label} {row.name}", re.I)
        unpriced = line.asset not in self.priced and not TICKER.fullmatch(line.asset)
        is_firm = re.search(r"\b(corp|inc|co|plc|ltd|ag)\b", row.name, re.I)
        issuer = typed in ("share", "equity", "stock") or is_firm
        return bool(per_hundred or (not is_fund and (unpriced or issuer)))

    def _tell_apart(self, line: _Line, same: list[_Line]) -> None:
        """Of lines under one name on one day, which are lots unless the file says otherwise."""
        row = line.row
        for other in (each for each in same if each.asset == line.asset):
            where = f"on line {row.line} and {{}} on line {other.row.line}"
            if (line.kind, other.kind) == ("asset", "future"):
                raise InputError(
                    f"{row.file}: {line.asset} is a share {where.format('a future')}, and one "
                    "series cannot price both. Name the future's prices under [data]: aliases = "
                    f'{{ "{other.row.asset} future" = "NAME" }}.'
                )
            if not _are_two_firms(row, other.row) or not line.is_priced:
                continue
            fits = [self._fits(each) for each in (line, other)]
            if fits[0] == fits[1]:
                raise InputError(
                    f"{row.file}: {line.asset} is {quoted(row.name)} "
                    f"{where.format(quoted(other.row.name))}. Give the one that is not the desk's "
                    f"{line.asset} a name of its own, under [data]: aliases = {{ "
                    f'{quoted(other.row.name)} = "NAME" }}.'
                )
            loser = line if fits[0] < fits[1] else other
            loser.how = f"not as {loser.asset}, which is another firm"
            loser.asset, loser.is_priced = _apart(loser.row), False

    def _fits(self, line: _Line) -> tuple[bool, bool, bool]:
        name, market = self._about(line.asset, "name"), major(line.row.market)[0]
        is_named = bool(name) and _alike(name, line.row.name)
        return line.how.startswith("by d"), is_named, market == self._currency(line.asset)


def _with_terms(name: str, kind: str, stated: terms.Stated) -> str:
    """A bond or an option that is listed under a share's ticker must not share its name."""
    if kind not in terms.TERMS or not may_be_issuer(name):
        return name
    parts = [stated.get(term) for term in ("against", "coupon", "maturity", "expiry", "strike")]
    said = [f"{each:g}" if isinstance(each, float) else each for each in parts if each is not None]
    return " ".join([name, *said, stated.get("right", kind)])


def _apart(row: Any) -> str:
    return f"{row.asset} ({row.name or row.isin or row.cusip or row.market or row.exchange})"


def _alike(first: str, second: str) -> bool:
    a, b = (re.findall(r"\w+", each.casefold()) or [""] for each in (first, second))
    return a[0] == b[0] or SequenceMatcher(None, " ".join(a), " ".join(b)).ratio() > 0.7


def _are_two_firms(first: Any, second: Any) -> bool:
    def differ(name: str) -> bool:
        a, b = getattr(first, name), getattr(second, name)
        return bool(a and b and a != b)

    named_apart = differ("name") and not _alike(first.name, second.name)
    same_day = pd.isna(first.date) or first.date == second.date
    priced_apart = same_day and abs(first.price - second.price) > 0.2 * abs(first.price)
    elsewhere = differ("market") or differ("exchange") or priced_apart
    unnamed = not (first.name and second.name) and differ("market") and differ("exchange")
    return differ("isin") or differ("cusip") or unnamed or (named_apart and elsewhere)
