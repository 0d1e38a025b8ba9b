from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from tailwatch.riskmodels.pricing.curves import Curve, zero_from_par
from tailwatch.riskmodels.pricing.flows import Flows, discount_changes, rate_for, yield_and_duration
from tailwatch.riskmodels.pricing.schedules import schedule

COUNTS = {
    "act/act": ql.ActualActual(ql.ActualActual.ISMA),
    "30/360": ql.Thirty360(ql.Thirty360.USA),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
    "act/360": ql.Actual360(),
    "act/365": ql.Actual365Fixed(),
}


def bond_on(day, coupon, maturity, day_count="act/act", issued=None, frequency=2):
    issued = issued and date.fromisoformat(issued)
    found = schedule(
        coupon, date.fromisoformat(maturity), frequency, day_count, issued, int(day[:4])
    )
    days = np.array([day], "datetime64[D]")
    return found, found.periods_to_payments(days), found.accrued(days)[0]


def yield_of(clean, bond, periods, accrued):
    found = yield_and_duration(np.array([clean + accrued]), bond.payments, periods, bond.frequency)
    return found[0][0], found[1][0]


@pytest.mark.parametrize(
    ("terms", "clean", "published"),
    [
        (("1990-05-15", 8.75, "2020-05-15"), 99.057893, 0.0884),
        (("1985-11-29", 9.5, "1995-11-15"), 99.738573, 0.0954),
        (("2008-02-15", 5.75, "2017-11-15", "30/360"), 94.634362, 0.065),
    ],
)
def test_published_prices_give_their_yields(terms, clean, published):
    assert yield_of(clean, *bond_on(*terms))[0] == pytest.approx(published, abs=1e-8)


@pytest.mark.parametrize(
    ("terms", "rate", "published"),
    [
        (("1990-04-02", 8.5, "1992-03-31", "act/act", "1990-04-02"), 0.0859, 99.838183),
        (("1985-11-29", 9.5, "1995-11-15"), 0.0954, 99.730918),
    ],
)
def test_the_payments_give_the_treasurys_prices_under_its_simple_interest(terms, rate, published):
    bond, (periods,), accrued = bond_on(*terms)
    due, broken = periods > 0, periods[periods > 0][0]
    value = bond.payments[due] @ (1 + rate / 2) ** (broken - periods[due]) / (1 + broken * rate / 2)
    assert value - accrued == pytest.approx(published, abs=1e-6)


def test_accrued_interest_follows_the_month_end_rule():
    assert bond_on("2024-08-29", 4.25, "2031-06-30")[2] == pytest.approx(0.692935, abs=1e-6)
    assert bond_on("1985-11-29", 9.5, "1995-11-15")[2] == pytest.approx(0.367403, abs=1e-6)


@pytest.mark.parametrize("day_count", COUNTS)
@pytest.mark.parametrize("maturity", ["2030-02-28", "2030-08-30", "2031-05-15", "2029-12-31"])
def test_accrued_interest_is_quantlibs_on_every_day_of_a_leap_year(day_count, maturity):
    end = ql.DateParser.parseISO(maturity)
    rules = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True)
    dates = ql.Schedule(ql.Date(1, 1, 2020), end, ql.Period(ql.Semiannual), *rules)
    peer = ql.FixedRateBond(0, 100, dates, [0.05], COUNTS[day_count], ql.Unadjusted)
    days = np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]")
    expected = [peer.accruedAmount(ql.DateParser.parseISO(str(day))) for day in days]
    found = bond_on("2024-01-01", 5.0, maturity, day_count)[0].accrued(days)
    np.testing.assert_allclose(found, expected, atol=1e-10)


def test_384_treasuries_have_crsps_accrued_interest_yield_and_duration(reference):
    rows = pd.read_csv(reference / "data" / "treasuries_2022-12-30.csv").fillna({"dated": ""})
    assert len(rows) == 384
    for row in rows.itertuples():
        bond, periods, accrued = bond_on(
            "2022-12-30", row.coupon, row.maturity, issued=row.dated or None
        )
        assert accrued == pytest.approx(row.accrued, abs=1e-5), row.cusip
        days = (bond.dates[1:] - np.datetime64("2022-12-30")).astype(float)[None]
        daily = rate_for(np.array([row.price + accrued]), bond.payments, days)[0]
        assert 365 * daily == pytest.approx(365 * row.daily_yield, abs=1e-5), row.cusip
        street, modified = yield_of(row.price, bond, periods, accrued)
        macaulay = modified * (1 + street / 2)
        assert 365.25 * macaulay == pytest.approx(row.duration_days, abs=2), row.cusip


def test_par_bonds_are_at_par_on_their_bootstrapped_curve():
    maturities, yields = (
        np.array([0.25, 1, 2, 10, 30]),
        np.array([[0.05, 0.04, -0.002, 0.02, 0.03]]),
    )
    zeros = zero_from_par(maturities, yields, 2)[0]
    assert np.exp(0.25 * zeros[0]) == pytest.approx(1 + 0.05 / 4)
    for maturity, coupon in zip(maturities[1:], yields[0, 1:], strict=True):
        times = np.arange(0.5, maturity + 0.1, 0.5)
        discounts = np.exp(-times * np.interp(times, maturities, zeros))
        assert coupon / 2 * discounts.sum() + discounts[-1] == pytest.approx(1, abs=1e-12)


def test_discount_factors_are_exponentials_even_for_huge_moves():
    moves = np.linspace(-0.1, 0.1, 21)
    found = discount_changes(np.array([10.0]), moves[:, None], np.array([0, 12, 360]))
    np.testing.assert_allclose(found, np.exp(-np.outer([0, 1, 30], moves)), rtol=1e-13)


def test_the_grid_gives_the_value_of_each_flow_discounted_by_itself():
    draw, nodes = np.random.default_rng(0), np.array([0.5, 2, 10, 30])
    curve, moves = Curve(nodes, np.array([0.01, 0.02, 0.03, 0.025])), draw.normal(0, 0.01, (5, 4))
    times = np.append(draw.uniform(0, 35, 59), 0.01)
    flows = Flows(np.arange(60) % 3, times, draw.uniform(1, 9, 60), np.full(60, 0.01), 3)
    table = flows.gathered(curve, 0.02)
    found = discount_changes(nodes, moves, np.arange(table.shape[1])).T @ table.T
    left = np.maximum(times - 0.02, 0)
    for move, values in zip(moves, found, strict=True):
        each = flows.amounts * np.exp(-left * (np.interp(left, nodes, curve.rates + move) + 0.01))
        np.testing.assert_allclose(values, each.reshape(20, 3).sum(axis=0), rtol=1e-4)
