import pytest
from scipy import stats

from tailwatch.riskmodels.validation.coverage import kupiec, mean_test


@pytest.mark.parametrize(
    ("n_days", "n_breaches", "tail", "statistic", "p_value", "verdict"),
    [
        pytest.param(1043, 57, 0.05, 0.46147, 0.49694, "pass", id="MATLAB's manual at 5%"),
        pytest.param(1043, 17, 0.01, 3.5118, 0.060933, "pass", id="MATLAB's manual at 1%"),
        pytest.param(250, 0, 0.01, 5.02517, 0.024982, "reject", id="no breach"),
        pytest.param(4016, 216, 0.05, 1.18325, 0.276694, "pass", id="likelihoods that underflow"),
    ],
)
def test_kupiec_gives_the_reference_values(n_days, n_breaches, tail, statistic, p_value, verdict):
    result = kupiec(n_days, n_breaches, tail)
    assert (result.statistic, result.p_value) == pytest.approx((statistic, p_value), rel=2e-5)
    assert result.verdict == verdict


@pytest.mark.parametrize(
    ("n_breaches", "tail", "mean_p", "kupiec_p"),
    [(121, 0.1, 0.021, 0.032), (18, 0.01, 0.029, 0.022), (2, 0.005, 0.017, 0.126)],
)
def test_p_values_are_those_of_jin_and_lehnert(n_breaches, tail, mean_p, kupiec_p):
    assert round(mean_test(1000, n_breaches, tail).p_value, 3) == mean_p
    assert round(kupiec(1000, n_breaches, tail).p_value, 3) == kupiec_p


@pytest.mark.parametrize("test", [mean_test, kupiec])
def test_a_right_model_is_rejected_one_time_in_twenty(test):
    rejected = [count for count in range(5001) if test(5000, count, 0.05).verdict == "reject"]
    assert stats.binom.pmf(rejected, 5000, 0.05).sum() == pytest.approx(0.05, abs=0.01)


def test_the_mean_statistic_is_positive_when_breaches_are_too_many():
    assert mean_test(1000, 2, 0.01).statistic < 0 < mean_test(1000, 18, 0.01).statistic


@pytest.mark.parametrize(("n_days", "n_breaches", "tail"), [(100, 7, 0.07), (1000, 10, 1 - 0.99)])
def test_the_expected_count_has_a_p_value_of_one(n_days, n_breaches, tail):
    assert kupiec(n_days, n_breaches, tail).p_value == pytest.approx(1, abs=1e-6)


def test_a_breach_every_day_is_rejected():
    assert kupiec(50, 50, 0.01).statistic == pytest.approx(-2 * stats.binom.logpmf(50, 50, 0.01))


@pytest.mark.parametrize("n_breaches", [0, 250])
def test_the_mean_test_needs_a_variance(n_breaches):
    result = mean_test(250, n_breaches, 0.01)
    assert (result.verdict, result.statistic, result.p_value) == ("not testable", None, None)
