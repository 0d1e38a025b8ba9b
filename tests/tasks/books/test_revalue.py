from datetime import date

import numpy as np
import pytest

from tailwatch.riskmodels.stand_in import StandIn
from tailwatch.tasks.books.book import Book, Instrument, netted
from tailwatch.tasks.books.revalue import drifted_book, revalue
from tailwatch.tasks.market.factors import Factor, Factors
from tailwatch.tasks.market.scenarios import ScenarioSet

FACTORS = Factors([Factor("A"), Factor("B"), Factor("EUR cash", "fx")])
MOVES = np.array([[0.10, -0.20, 0.01], [-0.05, 0.04, -0.02]])


def book(**weights):
    return Book(date(2020, 1, 2), "p", tuple(weights), np.array(list(weights.values())), None)


def test_a_book_is_joined_to_its_factors_by_name():
    pnl = revalue(book(B=-0.5, A=1.0), ScenarioSet(FACTORS, MOVES))
    np.testing.assert_allclose(pnl.total(), [0.20, -0.07])
    np.testing.assert_allclose(pnl.by_asset(), [[0.10, 0.10], [-0.02, -0.05]])
    np.testing.assert_allclose(pnl.by([[1], [0, 1]]), [[0.10, 0.20], [-0.05, -0.07]])


def test_a_factor_outside_the_set_stays_flat_or_takes_the_stand_in_on_the_risky_side():
    held = book(A=0.5, NEW=-0.1)
    np.testing.assert_allclose(revalue(held, ScenarioSet(FACTORS, MOVES)).total(), [0.05, -0.025])
    stand_in = StandIn(np.array([2.0, 0.0, 0.0]), np.ones(3))
    pnl = revalue(held, ScenarioSet(FACTORS, MOVES, stand_in=stand_in))
    np.testing.assert_allclose(pnl.by_asset(), [[0.05, 0.02], [-0.025, -0.01]])
    np.testing.assert_allclose(pnl.total(), [0.07, -0.035])


def test_days_in_sequence_compound_each_factor_and_not_the_book():
    both = ScenarioSet(FACTORS, MOVES).in_sequence()
    assert both.horizon == 2
    total = revalue(book(A=2.0, B=-1.0), both).total()
    assert total == pytest.approx([2 * (1.10 * 0.95 - 1) - (0.80 * 1.04 - 1)])


def test_weights_drift_with_their_factors():
    drifted = drifted_book(book(A=0.5, B=0.5), ScenarioSet(FACTORS, MOVES[:1]))
    np.testing.assert_allclose(drifted.weights, [55 / 95, 40 / 95])


def test_a_foreign_future_is_netted_against_the_cash_of_its_currency():
    future = Instrument("A", "future", (("A", 1), ("EUR cash", -1)))
    euros = Instrument("EUR", "cash", (("EUR cash", 1),))
    assets, weights = netted(
        [future, euros, Instrument("USD", "cash")], np.array([[0.5, 0.2, 0.8]])
    )
    assert dict(zip(assets, weights[0], strict=True)) == pytest.approx({"A": 0.5, "EUR cash": -0.3})


def test_moves_must_fit_their_factors():
    with pytest.raises(ValueError, match="3 factors"):
        ScenarioSet(FACTORS, MOVES[:, :2])
