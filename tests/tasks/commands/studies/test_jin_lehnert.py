"""Each rule on made-up tables that do and do not meet it, and the estimates against Table 2."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from tailwatch.riskmodels.models.copula_model import fit_margins, normal_scores_of
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.tasks.commands.studies.jin_lehnert import claims, names
from tailwatch.tasks.commands.studies.jin_lehnert.estimates import WholeSample
from tailwatch.tasks.commands.studies.jin_lehnert.rejections import rejection_shares
from tailwatch.tasks.commands.studies.paper import Paper
from tests.tasks.commands.studies.test_verdicts import verdicts

PAPER = Paper.read("jin-lehnert", False)
LEVELS, FAR = names.LEVELS, names.FAR
FINER = [model for model, _ in names.FINER_OVER_T]


def record(*changes):
    """Of right models, but for some (models, levels, breaches over those due, p-values)."""
    index = pd.MultiIndex.from_product([PAPER.models, LEVELS])
    due = 1 - index.get_level_values(1)
    table = pd.DataFrame({"breach_rate": due, "kupiec": 0.5, "mcneil-frey": 0.5}, index)
    for models, levels, times, p_value in changes:
        for model, level in product(models, levels):
            table.loc[model, level] = [times * (1 - level), p_value, p_value]
    return table


def over(models, levels=LEVELS):
    return models, levels, 2.0, 0.01


@pytest.mark.parametrize(
    ("key", "changes", "held"),
    [
        *(
            case
            for key, group in {"shocks": names.SHOCKS, "constant": names.CONSTANT}.items()
            for case in [
                (key, [over(group[:2]), over(group[2:3], [0.9])], True),
                (key, [over(group[:2])], False),
                (key, [(group, LEVELS, 0.3, 0.01)], False),
                (key, [(group, LEVELS, 1.2, 0.06)], False),
            ]
        ),
        ("dynamic", [over(names.DYNAMIC, [0.9])], True),
        ("dynamic", [over(names.DYNAMIC, [0.9]), (names.DCC[:1], [0.99], 0.2, 0.01)], False),
        ("es", [over(names.DYNAMIC, [0.9])], True),
        ("es", [over(names.DYNAMIC, [0.9]), (names.DYNAMIC, FAR, 1.0, np.nan)], False),
        ("es", [(names.DYNAMIC, LEVELS[1:], 1.0, np.nan)], None),
        ("portfolio-t", [over(names.PORTFOLIO_T, [0.9])], True),
        ("portfolio-t", [], False),
        ("portfolio-t", [over(names.PORTFOLIO_T, [0.9, 0.99])], False),
        ("balanced", [], True),
        ("balanced", [over(names.DECO, [0.99])], False),
        ("far", [over(names.DYNAMIC, FAR)], True),
        ("far", [], False),
        ("far", [over(names.DYNAMIC, [0.9]), (FINER, FAR, 0.5, 0.5)], False),
    ],
)
def test_equal_weights(key, changes, held):
    assert verdicts(PAPER, claims.of_equal_weights(PAPER, record(*changes)))[key] is held


@pytest.mark.parametrize(("worse", "held"), [(names.DECO, True), (names.DCC, False), ((), False)])
def test_value_weights(worse, held):
    coverage = pd.concat({"value": record(over(worse))})
    assert claims.of_value_weights(PAPER, coverage, False).held is held


def test_without_values_or_sectors_their_claims_are_not_judged():
    plain = record().query("ilevel_0 not in @names.GROUPED")
    assert claims.of_value_weights(PAPER, pd.concat({"equal": plain}), False).held is None
    assert verdicts(PAPER, claims.of_equal_weights(PAPER, plain))["far"] is None


@pytest.mark.parametrize(
    ("gain", "p_value", "held"),
    [(0.3, 0.01, True), (0.3, 0.2, False), (-0.3, 0.01, False), (0.3, np.nan, None)],
)
def test_scores(gain, p_value, held):
    """The first of each two is a clear win, and the grouped t loses on all assets at once."""
    both = [[1.0, 0.0], [gain, p_value]]
    index = [*names.T_OVER_GAUSSIAN, *names.DCC_OVER_DECO, *names.FINER_OVER_T[:2]]
    pairs = pd.DataFrame(
        both * 2 + [[-1.0, 0.0]] * 2,
        pd.MultiIndex.from_tuples(index),
        ["score_difference", "p_value"],
    )
    columns = pd.MultiIndex.from_product([names.GROUPED, ["gain", "p"]])
    sectors = pd.DataFrame([np.ravel(both)], ["All sectors"], columns)
    assert [each.held for each in claims.of_scores(PAPER, pairs, sectors)] == [held] * 3


@pytest.mark.parametrize(
    ("shares", "p_value", "held"),
    [([0.11, 0.6], 0.04, True), ([0.09, 0.6], 0.06, False), ([np.nan] * 2, None, None)],
)
def test_the_whole_sample(shares, p_value, held):
    found = claims.of_sample(PAPER, pd.DataFrame([shares], ["Combined"]), p_value)
    assert [each.held for each in found] == [held] * 2


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        (None, set()),
        (("dcc-t-es", "es", 0.0131), {"safer"}),
        (("deco-es", "es", 0.0133), {"shortfall"}),
        (("dcc-es", "kupiec", 0.06), {"understated"}),
        (("dcc-es", "at 0.99", 0.002), {"understated"}),
        (("dcc-variance", "t kupiec", 0.04), {"cured"}),
    ],
)
def test_optimised_weights(change, failed):
    printed = np.array(list(PAPER.published["tables"]["optimised"]["rows"].values())) / 100
    own = pd.DataFrame(
        printed[:, [1, 4, 6]], list(PAPER.settings()["portfolios"]), ["es", "at 0.99", "t rate"]
    ).assign(**{"kupiec": 0.001, "t kupiec": 0.4})
    if change:
        own.loc[change[:2]] = change[2]
    found = verdicts(PAPER, claims.of_optimised(PAPER, own))
    assert {key for key, held in found.items() if not held} == failed


def test_a_constant_copula_is_seldom_rejected_and_one_that_breaks_mostly():
    generator = np.random.default_rng(0)
    residuals = generator.standard_normal((1000, 12))
    residuals[:100, 0] = np.nan
    shares, n_pairs = rejection_shares(residuals)
    assert n_pairs == 66
    assert 0.02 < shares[[0.25, 0.5, 0.75]].mean(axis=None) < 0.09
    residuals[500:] += 1.5 * generator.standard_normal((500, 1))
    assert rejection_shares(residuals[:, :4])[0].loc["Quadrant association", 0.5] == 1


def test_real_shares_give_the_estimates_of_table_2(reference):
    """They are other firms on the same days. ν by pairs, about 15, would be far outside."""
    prices = pd.read_csv(reference / "data/us89_prices_1995_2004.csv.gz", index_col=0)
    returns = prices.loc[:"2004-12-03"].pct_change().to_numpy()[1:]
    margins, residuals = fit_margins(PRESETS["garch-dcc-t"].model.margin, returns)
    whole = WholeSample(residuals, normal_scores_of(margins, residuals), None)
    table = next(whole.tables(PAPER))
    rows = {row.label: row.cells for row in table.rows}
    for name in ("DECO Gaussian", "DCC Gaussian"):
        for cell, error in zip(rows[name][1:3], rows[f"{name}, standard error"][1:3], strict=True):
            assert cell.ours == pytest.approx(cell.published, abs=error.published)
            assert 0.1 < error.ours / error.published < 3
    for name in ("DECO t", "DCC t"):
        assert rows[name][3].ours == pytest.approx(rows[name][3].published, rel=0.25)
    assert "DECO Gaussian" in table.note
