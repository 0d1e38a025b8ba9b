import numpy as np
import pytest

from tailwatch.riskmodels.validation.regulatory import regulatory_counts


def counts(n_large, n_small=0, n_days=250):
    pnl = np.pad([-3.0] * n_large + [-1.5] * n_small, (0, n_days - n_large - n_small))
    return regulatory_counts(pnl, np.full(n_days, 2.0), np.ones(n_days))


@pytest.mark.parametrize(
    ("breaches", "expected"),
    [
        (4, ("green", 0, 1.5, "pass", "pass")),
        (5, ("amber", 0.4, 1.7, "pass", "report")),
        (6, ("amber", 0.5, 1.76, "pass", "report")),
        (7, ("amber", 0.65, 1.83, "pass", "report")),
        (8, ("amber", 0.75, 1.88, "pass", "report")),
        (9, ("amber", 0.85, 1.92, "pass", "report")),
        (12, ("red", 1, 2, "pass", "report")),
        (13, ("red", 1, 2, "fail", "report")),
    ],
)
def test_the_published_table(breaches, expected):
    got = counts(breaches)
    assert (got.zone, got.basel_add_on, got.frtb_multiplier, got.frtb_desk, got.ucits) == expected


def test_a_desk_fails_above_thirty_at_the_lower_level():
    assert (counts(0, 30).frtb_desk, counts(0, 31).frtb_desk) == ("pass", "fail")


def test_part_of_a_year_can_break_a_limit_but_not_keep_it():
    got = counts(5, n_days=100)
    assert (got.basel_add_on, got.frtb_desk, got.ucits) == (None, "not testable", "report")


def test_a_missing_day_is_a_breach_and_a_missing_level_is_no_pass():
    pnl, var = np.zeros(250), np.ones(250)
    pnl[0] = var[1] = np.nan
    got = regulatory_counts(pnl, var, None)
    assert (got.missing_days, got.breaches_99, got.frtb_desk) == (2, 2, "not testable")
