"""The terms that an option's symbol, or the description of a bond or a forward, spells out."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from math import isnan

from tailwatch.errors import InputError
from tailwatch.tasks.desk.text.doubts import quoted
from tailwatch.tasks.desk.text.words import CURRENCIES
from tailwatch.tasks.ingest.date_spellings import spelling
from tailwatch.tasks.ingest.numbers import loose_number
from tailwatch.tasks.ingest.terms import DATES, HEADINGS, NUMBERS, Stated, term_of, worded

_MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
_MONTH, _YEAR = rf"(?P<m>{'|'.join(_MONTHS)})[A-Z]*", r"'?(?P<y>\d{4}|\d\d)(?![\d.%])"
_DAYS = [
    re.compile(rf"(?<![\d.$/]){each}")
    for each in (
        r"(?P<y>20\d\d)-(?P<m>\d\d)-(?P<d>\d\d)",
        rf"(?P<m>\d\d?)[/-](?P<d>\d\d?)[/-]{_YEAR}",
        rf"(?P<d>\d\d?)\.(?P<m>\d\d?)\.{_YEAR}",
        rf"\b{_MONTH}[ -]?(?P<d>\d\d?)(?:,? |-|(?=')){_YEAR}(?! ?(?:C|P|CALL|PUT)$)",
        rf"(?P<d>\d\d?)[ -]?{_MONTH}[ -]?{_YEAR}",
    )
]
_COMPACT = re.compile(
    r"(?:[-+.]|O:|(?P<moomoo>US\.))?(?P<root>[A-Z][A-Z./]{0,5}\d?) *"
    r"(?P<y>\d\d)(?P<m>\d\d)(?P<d>\d\d) ?(?P<right>[CP]) ?(?P<strike>\d+(?:\.\d+)?)"
)
_STRIKE = r"(\d[\d,]*(?:\.\d+)?)"
_FUND = re.compile(r"\b(ETFS?|ETN|FUNDS?|FD|UCITS|ISHARES|IBONDS|BULLETSHARES|PFD|PREFERRED)\b")
_COUPON = re.compile(r"(?<![\d.,/])(\d\d?(?:[.,]\d+)?)(?: (\d)/(\d\d?))?( ?%)?(?![\d/A-Z])")
_CODE = "|".join(sorted(CURRENCIES))
_PAIR = re.compile(rf"\b({_CODE})[ /.-]?({_CODE})\b")


@lru_cache(maxsize=65_536)
def option_terms(text: str) -> Stated:
    """Empty if the text names no option."""
    text = text.upper().strip()
    if match := _COMPACT.fullmatch(text):
        in_thousandths = match["moomoo"] or re.fullmatch(r"\d{8}", match["strike"])
        strike = float(match["strike"]) / (1000 if in_thousandths else 1)
        day = _day(match)
        return _option(match["root"], match["right"], strike, day) if day else {}
    day, rest = _without_day(text)
    size = re.search(r"\((\d+) SHS\)|^(\d+) (?=\(|\s)", rest)
    rest = rest.replace(size[0], " ", 1) if size else rest
    word = re.search(r"\b(CALL|PUT)\b", rest)
    letter = re.search(rf"(?<=[\d ])([CP])$|\b([CP])(?={_STRIKE}( EQUITY| INDEX| COMDTY)?$)", rest)
    strikes = re.findall(rf"[$@] ?{_STRIKE}", rest) or re.findall(rf"\b[CP]?{_STRIKE}[CP]?\b", rest)
    if not strikes or "%" in rest or not (word or letter):
        return {}
    if not day and (not word or _FUND.search(rest) or "COVERED" in rest):
        return {}
    root = re.search(r"\(([A-Z./]{1,6}\d?)\)", rest) or re.match(
        r"(?!CALL\b|PUT\b)([A-Z][A-Z./]{0,5}\d?) +(?:[A-Z]{2} +)?(?:[$\d]|[CP]\d|CALL|PUT)", rest
    )
    right = word[1] if word else letter[0] if letter else ""
    found = _option(root[1] if root else None, right, float(strikes[-1].replace(",", "")), day)
    return found | ({"multiplier": float(size[1] or size[2])} if size else {})


def _option(root: str | None, right: str, strike: float, expiry: str | None) -> Stated:
    found = {"right": "call" if right[0] == "C" else "put", "strike": strike, "expiry": expiry}
    if root and root[-1].isdigit():
        root, found["feature"] = root[:-1], "adjusted"
    return {name: each for name, each in (found | {"underlying": root}).items() if each}


@lru_cache(maxsize=65_536)
def bond_terms(text: str) -> Stated:
    """As of "T 4 1/8 11/15/32" or "IBM 3.5% 2029". A year alone is no maturity."""
    day, rest = _without_day(text.upper())
    if _FUND.search(rest) or not re.search("[A-Z]", rest):
        return {}
    if day and re.search(r"\b(T-?)?BILLS?\b|\bZERO\b|\bSTRIPS?\b", rest):
        return {"coupon": 0.0, "maturity": day}
    coupons = sorted(_COUPON.finditer(rest), key=lambda each: not each[4])
    if not coupons or not (day or (coupons[0][4] and re.search(r"\b20\d\d\b|\d/\d\d\b", rest))):
        return {}
    whole, above, below, _ = coupons[0].groups()
    coupon = float(whole.replace(",", ".")) + (int(above) / (int(below) or 1) if above else 0)
    return {"coupon": coupon} | ({"maturity": day} if day else {}) if coupon <= 20 else {}


def forward_terms(text: str) -> Stated:
    day, rest = _without_day(text.upper())
    pair = _PAIR.search(rest)
    found = {"currency": pair[1], "against": pair[2]} if pair else {}
    return found | ({"maturity": day} if day else {})


def stated_terms(asset: str, attributes: Mapping[str, str]) -> Stated:
    """From an asset's line in the assets file, which takes no options to settle a doubt."""
    found: Stated = {}
    for heading, text in attributes.items():
        term = term_of(heading) or heading
        if term in DATES:
            meaning = spelling(text)
            days = set(meaning.days.values()) if meaning else set()
            value: object = days.pop().isoformat() if len(days) == 1 else None
        elif term in NUMBERS:
            value = None if isnan(number := loose_number(text, ".")) else number
        elif term == "currency":
            value = text
        elif term in HEADINGS or term == "feature":
            value = worded(term, text)
        else:
            continue
        if value is not None:
            found[term] = value
        elif term not in ("spread", "volatility", "style"):  # which may head other things
            raise InputError(
                f"The assets file gives {asset} the {term} {quoted(text)}, which is unclear. Write "
                "dates as 2020-01-31, numbers plainly, and call or put in full."
            )
    if attributes.get("callable", "").lower() in ("y", "yes", "true"):
        found["feature"] = "callable"
    return found


def _without_day(text: str) -> tuple[str | None, str]:
    for pattern in _DAYS:
        if (match := pattern.search(text)) and (day := _day(match)):
            return day, text.replace(match[0], " ", 1).rstrip()
    return None, text


def _day(match: re.Match[str]) -> str | None:
    """Month first, as the exchanges write it, unless that cannot be."""
    month = _MONTHS.index(match["m"]) + 1 if match["m"] in _MONTHS else int(match["m"])
    year, day = int(match["y"]), int(match["d"])
    for order in ((month, day), (day, month)):
        with suppress(ValueError):
            return date(year + 2000 * (year < 100), *order).isoformat()
    return None
