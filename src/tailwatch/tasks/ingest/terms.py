"""The terms of bonds, options and forwards, and how files spell them. None is a term not given."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import Any, Literal

from tailwatch.tasks.desk.text.words import CURRENCIES, Words


@dataclass(frozen=True)
class Bond:
    """Its quantity is face value, and its quote a clean price for 100 of that."""

    coupon: float | None = None  # percent a year
    maturity: date | None = None
    currency: str | None = None
    frequency: int | None = None  # coupons a year
    day_count: str | None = None  # as written
    issued: date | None = None
    spread: str | None = None  # a series' name
    feature: str | None = None  # what makes it no plain bond, such as "callable"


@dataclass(frozen=True)
class Option:
    """Its quantity is contracts, and its quote the price for one unit of the underlying."""

    underlying: str | None = None
    right: Literal["call", "put"] | None = None
    strike: float | None = None
    expiry: date | None = None
    style: Literal["american", "european"] | None = None
    multiplier: float | None = None
    volatility: str | None = None  # a series' name
    feature: str | None = None  # "adjusted", if its symbol marks a changed deliverable


@dataclass(frozen=True)
class Forward:
    """Its quantity is the amount of `currency` bought, and `strike` is in `against` for one."""

    currency: str | None = None
    against: str | None = None
    strike: float | None = None
    maturity: date | None = None


Terms = Bond | Option | Forward
Stated = dict[str, Any]  # terms by name, with dates as 2020-01-31
TERMS: dict[str, type[Terms]] = {"bond": Bond, "option": Option, "forward": Forward}
SHARES_A_CONTRACT = 100.0
DATES, NUMBERS = ("maturity", "expiry", "issued"), ("coupon", "strike", "multiplier")
HEADINGS = {
    "coupon": Words("coupon, coupon %, coupon rate, coupon rate %, cpn, kupon, kupon %, zinssatz"),
    "maturity": Words("maturity, maturity date, matures, fälligkeit, échéance, vencimiento"),
    "frequency": Words("frequency, coupon frequency, payment frequency"),
    "day_count": Words("day count, day count convention, day count basis"),
    "issued": Words("issued, issue date, dated date, accrual date"),
    "spread": Words("spread"),
    "underlying": Words("underlying, underlying symbol, underlying ticker, basiswert"),
    "right": Words("right, put/call, call/put, option type, p/c, c/p, put or call"),
    "strike": Words("strike, strike price, exercise price, forward rate, contract rate"),
    "expiry": Words("expiry, expiry date, expiration, expiration date, exp date, exp, verfall"),
    "style": Words("style, exercise style, exercise type, option style"),
    "volatility": Words("volatility"),
    "against": Words("against, counter currency, sell currency, currency sold"),
}
_CHOICES: dict[str, dict[str, Any]] = {
    "right": {"c": "call", "call": "call", "p": "put", "put": "put"},
    "style": {"a": "american", "american": "american", "e": "european", "european": "european"},
    "frequency": {"annual": 1, "annually": 1, "yearly": 1, "quarterly": 4, "monthly": 12}
    | {"semiannual": 2, "semiannually": 2, "0": 0, "1": 1, "2": 2, "4": 4, "12": 12},
}
_FEATURES = {
    "inflation-linked": r"\b(tips|tii|inflation|infl|linker|index[- ]linked|i/l|cpi)\b",
    "floating": r"\b(frn|float\w*|fltg?|variable|var|sofr|libor|euribor|fxd-frn)\b",
    "callable": r"(?<!non-)(?<!non )(?<!not )\b(callable|perp|perpetual|putt?able)\b",
    "mortgage-backed": r"\b(mbs|cmbs|abs|cmo|clo|tba|pool|(mortgage|asset)[- ]backed)\b",
    "convertible": r"\b(convertible|conv|cv)\b",
}


def term_of(heading: str) -> str | None:
    """The term that a column of the assets file gives, if only instruments have it."""
    named = (name for name, each in HEADINGS.items() if heading == name or heading in each)
    return next(named, heading if heading in ("feature", "callable") else None)


def worded(term: str, text: str) -> Any:
    """A term that is neither a date nor a number. None if the text cannot be one."""
    if term in _CHOICES:
        return _CHOICES[term].get(re.sub(r"\.0$|[- ]", "", text.lower()))
    if term in ("against", "currency"):
        return text.upper() if text.upper() in CURRENCIES else None
    return text if re.search(r"[^\W\d_]", text) or term in ("day_count", "underlying") else None


def bond_feature(text: str) -> str | None:
    return next((name for name, each in _FEATURES.items() if re.search(each, text, re.I)), None)


def make_terms(kind: str, stated: Mapping[str, Any]) -> Terms | None:
    if kind not in TERMS:
        return None
    # A bond matures and an option expires, but many files have one column for both.
    end = stated.get("maturity") or stated.get("expiry")
    given = {"maturity": end, "expiry": end, **stated}
    values = {each.name: given.get(each.name) for each in fields(TERMS[kind])}
    days = {name: date.fromisoformat(values[name] or "") for name in DATES if values.get(name)}
    return TERMS[kind](**(values | days))  # type: ignore[arg-type]


def as_json(terms: Terms | Stated | None) -> str:
    stated = terms if isinstance(terms, dict) else asdict(terms) if terms else {}
    known = {name: value for name, value in sorted(stated.items()) if value is not None}
    return json.dumps(known, default=str) if known else ""


def from_json(text: str | None) -> Stated:
    return dict(json.loads(text)) if text else {}
