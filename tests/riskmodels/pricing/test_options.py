from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from tailwatch.riskmodels.pricing.options import Vanilla

TODAY = ql.Date(2, 1, 2020)


def quantlib(option):
    ql.Settings.instance().evaluationDate = TODAY
    count, expiry = ql.Actual365Fixed(), TODAY + round(365 * option.time)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(option.spot)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, option.carry, count)),
        ql.YieldTermStructureHandle(ql.FlatForward(TODAY, option.rate, count)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(TODAY, ql.NullCalendar(), option.volatility, count)
        ),
    )
    exercise, engine = ql.EuropeanExercise(expiry), ql.AnalyticEuropeanEngine(process)
    if option.is_american:
        exercise = ql.AmericanExercise(TODAY, expiry)
        engine = ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.accurateScheme())
        if option.rate < 0 and option.carry < 0:  # that engine knows only one boundary
            engine = ql.BinomialVanillaEngine(process, "lr", 2001)
    payoff = ql.PlainVanillaPayoff(
        ql.Option.Call if option.is_call else ql.Option.Put, option.strike
    )
    peer = ql.VanillaOption(payoff, exercise)
    peer.setPricingEngine(engine)
    return peer


def near(value):
    return pytest.approx(value, rel=0.001, abs=0.005)


def random_options(n, seed=0):
    draw = np.random.default_rng(seed)
    for _ in range(n):
        time = round(np.exp(draw.uniform(0, 7))) / 365
        volatility, strike = np.exp(draw.uniform(np.log(0.05), 0.2)), draw.choice([20.0, 100, 4000])
        spot = strike * np.exp(1.5 * volatility * np.sqrt(time) * draw.normal())
        rate, carry = draw.uniform(-0.02, 0.1), draw.choice([0, draw.uniform(-0.03, 0.08)])
        yield Vanilla(draw.random() < 0.4, True, strike, time, spot, volatility, rate, carry)


@pytest.mark.parametrize(
    ("terms", "published"),
    [
        ((True, False, 40, 0.5, 42, 0.2, 0.1, 0), 4.759422),  # Hull
        ((False, False, 40, 0.5, 42, 0.2, 0.1, 0), 0.808599),
        ((True, False, 65, 0.25, 60, 0.3, 0.08, 0), 2.1334),  # Haug
        ((False, False, 95, 0.5, 100, 0.2, 0.1, 0.05), 2.4648),
        ((True, False, 19, 0.75, 19, 0.28, 0.1, 0.1), 1.7011),
        ((True, False, 1.6, 0.5, 1.56, 0.12, 0.06, 0.08), 0.0291),
    ],
)
def test_european_options_have_their_published_values(terms, published):
    assert Vanilla(*terms).value() == pytest.approx(published, abs=5e-5)


def test_american_options_have_their_published_values():
    assert Vanilla(False, True, 40, 1, 36, 0.2, 0.06, 0).value() == near(4.486674)
    assert Vanilla(True, True, 80, 3, 100, 0.03, -0.05, 0).value() == near(20.0)
    for rate, premium in ((0.05, 0.1069527), (0.075, 0.367111)):  # Andersen, Lake, Offengenden
        put = Vanilla(False, True, 100, 1, 100, 0.25, rate, 0.05)
        assert put.value() - replace(put, is_american=False).value() == near(premium)


def test_american_values_are_quantlibs_at_negative_rates_too():
    for option in random_options(300):
        assert option.value() == near(quantlib(option).NPV()), option


def test_scenarios_that_are_interpolated_are_as_near():
    draw = np.random.default_rng(1)
    for option in random_options(40, seed=1):
        market = {
            "spot": option.spot * np.exp(0.02 * draw.standard_t(4, 500)),
            "volatility": option.volatility * np.exp(0.08 * draw.standard_t(4, 500)),
            "rate": option.rate + 0.0007 * draw.normal(size=500),
        }
        values = replace(option, **market).values()
        for at in {*map(np.argmax, market.values()), *map(np.argmin, market.values())}:
            one = replace(option, **{name: each[at] for name, each in market.items()})
            assert values[at] == near(quantlib(one).NPV()), one


def test_greeks_are_quantlibs():
    option = Vanilla(False, False, 95, 73 / 365, 100, 0.3, 0.04, 0.02)
    peer = quantlib(option)
    expected = peer.NPV(), peer.delta(), peer.gamma(), peer.vega(), peer.theta()
    assert option.greeks() == pytest.approx(expected, rel=2e-4)


def test_a_quote_gives_its_volatility_unless_it_is_below_exercise():
    put = Vanilla(False, True, 40, 1, 36, np.nan, 0.06, 0)
    assert put.implied_volatility(4.486674) == pytest.approx(0.2, abs=3e-4)
    assert np.isnan([put.implied_volatility(price) for price in (3.9, 4.0, 41.0)]).all()


def test_at_expiry_an_option_is_worth_its_exercise():
    call = Vanilla(True, True, 100, 0.0, np.array([0.0, 90, 120]), 0.2, 0.05, 0)
    assert call.values().tolist() == [0, 0, 20]
