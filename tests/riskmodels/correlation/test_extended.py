"""Asymmetric, corrected and block DCC, against plain loops and pymgarch."""

from functools import cache

import numpy as np
import pytest
from pymgarch.correlation import correlation_targets, dcc_path

from tailwatch.riskmodels.copulas.elliptical import Elliptical
from tailwatch.riskmodels.copulas.student import Student
from tailwatch.riskmodels.correlation import extended_dcc
from tailwatch.riskmodels.correlation.dcc import Dcc
from tailwatch.riskmodels.correlation.equal import Equal
from tailwatch.riskmodels.correlation.extended_dcc import (
    AllPairsDcc,
    AsymmetricDcc,
    BlockDcc,
    CorrectedDcc,
)
from tailwatch.riskmodels.correlation.extended_fit import filled_series
from tailwatch.riskmodels.correlation.extended_pairs import PairLikelihood
from tailwatch.riskmodels.correlation.interface import fit_dynamics
from tailwatch.riskmodels.correlation.pairs import all_pairs
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import equicorrelation, finite_differences, kinds, named

TARGET, GROUPS, N_DAYS = equicorrelation(6, 0.3), tuple("aaabbb"), 5000
# E[nn'] of normal scores with these correlations.
OF_FALLS = (TARGET * np.arccos(-TARGET) + np.sqrt(1 - TARGET**2)) / (2 * np.pi)
FORMS = {
    "asymmetric": (AsymmetricDcc(), {"dcc_alpha": 0.02, "dcc_beta": 0.92, "dcc_xi": 0.05}),
    "corrected": (CorrectedDcc("all"), {"dcc_alpha": 0.05, "dcc_beta": 0.92}),
    "block": (
        BlockDcc(),
        {"dcc_alpha[a]": 0.02, "dcc_beta[a]": 0.95, "dcc_alpha[b]": 0.07, "dcc_beta[b]": 0.89},
    ),
}


def step(form, values, q, x, target=TARGET, of_falls=OF_FALLS):
    """One day of the recursion as the papers write it."""
    if form == "block":
        alpha, beta = (
            np.sqrt(np.outer(*[[values[f"dcc_{kind}[{group}]"] for group in GROUPS]] * 2))
            for kind in ("alpha", "beta")
        )
    else:
        alpha, beta = values["dcc_alpha"], values["dcc_beta"]
    news, falls = x * np.sqrt(q.diagonal()) if form == "corrected" else x, np.minimum(x, 0)
    asymmetry = values.get("dcc_xi", 0) * (np.outer(falls, falls) - of_falls)
    return (1 - alpha - beta) * target + alpha * np.outer(news, news) + beta * q + asymmetry


def normalised(q):
    return q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))


@cache
def simulated(form):
    scores, q = np.random.default_rng(0).standard_normal((N_DAYS, 6)), TARGET
    for day in range(N_DAYS):
        scores[day] = np.linalg.cholesky(normalised(q)) @ scores[day]
        q = step(form, FORMS[form][1], q, scores[day])
    return scores


@cache
def fitted(form):
    return fit_dynamics(FORMS[form][0], simulated(form)[:-10], GROUPS)


@pytest.mark.parametrize("form", FORMS)
def test_parameters_are_recovered(form):
    found = named(fitted(form).parameters)
    for name, value in FORMS[form][1].items():
        assert found[name] == pytest.approx(value, abs=0.03 if "beta" in name else 0.015)
    assert fitted(form).notes == ()


@pytest.mark.parametrize("form", FORMS)
def test_the_forecast_and_its_paths_follow_the_plain_recursion(form):
    fit, scores = fitted(form), simulated(form)
    values, q = named(fit.parameters), fit.target
    moments = (fit.target, correlation_targets(scores[:-10])[1])
    for x in scores[:-1]:
        q = step(form, values, q, x, *moments)
    pair = fit.pair_correlations(scores, np.array([[1, 4]]))
    assert pair[0, -1] == pytest.approx(normalised(q)[1, 4], abs=1e-10)
    correlation = fit.forecaster(scores)(N_DAYS - 1)
    root = correlation.correlate(np.eye(6, dtype=np.float32))
    np.testing.assert_allclose(root @ root.T, normalised(q), atol=1e-6)

    generator, n_paths = np.random.default_rng(0), 100_000
    for x in np.array([[-4, -4, 1, 3, -3, 0], [3, -1, -4, -4, 2, 2]], dtype=np.float32):
        correlation = correlation.after(np.tile(x[:, None], n_paths), generator)
        q = step(form, values, q, x, *moments)
    draws = correlation.correlate(generator.standard_normal((6, n_paths), np.float32))
    np.testing.assert_allclose(draws @ draws.T / n_paths, normalised(q), atol=0.015)


def pair_likelihood(scores, corrected=False):
    series = np.ascontiguousarray(scores.T)
    return PairLikelihood(series, np.isfinite(series), np.array([[0, 1]]), corrected)


def test_the_asymmetric_likelihood_of_a_pair_is_pymgarchs():
    scores, values = simulated("asymmetric")[:800, :2].copy(), (0.02, 0.9, 0.06)
    path = dcc_path(scores, *values, *correlation_targets(scores))
    expected = -0.5 * (path.logdet.sum() + path.quad.sum() - np.sum(scores**2))
    assert pair_likelihood(scores)(np.array(values))[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("values", [(0.03, 0.9), (0.02, 0.9, 0.06)])
def test_scores_match_finite_differences(values):
    likelihood = pair_likelihood(simulated("corrected")[:800], corrected=len(values) == 2)
    expected = finite_differences(lambda at: likelihood(at)[0], np.array(values), 1e-5)
    np.testing.assert_allclose(likelihood(np.array(values))[1], expected, rtol=1e-4)


def test_paths_that_answer_falls_are_not_mirrored():
    scores = simulated("asymmetric")[:1500]
    sampler = (
        Elliptical(Student(), AsymmetricDcc()).fit(scores, None).sampler(scores, Draws(501, (0,)))
    )
    days = sampler.path(1500, lambda latent: latent)
    assert next(days).shape == next(days).shape == (6, 501)


def test_all_pairs_do_not_depend_on_the_order_of_the_assets():
    scores = simulated("corrected")[:1000]
    pairs, correlations = all_pairs(scores)
    assert len(pairs) == 15
    np.testing.assert_allclose(correlations, correlation_targets(scores)[0][tuple(pairs.T)])
    fit, shuffled = AllPairsDcc().fit(scores), AllPairsDcc().fit(scores[:, [3, 0, 5, 1, 4, 2]])
    assert named(fit.parameters) == pytest.approx(named(shuffled.parameters), rel=1e-6)
    assert fit.alpha != Dcc().fit(scores).alpha


def test_the_equal_correlation_is_the_average_one():
    scores = simulated("block")
    average = np.corrcoef(scores.T)[np.triu_indices(6, 1)].mean()
    fit = Equal().fit(scores)
    assert named(fit.parameters) == pytest.approx({"mean_correlation": average}, abs=0.002)
    assert np.ptp(fit.pair_correlations(scores, np.array([[0, 1]]))) == 0


def test_filled_gaps_keep_the_variances_and_correlations():
    scores = np.random.default_rng(0).multivariate_normal(
        np.zeros(3), equicorrelation(3, 0.7), 4000
    )
    scores[:, 0] = scores[2000:, 1] = np.nan
    filled = filled_series(scores, equicorrelation(3, 0.7))
    np.testing.assert_allclose(np.cov(filled), equicorrelation(3, 0.7), atol=0.06)


def test_fallbacks_are_reported(monkeypatch):
    scores = simulated("block")[:600]
    assert kinds(BlockDcc().fit_groups(scores, tuple("aaaaab")).notes) == ["group-pooled"]
    monkeypatch.setattr(extended_dcc, "maximise", lambda *_: None)
    assert kinds(AsymmetricDcc().fit(scores).notes) == ["fit-fallback"]
