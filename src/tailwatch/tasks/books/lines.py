"""One line of a positions file, valued through time in the base currency."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailwatch.errors import InputError
from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.tasks.books.book import Instrument
from tailwatch.tasks.books.pricing.lines import Priced, price_line
from tailwatch.tasks.books.pricing.marks import Closes, UnpricedError
from tailwatch.tasks.books.pricing.needs import currency_of
from tailwatch.tasks.books.spellings import near_match
from tailwatch.tasks.ingest.terms import SHARES_A_CONTRACT, TERMS, from_json, make_terms
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.asset_series import AssetSeries
from tailwatch.tasks.market.currencies import major, no_rate

DISAGREEMENT = 0.2


@dataclass(frozen=True)
class Line:
    instrument: Instrument
    quantity: float  # as the file gives it, or NaN
    weight: float  # likewise
    exposure: FloatArray  # money at risk on each day; NaN if the file gives only a weight
    value: FloatArray  # its part of net asset value
    doubt: str | None = None
    unconverted: str | None = None  # the line's foreign currency, if its prices count as the base
    priced: Priced | None = None
    lacks: str | None = None  # why a bond, an option or a forward could not be priced

    @property
    def asset(self) -> str:
        return self.instrument.name


@dataclass(frozen=True)
class Valuation:
    """Of the lines that were held on the row `held_on`, on each of `rows`."""

    market: Market
    file: str
    rows: IntArray
    held_on: int
    is_dated: bool

    @cached_property
    def types(self) -> dict[str, str]:
        """The assets file's word on what is cash or a future."""
        of_type = self.market.descriptions.of_type
        return {asset: kind for kind in ("cash", "future") for asset in of_type(kind)}

    @cached_property
    def multipliers(self) -> dict[str, str]:
        return self.market.descriptions.column("multiplier")

    @cached_property
    def currencies(self) -> dict[str, str]:
        return self.market.descriptions.column("currency")

    @cached_property
    def closes(self) -> Closes:
        return Closes(self.market, np.append(self.held_on, self.rows))

    def lines(self, table: pd.DataFrame) -> list[Line]:
        """Instruments that share a name and not their terms are numbered."""
        found, linear = [], set(table["asset"][~table["kind"].isin(TERMS)])
        terms_of: dict[str, list[str]] = defaultdict(list)
        for row in table.itertuples():
            if row.kind in TERMS and self.market.curves:
                if row.terms not in (known := terms_of[row.asset]):
                    known.append(row.terms)
                if number := known.index(row.terms) + (row.asset in linear):
                    row = row._replace(asset=f"{row.asset} ({number + 1})", is_priced=False)
            found.append(self.line(row))
        return found

    def line(self, row: Any) -> Line:
        column = (
            self.market.series[self.market.columns[row.asset]] if self._is_priced(row) else None
        )
        kind = row.kind if row.kind in TERMS else self.types.get(row.asset, row.kind)
        if kind in TERMS:
            try:
                return self._repriced(row)
            except UnpricedError as error:
                return replace(
                    self._with_terms(row, column if row.is_priced else None), lacks=str(error)
                )
        if kind == "cash":
            return self._cash(row)
        if kind == "other":
            value = self._money(row.value, row.currency, row.asset)
            other = Instrument(row.asset, "other", (), row.currency or None, row.label)
            return Line(other, row.quantity, row.weight, value, value)
        if kind == "future":
            return self._future(row, column)
        multiplier = self._multiplier(row)
        size = row.quantity * (1.0 if np.isnan(multiplier) else multiplier)
        value, doubt = self._exposure(row, column, size, row.value)
        if np.isnan(value).any():
            value = self._money(size * row.price, row.market or row.currency, row.asset)
        if np.isnan(value).any() and np.isnan(row.weight):
            why = "only returns" if column else "no prices"
            raise InputError(
                f"{self.file} holds {row.quantity:,g} of {row.asset}, which has {why}, so its "
                "value is not known. Add its prices, or give its value in that file."
                f"{near_match([row.asset], self.market.assets)}"
            )
        asset = Instrument(
            row.asset, "asset", ((row.asset, 1),), column.currency if column else None
        )
        return Line(asset, row.quantity, row.weight, value, value, doubt, self._unconverted(row))

    def _repriced(self, row: Any) -> Line:
        stated, curves = from_json(row.terms), self.market.curves
        base = self.market.currency or (next(iter(curves)) if len(curves) == 1 else None)
        currency, terms = (
            currency_of(row, stated, self.currencies, base),
            make_terms(row.kind, stated),
        )
        assert terms
        worth = self._money(row.value, row.currency, row.asset, np.array([self.held_on]))[0]
        found = price_line(row, terms, currency, worth, self.closes, DISAGREEMENT)
        risks = ((row.asset, 1),)
        held = Instrument(row.asset, row.kind, risks, currency, row.label, found.contract.terms)
        weight = np.nan if row.kind == "forward" else row.weight
        return Line(
            held, row.quantity, weight, found.exposure, found.value, found.doubt, None, found
        )

    def _with_terms(self, row: Any, column: AssetSeries | None) -> Line:
        """At the file's value, or else its quote. Only a bond with its own prices is measured."""
        stated = from_json(row.terms)
        currency = row.market or stated.get("currency") or row.currency or self.market.currency
        unit = np.nan  # the value of a quantity of one, at a price of one
        if row.kind == "bond":
            unit, stated["currency"] = 0.01, major(currency or "")[0] or None
        elif row.kind == "option":
            unit = stated.get("multiplier", SHARES_A_CONTRACT)
        else:
            currency = row.currency or self.market.currency
        doubt, risks = None, ((row.asset, 1),) if column else ()
        if column:
            own = self._multiplier(row)
            size = row.quantity * (unit if np.isnan(own) or own == 1 else own)
            value, doubt = self._exposure(row, column, size, row.value)
        elif np.isnan(row.value):
            value = self._money(row.quantity * row.price * unit, currency or "", row.asset)
        else:
            value = self._money(row.value, row.currency, row.asset)
        terms = make_terms(row.kind, stated)
        held = Instrument(row.asset, row.kind, risks, currency or None, row.label, terms)
        return Line(held, row.quantity, row.weight, value, value, doubt)

    def _unconverted(self, row: Any) -> str | None:
        quoted = (row.market if self._is_priced(row) else "") or row.currency
        is_foreign = (
            quoted and self.market.currency and major(quoted) != (self.market.currency, 1.0)
        )
        return quoted if is_foreign and row.asset not in self.currencies else None

    def _is_priced(self, row: Any) -> bool:
        column = self.market.columns.get(row.asset)
        return column is not None and all(len(p.days) for p in self.market.series[column].parts)

    def _cash(self, row: Any) -> Line:
        currency = row.currency or self.currencies.get(row.asset, "")
        amount = row.quantity if np.isnan(row.value) else row.value
        value = self._money(amount, currency, row.asset)
        foreign = self._foreign_cash(currency, row.asset)
        risks = ((foreign.name, 1),) if foreign else ()
        cash = Instrument(row.asset, "cash", risks, currency or self.market.currency)
        return Line(cash, amount, row.weight, value, value)

    def _future(self, row: Any, column: AssetSeries | None) -> Line:
        size = row.quantity * self._multiplier(row)
        notional, doubt = self._exposure(row, column, size, row.notional)
        weight = row.weight if np.isnan([row.quantity, row.value, row.notional]).all() else np.nan
        if np.isnan(notional).any() and np.isnan(weight):
            raise InputError(
                f"{self.file}: the future {row.asset} counts at its notional, which is not known. "
                'Add a "notional" column, or prices and a "multiplier" here or in the assets file.'
            )
        value = np.nan_to_num(self._money(row.value, row.currency, row.asset))
        # Some brokers show the notional as a future's value. It is no part of net asset value.
        if abs(value[0]) > 0.5 * abs(notional[0]):
            value = np.zeros(len(self.rows))
        if column and self.is_dated:
            value = value + self._gain_since(column, notional)
        risks = [(row.asset, 1)]
        # Only a future's gain is in its currency, not its notional.
        if column and column.currency and (cash := self._foreign_cash(column.currency, row.asset)):
            risks.append((cash.name, -1))
        future = Instrument(row.asset, "future", tuple(risks), column.currency if column else None)
        return Line(future, row.quantity, weight, notional, value, doubt, self._unconverted(row))

    def _gain_since(self, column: AssetSeries, notional: FloatArray) -> FloatArray:
        """Of a future that is carried beyond its file's date, whose cash cannot have it yet."""
        then = np.array([self.held_on])
        prices = [
            column.value(rows, self.held_on) / column.rate(rows) for rows in (then, self.rows)
        ]
        gain = np.nan_to_num(notional * (1.0 - prices[0] / prices[1]))
        return np.where(self.rows > self.held_on, gain, 0.0)

    def _exposure(
        self, row: Any, column: AssetSeries | None, size: float, stated: float
    ) -> tuple[FloatArray, str | None]:
        """From a number of units and from a stated amount, of which either may be NaN."""
        if column is None:
            return self._money(stated, row.currency, row.asset), None
        then = np.array([self.held_on])
        unit, unit_then = column.value(self.rows, self.held_on), column.value(then, self.held_on)[0]
        counted = np.nan if column.is_returns else size * unit_then
        currency = self._currency_that_fits(row, stated, counted)
        stated_then = self._money(stated, currency, row.asset, then)[0]
        doubt = None
        if abs(counted - stated_then) > DISAGREEMENT * abs(stated_then):
            doubt = (
                f"{self.file} values it at {stated_then:,.0f}, but its quantity at the close gives "
                f"{counted:,.0f}. The {'first' if self.is_dated else 'second'} is used. Check its "
                "currency, unit and price column."
            )
        elif np.isnan(counted + stated_then) and row.price > 0 and not column.is_returns:
            close = unit_then / column.unit / column.rate(then)[0]
            if min(abs(row.price * each / close - 1) for each in (1, 100, 0.01)) > DISAGREEMENT:
                doubt = (
                    f"{self.file} prices it at {row.price:,.2f}, but its close is {close:,.2f}. "
                    "Check that these are the same security."
                )
        if self.is_dated and not np.isnan(stated_then):
            # A stated value is right even if that day's price proves to be a bad print.
            sound = column.sound_rows(self.held_on, self.rows)
            stated_now = self._money(stated, currency, row.asset, sound)
            return stated_now * unit / column.value(sound, self.held_on), doubt
        if np.isnan(counted):
            return self._money(stated, row.currency, row.asset), None
        return size * unit, doubt

    def _currency_that_fits(self, row: Any, stated: float, counted: float) -> str:
        """A column of currencies may be the price's, with the value in pounds or in the base."""
        if not row.currency or not abs(stated * counted) > 0:
            return str(row.currency)
        then, codes = np.array([self.held_on]), (row.currency, major(row.currency)[0], "")
        gaps = [abs(self._money(stated, each, row.asset, then)[0] / counted - 1) for each in codes]
        best = int(np.argmin(gaps))
        return str(codes[best if gaps[0] > DISAGREEMENT and gaps[best] < DISAGREEMENT / 5 else 0])

    def _money(
        self, amount: float, currency: str, holder: str, rows: IntArray | None = None
    ) -> FloatArray:
        rows = self.rows if rows is None else rows
        if np.isnan(amount) or not currency:
            return np.full(len(rows), amount)
        foreign = self._foreign_cash(currency, holder)
        return amount * major(currency)[1] * (foreign.rate(rows) if foreign else np.ones(len(rows)))

    def _foreign_cash(self, currency: str, holder: str) -> AssetSeries | None:
        code = major(currency)[0]
        if not code or code == self.market.currency:
            return None
        if code not in self.market.foreign_cash:
            raise no_rate(code, self.market.currency, f"{holder} in {self.file}")
        return self.market.foreign_cash[code]

    def _multiplier(self, row: Any) -> float:
        if not np.isnan(row.multiplier) or row.asset not in self.multipliers:
            return float(row.multiplier)
        try:
            return float(self.multipliers[row.asset])
        except ValueError:
            raise InputError(
                f"The assets file gives {row.asset} the multiplier "
                f'"{self.multipliers[row.asset]}". Write a plain number, such as 50 or 0.25.'
            ) from None
