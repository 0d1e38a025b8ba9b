import numpy as np
from scipy import special, stats

from tailwatch.reports.facts import Backtest
from tailwatch.reports.sections.trust import standing_out
from tailwatch.reports.wording import TESTS
from tailwatch.riskmodels.validation.battery import run_battery
from tailwatch.riskmodels.validation.track import Track


def backtests(shocks):
    """Of standard normal forecasts, at three levels, on the last year and on all."""
    rows, ones = [], np.ones(len(shocks))
    for tail in (0.05, 0.025, 0.01):
        var = stats.norm.isf(tail)
        es = stats.norm.pdf(var) / tail
        whole = Track(tail, shocks, var * ones, es * ones, ones, special.ndtr(shocks))
        for track in (whole.last(250), whole):
            sample = track.n_days, track is not whole, track.n_breaches, track.n_days * tail
            rows += [
                Backtest("m", 1, 1 - tail, *sample, test, found.p_value, found.verdict, None)
                for test, found in run_battery(track, 1).items()
                if test != "traffic-light"
            ]
    return rows


def test_page_one_seldom_accuses_a_right_model_and_catches_a_wrong_one():
    samples = np.random.default_rng(1).standard_normal((150, 500))
    assert np.mean([bool(standing_out(backtests(each))) for each in samples]) < 0.1
    assert np.mean([bool(standing_out(backtests(1.25 * each))) for each in samples]) > 0.9


def test_every_test_has_plain_words():
    assert {each.test for each in backtests(np.zeros(300))} | {"traffic-light"} == set(TESTS)
