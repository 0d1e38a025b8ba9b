from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from tailwatch.riskmodels.validation.comparison import fz0_losses
from tailwatch.riskmodels.validation.shortfall import (
    acerbi_szekely_ridge,
    acerbi_szekely_z2,
    du_escanciano,
    mcneil_frey,
)
from tailwatch.riskmodels.validation.track import Track

TAIL = 0.025
VAR, ES = 1.959964, 2.337803  # of the standard normal


def normal_forecasts(shocks):
    volatility = 0.01 * np.exp(np.sin(np.arange(len(shocks)) / 30))
    figures = (volatility * each for each in (shocks, VAR, ES, 1.0))
    return Track(TAIL, *figures, special.ndtr(shocks))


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
    result = mcneil_frey(Track(TAIL, realised, VAR * ones, ES * ones, volatility * ones, ones), 1)
    assert (result.verdict, result.p_value) == ("not testable", None)


SHORTFALL_TESTS = {
    "z2": lambda track: acerbi_szekely_z2(track, 1),
    "ridge": lambda track: acerbi_szekely_ridge(track, 1),
    "du-escanciano": du_escanciano,
}


def share_rejected(test, tracks):
    return np.mean([SHORTFALL_TESTS[test](track).verdict == "reject" for track in tracks])


def student_forecasts(shocks):
    ones = np.ones(len(shocks))
    return Track(TAIL, shocks, 2.570582 * ones, 3.521577 * ones, ones, special.stdtr(5, shocks))


def test_the_worked_case():
    realised = np.tile([-3, 0.5, -1, -2.5, 1, 0.2, -0.3, 0.8, -0.1, 0.4], 2)
    ones = np.ones(20)
    track = Track(0.1, realised, 2 * ones, 2.5 * ones, ones, np.where(realised < -2, 0.02, 0.5))
    assert acerbi_szekely_z2(track, 1).statistic == pytest.approx(-1.2)
    assert acerbi_szekely_ridge(track, 1).statistic == pytest.approx(-0.4)
    assert fz0_losses(track).mean() == pytest.approx(1.3162907)
    # H is 0.8 on a fifth of the days: √20 (0.16 - 0.05) / √(0.1 (1/3 - 0.025)).
    assert du_escanciano(track).statistic == pytest.approx(2.801544)


@pytest.mark.parametrize(
    ("forecasts", "es", "critical"),
    [(normal_forecasts, ES, -0.70), (student_forecasts, 3.521577, -0.73)],
)
def test_z2_has_its_published_critical_value(forecasts, es, critical):
    shocks = np.zeros(250)
    shocks[0] = -(1 - critical) * 250 * TAIL * es
    result = acerbi_szekely_z2(forecasts(shocks), 1)
    assert result.statistic == pytest.approx(critical)
    assert result.p_value == pytest.approx(0.05, abs=0.015)  # three standard errors


@pytest.mark.parametrize("test", SHORTFALL_TESTS)
def test_size_with_fat_tails(test):
    samples = np.random.default_rng(1).standard_t(5, (1000, 500))
    # Three standard errors, of these samples and of the simulated p-values together.
    assert share_rejected(test, map(student_forecasts, samples)) == pytest.approx(0.05, abs=0.025)


@pytest.mark.parametrize("test", SHORTFALL_TESTS)
def test_power_against_a_volatility_a_fifth_too_low(test):
    samples = 1.25 * np.random.default_rng(1).standard_normal((100, 500))
    assert share_rejected(test, map(normal_forecasts, samples)) > 0.9


@pytest.mark.parametrize("test", SHORTFALL_TESTS)
def test_no_breach_is_no_pass(test):
    assert SHORTFALL_TESTS[test](normal_forecasts(np.zeros(250))).verdict == "not testable"
