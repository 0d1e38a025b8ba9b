"""Given the papers' own figures, the rules give the papers' own verdicts."""

import numpy as np
import pandas as pd

from tailwatch.tasks.commands.studies import cerrato, lai, low
from tailwatch.tasks.commands.studies.paper import Paper


def published(paper, table, case="rows"):
    return pd.DataFrame(paper.published["tables"][table][case]).T


def test_low():
    paper = Paper.read("low", False)
    names = ["mean", "deviation", "drawdown", "sharpe", "sortino", "omega", "turnover", "breaches"]
    sizes = {n: published(paper, "size", str(n)).set_axis(names, axis=1) for n in low.SIZES}
    claims = low._claims(paper, sizes)
    assert [(each.held, each.ours) for each in claims] == [(True, c.published) for c in claims]
    assert [each.held for each in low._claims(paper, {3: sizes[3]})] == [None, True, None, None]


def test_lai():
    paper = Paper.read("lai", False)
    columns = pd.MultiIndex.from_product([["passes", "saving", "reduction"], ["long", "short"]])
    means = published(paper, "savings").set_axis(columns, axis=1)
    assert [each.held for each in lai._claims(paper, means)] == [True] * 4
    assert [each.held for each in lai._claims(paper, -means)] == [False] * 4


def test_cerratos_breach_rates_are_near_the_rmse_that_is_printed_for_both_markets():
    paper = Paper.read("cerrato", False)
    rmse = np.sqrt(((published(paper, "coverage") - 1) ** 2).mean(axis=1))
    groups = [list(cerrato.GAS_T + cerrato.GAS_SKEW), list(cerrato.BENCHMARKS)]
    for group in groups:
        assert abs(rmse[group].mean() - published(paper, "summary")[1][group].mean()) < 0.05
