"""Whether a holding is an asset with a price, cash, a future, a bond, an option or a forward."""

import re
from functools import lru_cache
from math import isnan, nan

from tailwatch.tasks.desk.text.doubts import Doubt, quoted
from tailwatch.tasks.desk.text.words import CURRENCIES, Words, fold
from tailwatch.tasks.ingest.numbers import loose_number
from tailwatch.tasks.ingest.positions.entries import Entry, Sheet, Table, near
from tailwatch.tasks.ingest.symbols import bond_terms, forward_terms, option_terms
from tailwatch.tasks.ingest.terms import SHARES_A_CONTRACT, bond_feature

TICKER = re.compile(r"[A-Z0-9]{1,6}([./ -][A-Z]{1,2})?\**")
_CODE = "|".join(sorted(CURRENCIES))
# The first that matches counts: an option on a future is an option, a cash equity is no cash.
_LABELS = {
    "other": r"warrants?|war|swaps?|swaptions?|cds|cfds?|structured|convertibles?|rights?"
    r"|certificates?(?! of deposit)|optionsscheine?",
    "option": r"options?|optionen|opt|fop|calls?|puts?",
    "forward": r"forwards?|fwd|fx",
    "future": r"futures?|fut",
    "asset": r"equity|equities|stocks?|stk|aktien?|actions?",
    "cash": r"cash|money market|deposits?|collateral|currency|currencies|geldmarkt|liquidität"
    r"|barmittel|liquidités|efectivo",
}
_PRICED = re.compile(
    r"\b(assets?|shares?|common|ordinary|preferred|adrs?|gdrs?|depositary|depository|reits?|etfs?"
    r"|etcs?|etns?|etps?|funds?|fonds|index|commodity|commodities|gold|crypto\w*|real estate)\b"
)
DEBT = re.compile(
    r"\b(bonds?|fixed income|anleihen?|renten|notes?|bills?|treasury|treasuries|gilts?|govt|corp"
    r"|debt|obligations?|municipals?|tips|frn|mbs)\b",
    re.I,
)
_SPELT = {
    "USD": r"(us|u s|united states) dollars?",
    "EUR": "euros?",
    "GBP": r"(british |uk )?pounds?( sterling)?|sterling",
    "JPY": "(japanese )?yen",
    "CHF": "swiss francs?",
    "CAD": "canadian dollars?",
    "AUD": "australian dollars?",
    "HKD": "hong kong dollars?",
    "SEK": "swedish kron(a|or)",
    "NOK": "norwegian kroner?",
    "DKK": "danish kroner?",
}
_MONEY = (
    r"cash|barmittel|liquidität|liquidités|efectivo|curncy|currency|sweep|deposits?|margin|loan"
    r"|accrued|accruals?|receivables?|payables?|pending|unsettled|liabilities|collateral|overdraft"
    r"|kontostand|verrechnungskonto|money market|net other assets|other net assets"
)
_AROUND_MONEY = (
    r"and|or|of|in|at|net|less|other|assets|equivalents?|investments?|balances?|fund|ftx|activity"
    r"|dividends?|interest|income|fees?|expenses|trades?|sales|purchases|account|bank|held|free"
    r"|available|settled|debit|credit|management|performance|variation|initial|tax|foreign|base"
    r"|uninvested|reserves?|core|position|broker|insured|fdic|alternatives|offset|futures|tx"
)
_AT_PAR = re.compile(r"cash|deposit|sweep|liquid|gov(t|ernment)|treas|prime|reserve|stif", re.I)
_DERIVED = re.compile(r"\b(swaps?|warrants?|swaption)\b|\w (trs|cds|cfd)\b", re.I)
_FUTURE = re.compile(r"^/[A-Z]|\b(FUT|FUTURES?|E-?MINI)\b.*\d|\d COMDTY$")
_VAGUE = Words("type, class, category, typ, class of shares, holding type, investment type")


@lru_cache(maxsize=4096)
def kind_of_label(label: str) -> str | None:
    """None if the word is not known. A bond is known by its terms, as a bond fund is no bond."""
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", label).lower().replace("_", " ")
    if re.match(r"cash (and|&|und)", text):
        return "cash"
    for kind, pattern in _LABELS.items():
        if re.search(rf"\b({pattern})\b", text):
            return kind
    if re.search(r"\bderivatives?\b", text):
        return "other"
    return "asset" if _PRICED.search(text) or DEBT.search(text) else None


def is_heading(text: str) -> bool:
    """A line such as "Options" above its section. "CASH" or "GOLD" alone lacks its amount."""
    plural = fold(text).endswith("s") or fold(text) in ("equity", "fixedincome", "aktien")
    return plural and 4 < len(text) < 60 and kind_of_label(text) is not None


@lru_cache(maxsize=65_536)
def cash_currency(name: str) -> str:
    text = " ".join(re.findall(r"[^\W_]+", name))
    if match := re.search(rf"(?<![A-Z])({_CODE})(?![A-Z])", text.upper().replace("CASH", " ")):
        return match[1]
    return next((c for c, each in _SPELT.items() if re.search(rf"\b({each})\b", text, re.I)), "")


@lru_cache(maxsize=65_536)
def names_cash(name: str) -> bool:
    """Whether it has words for money and no others: "Margin Balance", but not "Cash America"."""
    text = " ".join(re.findall(r"[^\W\d_]+", name.lower()))
    if name in CURRENCIES or re.fullmatch(rf"({_CODE})cash|cash({_CODE})", text, re.I):
        return True
    if TICKER.fullmatch(name) and "cash" not in text.split() and text not in ("euro", "margin"):
        return False
    rest, n_found = re.subn(rf"\b({_MONEY}|{'|'.join(_SPELT.values())})\b", "", text)
    return n_found > 0 and not re.sub(rf"\b({_AROUND_MONEY}|{_CODE.lower()})\b", "", rest).strip()


def classify(sheet: Sheet, table: Table) -> None:
    kinds = {key.casefold(): kind for key, kind in sheet.source.kinds.items()}
    for each, label in zip(table.entries, _labels(sheet, table), strict=True):
        each.label = label or each.section
        if _is_mixed(each.label) and each.label.casefold() not in kinds:
            each.label = label = ""
        if kind := kinds.get(each.asset.casefold()) or kinds.get(each.label.casefold()):
            each.kind, each.basis = kind, "setting"
        else:
            each.kind, each.basis = _kind(each, label)
        _complete_terms(each)
        unit_price = abs(each.value / each.quantity) if each.quantity else nan
        doubtful = each.kind == "cash" and not each.basis and each.asset in ("USD", "CASH")
        if doubtful and (unit_price < 0.5 or unit_price > 2):
            raise Doubt(
                f"{sheet.at(each)}: {quoted(each.asset)} may be cash, or the security with that "
                "ticker.",
                f'kinds = {{ {quoted(each.asset)} = "cash" }} or "asset"',
            )


def _labels(sheet: Sheet, table: Table) -> list[str]:
    place = table.roles.get("kind")
    labels = [each.cell(place) for each in table.entries]
    # To some brokers "Type" is the account's: Cash or Margin.
    if place is not None and not sheet.source.kind_column and table.header[place] in _VAGUE:
        found = {label: kind_of_label(label) for label in labels}
        known = set(found.values())
        mostly_cash = 2 * sum(found[label] == "cash" for label in labels) > len(labels)
        if known <= {"cash", None} and (mostly_cash or "margin" in map(str.lower, found)):
            return [""] * len(labels)
        if "asset" not in known or 2 * sum(not found[each] for each in labels) > len(labels):
            return [label if found[label] else "" for label in labels]  # styles, or the like
    return labels


def _kind(entry: Entry, own_label: str) -> tuple[str, str]:
    """With its basis. Terms outrank a label, and an unknown label could hide a derivative."""
    asset, name, terms = entry.asset, entry.text("name"), entry.terms
    said = (kind_of_label(entry.label) or "other") if entry.label else None
    is_debt = bool(DEBT.search(entry.label))
    spelt = f"{asset} {name}"
    if said == "other" and kind_of_label(entry.label) and "deriv" not in entry.label.lower():
        return "other", "label"
    is_share = said == "asset" and TICKER.fullmatch(asset)
    if _DERIVED.search(spelt) and not (is_share or re.search("etf|fund|ucits", spelt, re.I)):
        return "other", ""
    if said == "forward" or (
        re.search(r"\b(fwd|forward)\b", spelt, re.I) and "against" in forward_terms(spelt)
    ):
        return "forward", "label"
    struck = terms.get("right") or (terms.get("strike") and not terms.get("against"))
    if said == "option" or struck or option_terms(asset) or option_terms(name):
        return "option", "label"
    if terms.get("against"):
        return "forward", "label"
    if said == "future" or (said == "cash" and own_label):
        return said, "label"
    described = bond_terms(asset) or bond_terms(name)
    has_terms = "maturity" in terms and ("coupon" in terms or is_debt)
    if (has_terms or described or (is_debt and terms.get("coupon"))) and (
        said != "asset" or is_debt or has_terms
    ):
        return "bond", "label"
    if said != "cash" and _is_per_hundred(entry):
        return "bond", "label"
    if (said != "asset" or not own_label) and (said == "cash" or _is_cash(entry)):
        return "cash", "label" if said == "cash" or (name and names_cash(name)) else ""
    if re.fullmatch(r"[A-Z]{3}XX\**", asset) and not abs(entry.price - 1) > 0.01:
        return "cash", ""  # the tickers of American money market funds
    if said:
        return said, "label" if kind_of_label(entry.label) else ""
    levered = entry.multiplier != 1 and not isnan(entry.multiplier)
    unvalued = not abs(entry.value) > 0 and abs(entry.notional) > 0
    by_name = _FUTURE.search(asset.upper()) or (name and _FUTURE.search(name.upper()))
    is_future = by_name and not re.search("etf|fund|etn", spelt, re.I)
    return "future" if levered or unvalued or is_future or "expiry" in terms else "asset", ""


def _is_cash(entry: Entry) -> bool:
    name = entry.text("name")
    if entry.asset in CURRENCIES or entry.asset == "CASH":  # NOK may be Nokia
        plain = not name or name == entry.asset or names_cash(name)
        return plain or near(entry.value, entry.quantity, 0.001) or isnan(entry.quantity)
    if names_cash(entry.asset):
        return True
    at_par = not abs(entry.price - 1) > 0.01 and not abs(entry.value - entry.quantity) > 1
    counted = entry.price == 1 or near(entry.value, entry.quantity, 0.001)
    spelt = f"{entry.asset} {name}"
    is_fund = re.search(r"money (market|mkt)|\bmmf\b|^\w*(CASH|CORE)\*\* ", spelt, re.I)
    return at_par and bool(is_fund or names_cash(name) or (counted and _AT_PAR.search(spelt)))


def _is_per_hundred(entry: Entry) -> bool:
    """Quantity times price is a hundred times the value, and not because the price is in pence."""
    said = f"{entry.asset} {entry.text('name')} {entry.text('price')}"
    is_debt = "%" in said or DEBT.search(re.sub(r"(?i)\b(corp|etf|fund)\b", "", said))
    is_listed = TICKER.fullmatch(entry.asset) or entry.text("currency").upper() == "GBX"
    return bool(is_debt and not is_listed and near(entry.counted / 100, entry.value, 0.07))


@lru_cache(maxsize=4096)
def _is_mixed(label: str) -> bool:
    """As "Fixed Income & Cash" is, which says nothing of one line."""
    first, *others = re.split(r" (?:and|&|und) |/", label, flags=re.I)
    kinds = {kind_of_label(each) for each in (first, *others)} - {None}
    return len(kinds) > 1 and (first.lower().endswith("s") or bool(DEBT.search(first)))


def _complete_terms(entry: Entry) -> None:
    """Its columns outrank its symbol, and its symbol its description."""
    asset, name = entry.asset, entry.text("name")
    if entry.kind == "option":
        entry.terms = option_terms(name) | option_terms(asset) | entry.terms
        if TICKER.fullmatch(asset):
            entry.terms.setdefault("underlying", asset)
        if right := re.search(r"\b(call|put)s?\b", entry.label.lower()):
            entry.terms.setdefault("right", right[1])
        if not isnan(entry.multiplier):
            entry.terms["multiplier"] = entry.multiplier
        for size in (SHARES_A_CONTRACT, 1000.0, 50.0, 10.0):
            if near(abs(entry.quantity * entry.price * size), abs(entry.value), 0.02):
                entry.terms.setdefault("multiplier", size)
    elif entry.kind == "forward":
        bought = {"currency": asset} if asset in CURRENCIES else {}
        entry.terms = bought | forward_terms(name) | forward_terms(asset) | entry.terms
        if entry.notional == entry.value and not isnan(entry.quantity):
            entry.notional = nan  # some funds repeat the gain there
    elif entry.kind == "bond":
        entry.terms = bond_terms(name) | bond_terms(asset) | entry.terms
        is_callable = entry.text("call") or entry.text("callable").lower() in ("y", "yes", "true")
        full, worst = (loose_number(entry.text(each), ".") for each in ("yield", "worst"))
        is_callable = is_callable or full - worst > 0.015  # more than rounding
        words = f"{asset} {name} {entry.label} {entry.text('feature')} {entry.text('coupon')}"
        if feature := bond_feature(words) or (is_callable and "callable"):
            entry.terms["feature"] = feature
    else:
        entry.terms = {}


def may_be_issuer(name: str) -> bool:
    is_plain = TICKER.fullmatch(name) or not re.search(r"\d", name)
    return bool(is_plain) and not re.fullmatch(r"[A-Z]+\d+[A-Z]?", name)
