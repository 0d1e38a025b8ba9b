"""Bonds and currency forwards: fixed payments, discounted on their currency's curve."""

import re
from dataclasses import replace
from datetime import date
from typing import cast

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.pricing.curves import DAYS_A_YEAR
from tailwatch.riskmodels.pricing.flows import present_values, rate_for, yield_and_duration
from tailwatch.riskmodels.pricing.schedules import DayCount, Schedule, schedule
from tailwatch.tasks.books.pricing.marks import Closes, Marks, Quote, UnpricedError, blank, require
from tailwatch.tasks.ingest.terms import Bond, Forward
from tailwatch.tasks.market.levels import usual_frequency
from tailwatch.tasks.market.series import Days

BASIS_POINT = 1e-4
# An issuer's own moves grow with its spread (Ben Dor and others, 2007), and even the best has some.
LEAST_ISSUER_SCALE = 0.5
LARGEST_COUPON = 60.0
LARGEST_DISCOUNT = 30.0  # a bill quoted below this is quoted as a discount, in percent a year
_DAY_COUNTS: dict[str, DayCount] = {
    r"(actact|aa)(isma|icma|bond)?": "act/act",
    r"30u?360(us|bond|nasd|bondbasis)?|bondbasis": "30/360",
    r"30e360|30360(e|eu|icma|isma|european)|eurobondbasis": "30e/360",
    r"a(ct)?360": "act/360",
    r"a(ct)?365(f|fixed)?": "act/365",
}


def plan_of(bond: Bond, first: date) -> Schedule:
    """Of a bond whose terms are complete."""
    assert bond.maturity
    count = cast(DayCount, bond.day_count)
    return schedule(
        bond.coupon or 0.0, bond.maturity, bond.frequency or 1, count, bond.issued, first.year
    )


def mark_bond(name: str, given: Bond, quote: Quote, closes: Closes) -> tuple[Bond, Marks]:
    """At its latest quote's spread over the curve, which then moves as its named spread does."""
    bond, days = _completed(given), closes.days
    currency, index = bond.currency or "", closes.level(f"spread:{bond.spread}")
    if bond.spread and index is None:
        raise UnpricedError(f'data.spreads has no series "{bond.spread}"')
    index = np.zeros(len(days)) if index is None else index
    rows, clean = closes.quotes(name, quote.price)
    then, size = closes.on(rows), closes.fx(currency) / 100
    plan = plan_of(bond, min(days.min(), then.days.min()).item())
    clean = clean_price(bond, clean, then.days)
    full = np.where(np.isnan(clean), quote.worth / size[0], clean + plan.accrued(then.days))
    if (full <= 0).any():
        raise UnpricedError("its price is not positive")
    earlier = then.level(f"spread:{bond.spread}")
    moved = 0.0 if earlier is None else index - earlier
    spread = rate_for(full, *_discounted(plan, currency, then)) + moved
    spread = np.where(np.isfinite(spread), spread, index)
    values, times = _discounted(plan, currency, closes)
    values = present_values(values, times, spread[:, None])

    marks, dirty = blank(len(days)), values.sum(axis=1)
    marks["accrued"], marks["spread"], marks["size"] = plan.accrued(days), spread, size
    marks["price"], marks["is_quote"] = dirty - marks["accrued"], (rows == closes.rows) & (full > 0)
    marks["worth"] = marks["exposure"] = dirty * size
    marks["paid"] = size * (((times <= 0) & (times[0] > 0)) @ plan.payments)
    marks["dv01"] = BASIS_POINT * size * (values * times).sum(axis=1)
    periods = plan.periods_to_payments(days)
    found = yield_and_duration(dirty, plan.payments, periods, plan.frequency)
    marks["yield"], marks["modified_duration"] = found
    if bond.spread:
        marks["issuer_scale"] = np.maximum(
            spread / np.maximum(index, 10 * BASIS_POINT), LEAST_ISSUER_SCALE
        )
    return bond, marks


def clean_price(bond: Bond, quotes: FloatArray | float, days: Days) -> FloatArray:
    left = (np.datetime64(bond.maturity) - days).astype(float)
    is_discount = (quotes < LARGEST_DISCOUNT) & (left <= 366) & (not bond.coupon)
    return np.where(is_discount, 100 - quotes * left / 360, quotes)


def mark_forward(forward: Forward, closes: Closes) -> Marks:
    """`size` and `spot` are the base currency's units for one bought and for one sold."""
    require(forward, "currency", "against", "strike", "maturity")
    if closes.market.currency is None:
        raise UnpricedError("data.currency is not set")
    marks = blank(len(closes.days))
    left = (np.datetime64(forward.maturity) - closes.days).astype(float) / DAYS_A_YEAR
    times, legs = np.maximum(left, 0.0), []
    for field, currency in (("size", forward.currency or ""), ("spot", forward.against or "")):
        marks[field] = closes.fx(currency)
        legs.append(marks[field] * np.exp(-closes.curve(currency).at(times[:, None])[:, 0] * times))
    marks["price"] = legs[0] / legs[1]
    # A rate written upside down would put a gain of the whole notional into net asset value.
    strike, price = forward.strike or 0.0, marks["price"][0]
    gap = abs(np.log(strike / price)) if strike > 0 else np.inf
    if gap > 1 or gap > 3 * abs(np.log(strike * price)) + 0.1:
        raise UnpricedError(f"its strike is not in {forward.against} for one {forward.currency}")
    worth = legs[0] - strike * legs[1]
    marks["worth"], marks["paid"] = np.where(left > 0, worth, 0.0), np.where(left > 0, 0.0, worth)
    marks["exposure"] = np.where(left > 0, marks["size"], 0.0)
    marks["dv01"] = BASIS_POINT * times * worth
    return marks


def issuer_of(name: str) -> str:
    """A CUSIP's first six characters, also inside an ISIN; or else the name before its coupon."""
    name = re.split(r"\s+[\d(\[]", name.upper())[0]
    match = re.fullmatch(r"(?:US|CA)(\w{6})\w{3}\d|(\d\w{5})\w\w\d?", name)
    return match[1] or match[2] if match else name


def _discounted(plan: Schedule, currency: str, closes: Closes) -> tuple[FloatArray, FloatArray]:
    times = (plan.dates[1:] - closes.days[:, None]).astype(float) / DAYS_A_YEAR
    return present_values(plan.payments, times, closes.curve(currency).at(times)), times


def _completed(bond: Bond) -> Bond:
    require(bond, "coupon", "maturity")
    if not 0 <= (bond.coupon or 0) <= LARGEST_COUPON:
        raise UnpricedError(f"its coupon of {bond.coupon:g} is no percent a year")
    if bond.frequency == 0 and bond.coupon:
        raise UnpricedError("it has a coupon and a frequency of 0")
    count: str = "30/360" if bond.spread and bond.currency == "USD" else "act/act"
    if bond.day_count:
        text = re.sub(r"[^a-z\d]", "", bond.day_count.lower().replace("actual", "act"))
        count = next((n for pattern, n in _DAY_COUNTS.items() if re.fullmatch(pattern, text)), "")
    if not count:
        raise UnpricedError(f"its day count is none of {', '.join(_DAY_COUNTS.values())}")
    frequency = bond.frequency or usual_frequency(bond.currency or "")
    return replace(bond, frequency=frequency, day_count=count)
