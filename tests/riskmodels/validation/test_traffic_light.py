import pytest
from scipy import stats

from tailwatch.riskmodels.validation.traffic_light import traffic_light


@pytest.mark.parametrize(("n_days", "amber", "red"), [(250, 5, 10), (500, 9, 15), (1000, 15, 24)])
def test_zones_begin_at_the_basel_counts(n_days, amber, red):
    zones = [traffic_light(n_days, count, 0.01).verdict for count in range(n_days + 1)]
    assert zones == ["green"] * amber + ["amber"] * (red - amber) + ["red"] * (n_days + 1 - red)


def test_the_statistic_is_the_binomial_cdf_of_matlabs_manual():
    result = traffic_light(1043, 57, 0.05)
    assert result.statistic == pytest.approx(0.77913, abs=5e-6)
    assert result.p_value == pytest.approx(stats.binom.sf(56, 1043, 0.05))


def test_a_right_model_leaves_green_in_one_window_of_nine():
    assert traffic_light(250, 5, 0.01).p_value == pytest.approx(0.108, abs=5e-4)


@pytest.mark.parametrize("tail", [0.01, 0.001])
def test_a_clean_record_is_never_amber_however_short(tail):
    zones = {traffic_light(n_days, 0, tail).verdict for n_days in range(100)}
    assert zones == {"not testable", "green"}
