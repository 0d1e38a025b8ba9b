from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox

from tailwatch.riskmodels.validation.independence import (
    christoffersen_combined,
    christoffersen_independence,
    ljung_box,
)


def markov_chains(n_chains, n_days, tail, after_breach):
    """Breaches at the rate `tail`, with the chance `after_breach` on the day after one."""
    after_calm = tail * (1 - after_breach) / (1 - tail)
    uniforms = np.random.default_rng(1).random((n_chains, n_days))
    chains = uniforms < tail
    for day in range(1, n_days):
        chains[:, day] = uniforms[:, day] < np.where(chains[:, day - 1], after_breach, after_calm)
    return chains


def test_christoffersen_gives_the_values_of_matlabs_manual():
    breaches = np.zeros(1043, bool)
    breaches[10:540:10] = True
    breaches[[11, 21, 31, 41]] = True
    transitions = Counter(pairwise(breaches.astype(int).tolist()))
    assert transitions == {(0, 0): 932, (0, 1): 53, (1, 0): 53, (1, 1): 4}

    alone, combined = christoffersen_independence(breaches), christoffersen_combined(breaches, 0.05)
    assert (alone.statistic, alone.p_value) == pytest.approx((0.25866, 0.61104), abs=5e-6)
    assert (combined.statistic, combined.p_value) == pytest.approx((0.72013, 0.69763), abs=5e-6)


@pytest.mark.parametrize("after_breach", [0.05, 0.3])
def test_ljung_box_agrees_with_statsmodels(after_breach):
    (breaches,) = markov_chains(1, 700, 0.05, after_breach)
    expected = acorr_ljungbox(breaches.astype(float), lags=[5]).iloc[0]
    result = ljung_box(breaches)
    assert (result.statistic, result.p_value) == pytest.approx(
        (expected.lb_stat, expected.lb_pvalue)
    )


@pytest.mark.parametrize("test", [ljung_box, christoffersen_independence])
def test_size_and_power(test):
    def rejected(after_breach):
        chains = markov_chains(1000, 2000, 0.05, after_breach)
        return np.mean([test(chain).verdict == "reject" for chain in chains])

    # Three standard errors of the simulation are 0.021.
    assert rejected(0.05) == pytest.approx(0.05, abs=0.021)
    assert rejected(0.25) > 0.9


@pytest.mark.parametrize("always", [False, True])
def test_a_record_that_never_varies_is_not_testable(always):
    breaches = np.full(250, always)
    for result in (
        ljung_box(breaches),
        christoffersen_independence(breaches),
        christoffersen_combined(breaches, 0.01),
    ):
        assert (result.verdict, result.p_value) == ("not testable", None)


def test_a_lone_breach_with_no_day_after_it_is_not_testable():
    assert christoffersen_independence(np.arange(250) == 249).verdict == "not testable"
    assert christoffersen_independence(np.arange(250) == 100).verdict == "pass"
