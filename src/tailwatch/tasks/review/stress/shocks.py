"""A user's shocks as moves of the risk factors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.limits import StressTest
from tailwatch.tasks.ingest.levels import maturity_of, node_name
from tailwatch.tasks.market import Market, ScenarioSet
from tailwatch.tasks.market.currencies import cash_currency, cash_name
from tailwatch.tasks.market.factors import LEVELS
from tailwatch.tasks.market.groups import named_groups
from tailwatch.tasks.review.stress.past import FEWEST_SPANS, Past, following

Moves = dict[str, float]  # by factor
LARGEST_RATE_SHOCK = 0.2


def _currency(code: str, size: float, market: Market) -> Moves:
    """A fall of the base currency is a rise of all the others."""
    code, known = code.upper(), [*market.foreign_cash, *filter(None, [market.currency])]
    if code not in known:
        raise InputError(f"No asset or cash is in {code}. {nearest(code, known) if known else ''}")
    if code != market.currency:
        return {cash_name(code): size}
    if size == -1.0:
        raise InputError("The base currency cannot lose all its value.")
    return {cash_name(each): 1.0 / (1.0 + size) - 1.0 for each in market.foreign_cash}


def _level(kind: str, name: str, size: float, market: Market) -> Moves:
    """A whole curve, one of its maturities, a spread or a volatility, whether needed or not."""
    known = [each for each in market.levels if each.startswith(f"{kind}:")]
    if kind == "volatility":  # an option with no series goes by its underlying
        known += [f"{kind}:{each}" for each in (*market.assets, *market.foreign_cash)]
    elif abs(size) > LARGEST_RATE_SHOCK:
        raise InputError(f"{size:g} is too large. 0.01 adds 100 basis points.")
    if kind == "curve":
        currency, _, maturity = name.upper().partition(":")
        years = maturity_of(maturity)
        name = node_name(currency, years).removeprefix("curve:") if years else name.upper()
        if currency in market.curves:  # and then only its key maturities count
            known = [each for each in known if each in market.columns or currency not in each]
    if not (found := [each for each in known if f"{each}:".startswith(f"{kind}:{name}:")]):
        names = [each.partition(":")[2] for each in known]
        raise InputError(f"The desk has no such {kind}. {nearest(name, names) if names else ''}")
    return dict.fromkeys(found, size if kind == "volatility" else float(np.expm1(size)))


# By the word before the colon. Each gives the moves for the rest of the key and a size, or raises
# an InputError. With any of these, the other factors stay flat unless they are told to follow.
FORMS: dict[str, Callable[[str, float, Market], Moves]] = {
    "fx": _currency,
    **{kind: partial(_level, kind) for kind in LEVELS},
}


@dataclass(frozen=True)
class Shocks:
    market: Market
    drivers: list[list[str]]  # the factors of each key
    direct: Moves  # theirs, and those of the prices that are quoted in a shocked currency
    follows: bool

    @classmethod
    def of(cls, name: str, test: StressTest, market: Market) -> "Shocks":
        """The narrowest key has the last word on a factor, as an asset has over its group."""
        keys = [_read_key(f"stress.{name}", *each, market) for each in test.shocks.items()]
        direct: Moves = {}
        owners: dict[str, int] = {}
        for place in sorted(range(len(keys)), key=lambda place: _rank(*keys[place])):
            direct |= keys[place][1]
            owners |= dict.fromkeys(keys[place][1], place)
        for factor in market.factors:
            cash = cash_name(factor.currency or "")
            if factor.kind == "price" and cash in owners and keys[owners[cash]][0] != "group":
                own = direct.get(factor.name, 0.0)  # in its own currency
                direct[factor.name] = (1.0 + own) * (1.0 + direct[cash]) - 1.0
        owners = {name: at for name, at in owners.items() if _has_history(name, market)}
        drivers = [[f for f, owner in owners.items() if owner == at] for at in range(len(keys))]
        others = test.others or ("flat" if any(sort == "form" for sort, _ in keys) else "follow")
        return cls(market, list(filter(None, drivers)), direct, others == "follow")

    def alone(self) -> ScenarioSet:
        return replace(one_scenario(self.market, self.direct), moves_volatility=False)

    def followed(self, past: Past, names: Sequence[str], as_of: date) -> ScenarioSet:
        """With these factors following, if any may."""
        fixed = {name: self.direct[name] for each in self.drivers for name in each}
        fixed |= {n: m for n, m in self.direct.items() if not _has_history(n, self.market)}
        if not (self.follows and self.drivers):
            return self.alone()
        if not (free := [each for each in names if each not in fixed]):
            return one_scenario(self.market, self.direct)
        histories = [past.history(each, as_of) for each in self.drivers]
        shocked = np.column_stack([history.moves.mean(axis=1) for history, _ in histories])
        first = max(int(proxied.all(axis=1).argmin()) for _, proxied in histories)
        rows = slice(max(min(first, len(shocked) - FEWEST_SPANS), 0), None)
        sizes = np.array([np.mean([fixed[name] for name in each]) for each in self.drivers])
        moves = following(past.history(free, as_of)[0].moves[rows], shocked[rows], sizes)
        return one_scenario(self.market, dict(zip(free, moves.tolist(), strict=True)) | fixed)


def one_scenario(market: Market, moves: Mapping[str, float]) -> ScenarioSet:
    return ScenarioSet(market.factors.named(moves), np.array([list(moves.values())]))


def _has_history(name: str, market: Market) -> bool:
    return name in market.columns or name.partition(":")[0] not in LEVELS


def _rank(sort: str, moves: Moves) -> int:
    return 0 if sort == "group" else 1 if len(moves) > 1 else 2


def _read_key(setting: str, key: str, size: float, market: Market) -> tuple[str, Moves]:
    """Whether it is a form, a single factor or a group; and its moves."""
    word, _, rest = (part.strip() for part in key.partition(":"))
    if rest and (form := FORMS.get(word.lower())):
        try:
            return "form", form(rest, size, market)
        except InputError as error:
            if word.lower() not in market.descriptions.attributes:  # it may be a group
                raise InputError(f'{setting}: "{key}": {error}') from None
    if key in market.columns:
        return "factor", {key: size}
    if (code := cash_currency(key) or key) in market.foreign_cash:
        return "factor", {cash_name(code): size}
    groups = named_groups(key, market, setting).values()
    return "group", {asset: size for assets in groups for asset in sorted(assets)}
