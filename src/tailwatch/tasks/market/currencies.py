"""Each currency's value in the base currency, from whatever pairs the desk has."""

from collections import deque
from collections.abc import Container, Iterable

from tailwatch.errors import InputError

# Quoted in hundredths. Letter case is all that tells GBp from GBP.
_MINOR = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS", "USX": "USD"}
_MINOR_WORDS = {"PENCE": "GBP", "GBPENCE": "GBP", "P": "GBP"}
Leg = tuple[str, int]  # a pair, and 1 to multiply by its rate or −1 to divide


def major(currency: str) -> tuple[str, float]:
    """The currency's main unit, and how much of it one quoted unit is."""
    code = currency.strip()
    unit = _MINOR.get(code) or (_MINOR | _MINOR_WORDS).get(code.upper())
    return (unit, 0.01) if unit else (code.upper(), 1.0)


def cash_name(currency: str) -> str:
    return f"{currency} cash"


def cash_currency(name: str) -> str | None:
    """EUR of "EUR cash", and None of any other kind of name."""
    return name[:3] if name[3:] == cash_name("") and name[:3].isupper() else None


def factor_name(name: str, known: Container[str]) -> str:
    """The code EUR means "EUR cash" everywhere, unless it has prices of its own."""
    return cash_name(name) if name not in known and cash_name(name) in known else name


def base_currency(setting: str | None, in_use: Iterable[str]) -> str | None:
    """As set, or else the one currency that the assets are in."""
    if setting:
        return setting
    found = sorted(in_use)
    if len(found) > 1:
        raise InputError(
            f"The assets are in {', '.join(found)}. Name the currency that risk is measured in, "
            f'under [data]: currency = "{found[0]}", and give exchange rates in data.rates.'
        )
    return found[0] if found else None


def route(currency: str, base: str, pairs: Iterable[str]) -> list[Leg] | None:
    """The fewest rates that turn one unit of `currency` into `base`."""
    links: dict[str, list[tuple[str, Leg]]] = {}
    for pair in sorted(pairs):
        first, second = pair.split("/")
        links.setdefault(first, []).append((second, (pair, 1)))
        links.setdefault(second, []).append((first, (pair, -1)))
    routes: dict[str, list[Leg]] = {currency: []}
    queue = deque([currency])
    while queue:
        here = queue.popleft()
        for there, leg in links.get(here, ()):
            if there not in routes:
                routes[there] = [*routes[here], leg]
                queue.append(there)
    return routes.get(base)


def no_rate(currency: str, base: str | None, holder: str) -> InputError:
    if base is None:
        return InputError(
            f"{holder} is in {currency}, and the desk has no base currency. Under [data], write "
            f'currency = "{currency}", or name another and give exchange rates in data.rates.'
        )
    return InputError(
        f"{holder} is in {currency}, and data.rates has no rate that leads from {currency} to "
        f"{base}. Add {currency}{base}, or the rates of both against a third currency."
    )
