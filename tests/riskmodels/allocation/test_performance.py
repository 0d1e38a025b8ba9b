import numpy as np
import pytest
from skfolio import measures

from tailwatch.riskmodels.allocation.performance import follow, measure
from tests.riskmodels.simulation import market

RETURNS = market(300, 3)
WEIGHTS = np.random.default_rng(0).dirichlet(np.ones(3), 300) * 0.9


@pytest.mark.parametrize("delay", [0, 1, 3])
def test_the_ledger_is_that_of_a_book_kept_in_shares(delay):
    prices = np.vstack([np.ones(3), np.cumprod(1 + RETURNS, axis=0)])
    shares, cash, wealth = None, 0.0, [1.0]
    for day in range(delay, 300):
        wanted, money = WEIGHTS[day - delay] / prices[day - delay], 0.1
        scale = wealth[-1] / (wanted @ prices[day] + money)
        traded = 0.0 if shares is None else np.abs(scale * wanted - shares) @ prices[day]
        scale *= 1 - 0.002 * traded / wealth[-1]
        shares, cash = scale * wanted, scale * money
        wealth.append(shares @ prices[day + 1] + cash)
    assert np.cumprod(1 + follow(WEIGHTS, RETURNS, delay).net(0.002)) == pytest.approx(wealth[1:])


def test_the_measures_are_the_textbooks():
    ledger = follow(WEIGHTS, RETURNS, 0)
    found, r = measure(ledger, 0.0, np.ones(300, bool), 250), ledger.gross
    assert found.max_drawdown == pytest.approx(
        measures.get_drawdowns(np.append(0, r), compounded=True).min() * -1
    )
    assert found.mean_over_es == pytest.approx(r.mean() / measures.cvar(r, beta=0.99))
    assert found.sharpe == pytest.approx(r.mean() / measures.standard_deviation(r) * 250**0.5)
    assert found.omega == pytest.approx(1 + r.mean() / measures.first_lower_partial_moment(r, 0.0))
    downside = measures.semi_deviation(r, 0.0, biased=True)
    assert found.sortino == pytest.approx(r.mean() / downside * 250**0.5)


def test_a_sure_return_has_its_own_rate_as_its_manipulation_proof_measure():
    ledger = follow(np.ones((50, 1)), np.full((50, 1), 0.001), 0)
    found = measure(ledger, 0.01, np.ones(50, bool), 250)
    assert (found.mppm, found.turnover, found.omega) == (
        pytest.approx(250 * np.log(1.001)),
        0,
        None,
    )
