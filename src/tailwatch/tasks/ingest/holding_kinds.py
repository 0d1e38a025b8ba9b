"""Whether a holding is an asset with a price, cash, a future, or something else."""

import re

from tailwatch.tasks.desk.text.words import CURRENCIES, fold

_CODE = "|".join(sorted(CURRENCIES))
# The first that matches counts: an option on a future is an option, a cash equity is no cash.
_LABELS = {
    "other": r"options?|optionen|opt|fop|calls?|puts?|warrants?|war|swaps?|swaptions?|forwards?|fwd"
    r"|fx|cds|derivatives?|structured|convertibles?|certificates?|rights?|optionsscheine?",
    "future": r"futures?|fut",
    "asset": r"equity|equities|stocks?|stk|aktien?|actions?",
    "cash": r"cash|money market|deposits?|collateral|currency|currencies|geldmarkt|liquidität"
    r"|barmittel|liquidités|efectivo",
}
_PRICED = re.compile(
    r"\b(assets?|shares?|common|ordinary|preferred|adrs?|gdrs?|depositary|reits?|etfs?|etcs?"
    r"|etns?|etps?|funds?|fonds|index|bonds?|fixed income|anleihen?|renten|commodity|commodities"
    r"|gold|crypto\w*|real estate)\b"
)
_CASH_NAME = re.compile(
    rf"\$?(?:(?:{_CODE})[ _.:-]*)?(?:cash|barmittel|liquidität|liquidités|efectivo)"
    rf"(?:[ _.:(-]*(?:{_CODE})\)?| balance"
    r"| (?:&|and) (?:cash )?(?:equivalents|investments|other))?",
    re.I,
)
# AAPL  240119C00150000, AAPL 01/19/2024 150.00 C, AAPL Jan 19 2024 150 Call
_OPTION_NAME = re.compile(
    r"[A-Z.]{1,6} *\d{6}[CP]\d|\d.* \$?[\d.]+ ?(C|P|(?i:call|put))$|\d/\d.* [CP]\d+\b"
    r"|\b(?i:call|put)\b.* \$?\d"
)


def kind_of_label(label: str) -> str | None:
    """None if the word is not known."""
    text = label.lower().replace("_", " ")
    if re.match(r"cash (and|&|und)", text):
        return "cash"
    for kind, pattern in _LABELS.items():
        if re.search(rf"\b({pattern})\b", text):
            return kind
    return "asset" if _PRICED.search(text) else None


def kind_of_name(asset: str) -> str | None:
    if asset in CURRENCIES or _CASH_NAME.fullmatch(asset):
        return "cash"
    return "other" if _OPTION_NAME.search(asset) else None


def is_heading(text: str) -> bool:
    """A line such as "Options" above its section. "CASH" or "GOLD" alone lacks its amount."""
    plural = fold(text).endswith("s") or fold(text) in ("equity", "fixedincome", "aktien")
    return plural and len(text) > 4 and kind_of_label(text) is not None


def cash_currency(asset: str) -> str:
    match = re.search(rf"(?<![A-Z])({_CODE})(?![A-Z])", asset.upper().replace("CASH", " "))
    return match[1] if match else ""
