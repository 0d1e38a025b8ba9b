"""The holdings of a book that are valued anew in each scenario."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.pricing.curves import DAYS_A_YEAR, Curve, node_weights
from tailwatch.riskmodels.pricing.flows import Flows, discount_changes
from tailwatch.tasks.books.pricing.bonds import clean_price, issuer_of, plan_of
from tailwatch.tasks.books.pricing.marks import Marks
from tailwatch.tasks.books.pricing.options import option_gains, volatility_factor
from tailwatch.tasks.ingest.levels import node_name
from tailwatch.tasks.ingest.terms import Bond, Forward, Option, Terms
from tailwatch.tasks.market.currencies import cash_name
from tailwatch.tasks.market.scenarios import ScenarioSet
from tailwatch.tasks.market.series import Mask

AT_A_TIME = 128  # rows of scenarios, which keeps memory flat


class Contract(NamedTuple):
    name: str
    terms: Terms  # complete
    currency: str

    @property
    def kind(self) -> str:
        return type(self.terms).__name__.lower()

    @property
    def currencies(self) -> list[str]:
        """Those whose curves it needs."""
        if isinstance(self.terms, Forward):
            return [self.terms.currency or "", self.terms.against or ""]
        underlying = getattr(self.terms, "underlying", "")
        foreign = [underlying.removesuffix(cash_name(""))] * underlying.endswith(cash_name(""))
        return [self.currency, *foreign]


@dataclass(frozen=True)
class Repriced:
    """Bonds, options and forwards at one close, with all that is needed to value them again."""

    as_of: date
    contracts: tuple[Contract, ...]
    marks: Marks
    curves: Mapping[str, Curve]  # by currency

    @cached_property
    def places(self) -> dict[str, int]:
        return {each.name: place for place, each in enumerate(self.contracts)}

    def where(self, chosen: Mask) -> list[str]:
        return [self.contracts[place].name for place in np.flatnonzero(chosen)]

    def ended(self) -> list[str]:
        """Those that have matured or expired."""
        return self.where(~(self.marks["exposure"] > 0))

    def only(self, names: Iterable[str]) -> "Repriced | None":
        places = [self.places[name] for name in names if name in self.places]
        if places == list(range(len(self.contracts))):
            return self
        contracts = tuple(self.contracts[place] for place in places)
        return replace(self, contracts=contracts, marks=self.marks[places]) if places else None

    def beside(self, other: "Repriced | None") -> "Repriced":
        """With the instruments of the same day that it lacks."""
        if not (other and (new := other.only(other.places.keys() - self.places.keys()))):
            return self
        marks, curves = np.concatenate([self.marks, new.marks]), {**new.curves, **self.curves}
        return Repriced(self.as_of, self.contracts + new.contracts, marks, curves)

    def needs(self, contract: Contract) -> list[str]:
        """The names of the factors on which it depends, where the desk has them."""
        terms, found = contract.terms, list(map(cash_name, contract.currencies))
        found += [name for currency in contract.currencies for name in self._nodes[currency]]
        if isinstance(terms, Option):
            return [
                *found,
                terms.underlying or "",
                *[volatility_factor(terms)] * bool(terms.volatility),
            ]
        return (
            [*found, f"spread:{terms.spread}"]
            if isinstance(terms, Bond) and terms.spread
            else found
        )

    def gains(self, scenarios: ScenarioSet, mix: FloatArray | None = None) -> FloatArray:
        """(n_scenarios, n_contracts) for one unit of each weight; or (n_scenarios, 1) for a mix."""
        rows = np.zeros((len(self.contracts) if mix is None else 1, len(scenarios.moves)))
        moves = cache(partial(self._curve_moves, scenarios))

        def add(
            places: IntArray, table: FloatArray, changes: FloatArray, fx: FloatArray | float = 1.0
        ) -> None:
            """Each of these contracts gains its row of the table times the changes."""
            if mix is not None:
                rows[0] += fx * ((mix[places] @ table) @ changes)
                return
            # In order of last payment, so that short bonds skip the far end of the table.
            widths = table.shape[1] - (table[:, ::-1] != 0).argmax(axis=1)
            for some in np.array_split(np.argsort(widths), 1 + len(places) // AT_A_TIME):
                width = widths[some[-1]]
                gains = np.dot(table[some, :width], changes[:width])
                for place, gain in zip(places[some].tolist(), gains, strict=True):
                    rows[place] += fx * gain

        def rate_move(currency: str, time: float) -> FloatArray:
            maturities, changes = moves(currency)
            return np.asarray(changes @ node_weights(maturities, np.array([time]))[0])

        for (currency, spread), (places, flows) in self._flows.items():
            curve, years = self.curves[currency], scenarios.elapsed / DAYS_A_YEAR
            fx, (maturities, changes) = 1.0 + scenarios.move(cash_name(currency)), moves(currency)
            widening = np.log1p(scenarios.move(f"spread:{spread}"))
            table, today = flows.gathered(curve, years), flows.totals(flows.values(curve))
            for row, place in enumerate(places.tolist()) if scenarios.quotes else ():
                if (full := self._quoted(place, scenarios)) is not None:
                    table[row], table[row, 0] = 0.0, full
            used = np.flatnonzero(table.any(axis=0))
            discounts = discount_changes(maturities, changes + widening[:, None], used)
            add(places, table[:, used], discounts, fx)
            add(places, -today[:, None], np.ones((1, len(fx))))
            if spread and scenarios.is_forecast:
                durations = flows.totals(flows.values(curve) * flows.times)
                exposures, own = (
                    -durations * self.marks["issuer_scale"][places],
                    widening - widening.mean(),
                )
                for issuer, members in self._issuers(places).items():
                    shuffled = np.random.default_rng(zlib.crc32(issuer.encode())).permutation(own)
                    add(places[members], exposures[members, None], shuffled[None])
        for place, (name, terms, currency) in enumerate(self.contracts):
            if isinstance(terms, Option) and terms.expiry and (mix is None or mix[place]):
                left = (terms.expiry - self.as_of).days
                gains = option_gains(
                    name, terms, currency, self.marks[place], left, scenarios, rate_move
                )
                add(np.array([place]), np.ones((1, 1)), gains[None])
        return rows.T

    @cached_property
    def _nodes(self) -> dict[str, list[str]]:
        return {
            currency: [node_name(currency, each) for each in curve.maturities.tolist()]
            for currency, curve in self.curves.items()
        }

    def _curve_moves(self, scenarios: ScenarioSet, currency: str) -> tuple[FloatArray, FloatArray]:
        """The maturities that the set has, and their changes (n_scenarios, n_maturities)."""
        nodes = self._nodes[currency]
        has = np.array([name in scenarios.factors.columns for name in nodes])
        has |= not has.any()
        moves = np.column_stack([scenarios.move(name) for name in np.array(nodes)[has]])
        return self.curves[currency].maturities[has], np.log1p(moves)

    @cached_property
    def _flows(self) -> dict[tuple[str, str | None], tuple[IntArray, Flows]]:
        """By currency and named spread, in the base currency for one unit of each weight."""
        legs, today = defaultdict(list), np.datetime64(self.as_of)
        sizes, spots = (self.marks[name] / self.marks["exposure"] for name in ("size", "spot"))
        for place, (_, terms, currency) in enumerate(self.contracts):
            if isinstance(terms, Bond):
                plan = plan_of(terms, self.as_of)
                first = int(plan.dates.searchsorted(today, "right"))
                amounts = sizes[place] * plan.payments[first - 1 :]
                legs[currency, terms.spread].append((place, plan.dates[first:], amounts))
            elif isinstance(terms, Forward):
                end = np.array([terms.maturity], "datetime64[D]")
                legs[terms.currency or "", None].append((place, end, sizes[place : place + 1]))
                legs[terms.against or "", None].append(
                    (place, end, -(terms.strike or 0.0) * spots[[place]])
                )
        found = {}
        for key, each in legs.items():
            places, dates, amounts = zip(*each, strict=True)
            owners = np.repeat(np.arange(len(places)), list(map(len, dates)))
            times = (np.concatenate(dates) - today).astype(float) / DAYS_A_YEAR
            spreads = np.nan_to_num(self.marks["spread"][list(places)])[owners]
            found[key] = (
                np.array(places),
                Flows(owners, times, np.concatenate(amounts), spreads, len(places)),
            )
        return found

    def _issuers(self, places: IntArray) -> dict[str, list[int]]:
        members = defaultdict(list)
        for row, place in enumerate(places.tolist()):
            members[issuer_of(self.contracts[place].name)].append(row)
        return members

    def _quoted(self, place: int, scenarios: ScenarioSet) -> float | None:
        """A bond's full value at its quote, with what it has paid, for one unit of its weight."""
        (name, terms, _), mark = self.contracts[place], self.marks[place]
        if name not in scenarios.quotes or not isinstance(terms, Bond):
            return None
        plan, today = plan_of(terms, self.as_of), np.datetime64(self.as_of)
        end = np.array([today + scenarios.elapsed])
        paid = plan.payments[(today < plan.dates[1:]) & (plan.dates[1:] <= end)].sum()
        left = (clean_price(terms, scenarios.quotes[name], end) + plan.accrued(end)) * (
            end < plan.dates[-1]
        )
        return float((paid + left[0]) * mark["size"] / mark["exposure"])
