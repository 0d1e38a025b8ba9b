import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.correlation import dcc, deco
from tailwatch.riskmodels.correlation.dcc import Dcc, DccFit
from tailwatch.riskmodels.correlation.dcc_pairs import composite_likelihood, pair_paths
from tailwatch.riskmodels.correlation.deco import (
    Deco,
    DecoFit,
    Equicorrelation,
    daily_summaries,
    deco_likelihood,
)
from tests.riskmodels.simulation import copula_scores, equicorrelation, finite_differences, kinds

TARGET = 0.6 ** np.abs(np.subtract.outer(np.arange(4), np.arange(4)))
SCORES = copula_scores(np.random.default_rng(0), 200, TARGET, dcc=(0.05, 0.9))
GAPPY = np.where(np.random.default_rng(1).random(SCORES.shape) < 0.15, np.nan, SCORES)
PAIRS = np.array([[0, 1], [1, 2], [2, 3]])


def matrix_of(correlation, n_assets=4):
    root = correlation.correlate(np.eye(n_assets, dtype=np.float32))
    return root @ root.T


def gaussian_copula(x, matrix):
    return stats.multivariate_normal.logpdf(x, cov=matrix) - stats.norm.logpdf(x).sum()


def plain_dcc(scores, alpha, beta):
    q, matrices = TARGET, [TARGET]
    for x in scores:
        absent, seen = np.isnan(x), ~np.isnan(x)
        slope = TARGET[:, seen] @ np.linalg.inv(TARGET[np.ix_(seen, seen)])
        mean = np.where(absent, slope @ x[seen], x)
        news = np.outer(mean, mean) + TARGET - slope @ TARGET[seen]
        q = (1 - alpha - beta) * TARGET + alpha * news + beta * q
        matrices.append(q / np.sqrt(np.outer(q.diagonal(), q.diagonal())))
    return np.array(matrices)


@pytest.mark.parametrize("scores", [SCORES, GAPPY], ids=["whole", "gaps"])
def test_dcc_forecast_matches_the_plain_recursion(scores):
    forecaster = DccFit(0.05, 0.9, TARGET, n_window=150).forecaster(scores)
    expected = plain_dcc(scores, 0.05, 0.9)
    for n_seen in (200, 150, 151):
        np.testing.assert_allclose(matrix_of(forecaster(n_seen)), expected[n_seen], atol=1e-6)


def test_dcc_pairs_and_likelihood_match_the_plain_recursion():
    matrices = plain_dcc(SCORES, 0.05, 0.9)[:-1]
    paths = DccFit(0.05, 0.9, TARGET, 200).pair_correlations(SCORES, PAIRS)
    np.testing.assert_allclose(paths, matrices[:, PAIRS[:, 0], PAIRS[:, 1]].T)
    expected = sum(
        gaussian_copula(x[pair], matrix[np.ix_(pair, pair)])
        for x, matrix in zip(SCORES, matrices, strict=True)
        for pair in PAIRS
    )
    found = composite_likelihood(np.array([0.05, 0.9]), SCORES.T.copy(), PAIRS, np.full(3, 0.6))
    assert found[0] == pytest.approx(expected / 3)


def test_dcc_score_matches_finite_differences_through_gaps():
    data = GAPPY.T.copy(), PAIRS, np.full(3, 0.5)

    def plain(values):
        rho, (x, y) = pair_paths(*values, *data), GAPPY.T[PAIRS.T]
        conditional = stats.norm.logpdf(y, rho * x, np.sqrt(1 - rho**2))
        return np.nansum(conditional - stats.norm.logpdf(y)) / 3

    values = np.array([0.04, 0.85])
    score = composite_likelihood(values, *data)[1]
    np.testing.assert_allclose(score, finite_differences(plain, values), rtol=1e-6)


def test_deco_matches_full_matrices_through_gaps():
    values = np.array([0.03, 0.08, 0.85])
    rho, expected = 0.3, 0.0
    for day in GAPPY:
        x = day[~np.isnan(day)]
        if len(x) > 1:
            expected += gaussian_copula(x, equicorrelation(len(x), rho))
            update = (np.outer(x, x).sum() - x @ x) / ((len(x) - 1) * (x @ x))
            rho = values @ [1, max(update, -1 / 3), rho]
    summaries = daily_summaries(GAPPY.T.copy())
    height, score, _ = deco_likelihood(values, summaries, 0.3)
    assert height == pytest.approx(expected)
    slopes = finite_differences(lambda x: deco_likelihood(x, summaries, 0.3)[0], values)
    np.testing.assert_allclose(score, slopes, rtol=1e-6)
    assert DecoFit(*values, 0.3).forecaster(GAPPY)(200).rho == pytest.approx(rho)


@pytest.mark.parametrize("rho", [-0.3, 0.0, 0.7])
def test_equicorrelated_draws_have_the_matrix_that_is_never_formed(rho):
    found = matrix_of(Equicorrelation(rho, 4, DecoFit(rho, 0.0, 0.0, rho)))
    np.testing.assert_allclose(found, equicorrelation(4, rho), atol=1e-6)


def test_a_copy_of_an_asset_leaves_the_dcc_dynamics_alone():
    alone, copied = Dcc().fit(SCORES), Dcc().fit(SCORES[:, [0, 1, 1, 2, 3]])
    assert (copied.alpha, copied.beta) == pytest.approx((alone.alpha, alone.beta))


@pytest.mark.parametrize(("module", "dynamics"), [(dcc, Dcc()), (deco, Deco())])
def test_unconverged_dynamics_are_held_constant_and_announced(monkeypatch, module, dynamics):
    monkeypatch.setattr(module, "maximise", lambda *_: None)
    fit = dynamics.fit(SCORES[:150])
    assert kinds(fit.notes) == ["fit-fallback"]
    forecaster = fit.forecaster(SCORES)
    np.testing.assert_array_equal(matrix_of(forecaster(150)), matrix_of(forecaster(200)))
