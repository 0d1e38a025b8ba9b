"""The rules give the papers' verdicts on the papers' figures, and others on other figures."""

import numpy as np
import pandas as pd
import pytest

from tailwatch.riskmodels.dependence.ranks import uniforms_of
from tailwatch.tasks.commands.studies import (
    cerrato,
    cerrato_dependence,
    lai,
    low,
    low_frontiers,
    zhang_maringer,
)
from tailwatch.tasks.commands.studies.paper import Paper


def published(paper, table, case="rows"):
    return pd.DataFrame(paper.published["tables"][table][case]).T


def verdicts(paper, claims):
    keys = {given["text"]: key for key, given in paper.published["claims"].items()}
    return {keys[each.text]: each.held for each in claims}


def failed(paper, claims):
    return {key for key, held in verdicts(paper, claims).items() if not held}


def test_low():
    paper = Paper.read("low", False)
    names = ["mean", "deviation", "drawdown", "sharpe", "sortino", "omega", "turnover", "breaches"]
    sizes = {n: published(paper, "size", str(n)).set_axis(names, axis=1) for n in low.SIZES}
    claims = low._claims(paper, sizes)
    assert [(each.held, each.ours) for each in claims] == [(True, c.published) for c in claims]
    assert [each.held for each in low._claims(paper, {3: sizes[3]})] == [None, True, None, None]
    assert failed(paper, low._claims(paper, sizes | {3: sizes[12]})) == {"small"}
    assert failed(paper, low._claims(paper, sizes | {12: sizes[9]})) == {"large"}
    upturned = {n: each if n == 3 else -each for n, each in sizes.items()}
    assert failed(paper, low._claims(paper, upturned)) == {"large", "vine", "calm"}


@pytest.mark.parametrize(
    ("size", "nearest", "held"), [(12, "cvc-s", True), (12, "t-s", False), (6, "cvc-s", None)]
)
def test_lows_frontiers(size, nearest, held):
    own = pd.DataFrame(0.08, [0.005, 0.01], list(low_frontiers.MODELS))
    own["History"], own[nearest] = 0.1, 0.11
    assert low_frontiers.frontier_findings(Paper.read("low", False), {size: own})[0].held is held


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


@pytest.mark.parametrize(
    ("models", "column", "expected"),
    [
        ((), "rmse", set()),
        (cerrato.BENCHMARKS, "rmse", {"benchmarks"}),
        (cerrato.STATIC, "rmse", {"static"}),
        (cerrato.GAS_T, "rmse", {"skew"}),
        (cerrato.BENCHMARKS, "es", {"es"}),
    ],
)
def test_cerrato(models, column, expected):
    paper = Paper.read("cerrato", False)
    summary = published(paper, "summary").rename(columns={1: "rmse", 4: "es"})
    summary.loc[list(models), column] = 0.0
    assert failed(paper, cerrato._claims(paper, summary)) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, set()),
        ({"any": 0.03}, set()),
        ({"any": 0.03, "clustering": 0.03}, {"moves"}),
        ({"gap": -0.1}, {"asymmetric"}),
        ({"gap p": 0.06}, {"asymmetric"}),
    ],
)
def test_cerratos_dependence(change, expected):
    paper = Paper.read("cerrato", False)
    table = pd.concat([published(paper, each) for each in ("change", "asymmetry")], axis=1)
    table.columns = cerrato_dependence.CHANGE + cerrato_dependence.ASYMMETRY
    assert failed(paper, cerrato_dependence.claims(paper, table.assign(**change))) == expected


def test_falls_that_are_shared_only_since_a_crisis_are_seen():
    generator, years = np.random.default_rng(0), np.linspace(2007.0, 2010.1, 1500)
    shared = 3 * np.minimum(generator.standard_normal(1500), 0) * (years > 2008.7)
    residuals = generator.standard_normal((1500, 2)) + shared[:, None]
    found = cerrato_dependence.examine("", uniforms_of(residuals), years).figures
    assert max(found["us"], found["any"], found["gap p"]) < 0.01
    assert found["gap"] > 0.2
    assert found["eu"] is None


@pytest.mark.parametrize(
    ("fit", "change", "expected"),
    [
        ([877.8, 16], {}, set()),
        ([990.0, 16], {}, {"fit"}),
        ([877.8, 40], {}, {"fit"}),
        ([877.8, 16], {("min-es", "zm-t"): [26, 0.5, 1]}, {"agree"}),
        ([877.8, 16], {("min-var", "zm-t"): [20, 0.1, 1]}, {"ewma"}),
        ([877.8, 16], {("max-omega", "zm-t"): [5, 0.5, 1]}, {"omega"}),
        ([877.8, 16], {("max-omega", "zm-t"): [20, 0.5, 0.1]}, {"omega"}),
    ],
)
def test_zhang_and_maringer(fit, change, expected):
    paper = Paper.read("zhang-maringer", False)
    fits = {"zm-t": [976.7, 0.06, 40, 41], "zm-joe-clayton": [fit[0], 0.2, fit[1], 41]}
    each = {"zm-t": [20, 0.5, 1], "zm-joe-clayton": [10, 0.5, 0.5], "zm-ewma": [20, 0.4, 1]}
    gaps = {(aim, model): each[model] for aim in zhang_maringer.AIMS for model in each}
    assert failed(paper, zhang_maringer._claims(paper, fits, gaps | change)) == expected
