"""One listing's many spellings: BRK.B and BRK/B, "AAPL US Equity", NYSE:IBM, VOD.L."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from difflib import get_close_matches

# A market's currency, then its codes at Yahoo, Bloomberg, Reuters and the exchanges.
_MARKETS = (
    "USD US UN UW UQ UA UP UR N O OQ NYSE NASDAQ AMEX ARCA NYSEARCA BATS XNYS XNAS ARCX",
    "GBP L LN LSE LON XLON UK",
    "EUR DE GY GR XETRA XETR ETR",
    "EUR PA FP EPA XPAR",
    "EUR AS NA AMS XAMS",
    "EUR MI IM BIT XMIL",
    "EUR MC SM SQ BME XMAD",
    "CHF SW VX SE SWX SIX XSWX",
    "SEK ST SS STO XSTO",
    "NOK OL NO XOSL",
    "DKK CO DC CPH XCSE",
    "CAD TO CN CT TSX XTSE",
    "JPY T JP JT TYO XTKS",
    "HKD HK HKG HKEX XHKG",
    "AUD AX AU AT ASX XASX",
    "INR NS IN IS NSE XNSE",
)
_VENUES = {code: each for each in _MARKETS for code in each.split()[1:]}
_FORMS = [
    re.compile(each)
    for each in (
        r"(?P<root>.+?) (?P<venue>[A-Z]{2})( EQUITY)?",
        r"(?P<venue>[A-Z]+): ?(?P<root>.+)",
        r"(?P<root>.+)[.:](?P<venue>[A-Z]+)",
        r"(?P<venue>US|HK)\.(?P<root>.+)",
        r"(?P<root>.+)_(?P<venue>US)_EQ",
    )
]


@dataclass(frozen=True)
class Listing:
    root: str
    venue: str = ""

    @property
    def currency(self) -> str:
        return self.venue[:3]


def listing_of(name: str) -> Listing:
    text, venue = " ".join(name.upper().split()).rstrip("*"), ""
    for form in _FORMS:
        if (match := form.fullmatch(text)) and match["venue"] in _VENUES:
            text, venue = match["root"], _VENUES[match["venue"]]
            break
    text = re.sub(r"[./ _-]+", "-", text.removesuffix(" EQUITY")).strip("-")
    # Funds drop the mark before a share's class: BRKB. After a short root, that is another firm.
    return Listing(re.sub(r"^([A-Z]{3,})-([AB])$", r"\1\2", text), venue)


def identifier_keys(text: str) -> set[str]:
    """An American ISIN contains its CUSIP, and a British one its SEDOL. Spreadsheets drop zeros."""
    code = text.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]{6,12}", code) or not re.search(r"[1-9]", code):
        return set()
    inner = code[2:11] if re.fullmatch(r"(US|CA|GB)\w{9}\d", code) else code
    return {inner.lstrip("0")}


def near_match(names: Iterable[str], known: Collection[str]) -> str:
    """A sentence to end a message with, for the first name that is like a known one."""
    roots = {listing_of(each).root.replace("-", ""): each for each in known}
    for name in (each for each in list(names)[:5] if not each.endswith(")")):
        for root in get_close_matches(listing_of(name).root.replace("-", ""), roots, 1, 0.74):
            alias = f'aliases = {{ "{name}" = "{roots[root]}" }}'
            return f" If {name} is {roots[root]}, write under [data]: {alias}."
    return ""
