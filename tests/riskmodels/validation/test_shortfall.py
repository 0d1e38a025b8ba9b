from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.validation.shortfall import mcneil_frey
from tailwatch.riskmodels.validation.track import Track

TAIL = 0.025
VAR, ES = 1.959964, 2.337803  # of the standard normal


def normal_forecasts(shocks):
    volatility = 0.01 * np.exp(np.sin(np.arange(len(shocks)) / 30))
    return Track(TAIL, volatility * shocks, volatility * VAR, volatility * ES, volatility)


def rejected(samples):
    results = [mcneil_frey(normal_forecasts(each), seed) for seed, each in enumerate(samples)]
    return np.mean([result.verdict == "reject" for result in results])


def test_a_right_model_is_rejected_one_time_in_twenty():
    samples = np.random.default_rng(1).standard_normal((1000, 2000))
    # Three standard errors of the simulation are 0.021.
    assert rejected(samples) == pytest.approx(0.05, abs=0.021)


def test_a_right_var_with_too_thin_a_tail_beyond_it_is_rejected():
    samples = np.random.default_rng(1).standard_t(3, (200, 2000)) * VAR / stats.t.isf(TAIL, 3)
    assert rejected(samples) > 0.9


def test_too_cautious_a_shortfall_is_not_rejected():
    track = normal_forecasts(np.random.default_rng(1).standard_normal(2000))
    assert mcneil_frey(replace(track, es=1.5 * track.es), 1).p_value > 0.99


def test_the_statistic_is_students_t_of_the_scaled_residuals():
    shocks = np.random.default_rng(1).standard_normal(2000)
    expected = stats.ttest_1samp(shocks[shocks < -VAR] + ES, 0).statistic
    assert mcneil_frey(normal_forecasts(shocks), 1).statistic == pytest.approx(expected)


def test_the_seed_alone_decides_the_resamples():
    track = normal_forecasts(np.random.default_rng(1).standard_normal(2000))
    assert mcneil_frey(track, 7) == mcneil_frey(track, 7)
    assert len({mcneil_frey(track, seed).p_value for seed in range(5)}) > 1


@pytest.mark.parametrize(
    ("losses", "volatility"),
    [([], 1.0), ([3, 4, 5, 6], 1.0), ([3] * 6, 1.0), ([3, 4, 5, 6, 7, 8], 0.0)],
    ids=["no breach", "few breaches", "equal breaches", "no volatility"],
)
def test_what_cannot_be_resampled_is_not_testable(losses, volatility):
    ones = np.ones(250)
    realised = np.pad(-np.array(losses, float), (0, 250 - len(losses)))
    result = mcneil_frey(Track(TAIL, realised, VAR * ones, ES * ones, volatility * ones), 1)
    assert (result.verdict, result.p_value) == ("not testable", None)
