"""Score-driven copulas, against full matrices, Bessel functions and finite differences."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy import integrate, special, stats

from tailwatch.riskmodels.copulas.gas import GasFit
from tailwatch.riskmodels.copulas.skew_student import skew_cdf, skew_table
from tailwatch.riskmodels.correlation.gas import Recursion, summarise
from tailwatch.riskmodels.models.named_parts import COPULAS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.copulas.test_pairs import MASSES, SCORES, T_TAIL, at, peer
from tests.riskmodels.simulation import finite_differences, kinds, named

pytestmark = pytest.mark.filterwarnings("error")


def recursion(levels, gammas, membership, loadings=False, degrees=6.0):
    arrays = np.array(levels), np.array(gammas), np.array(membership)
    return Recursion(arrays[0], 0.1, 0.95, degrees, *arrays[1:], loadings)


CASES = {
    "gas-t": recursion([1.1], [0.0, 0.0], [0, 1]),
    "gas-skew-t": recursion([-0.8], [-0.4, 0.2], [0, 1]),
    "many-t": recursion([-0.3], [0.0], [0] * 5),
    "many-skew-t": recursion([-0.3], [-0.3], [0] * 5),
    "gas-sector-t": recursion([1.8, 1.0, -0.9], [0.0] * 3, [0, 1, 0, 2, 1, 2], True),
    "gas-sector-skew-t": recursion([1.8, 1.0, -0.9], [-0.3] * 3, [0, 1, 0, 2, 1, 2], True),
}
every_case = pytest.mark.parametrize("name", CASES)


def matrix(model, state):
    size = len(model.membership)
    if model.loadings:
        result = np.outer(*[np.tanh(state / 2)[model.membership]] * 2)
    else:
        result = np.full((size, size), (size * special.expit(state[0]) - 1) / (size - 1))
    np.fill_diagonal(result, 1)
    return result


def plain_log_density(x, correlation, gamma, nu):
    if not gamma.any():
        return stats.multivariate_t(shape=correlation, df=nu).logpdf(x)
    inverse, size = np.linalg.inv(correlation), len(x)
    d, b, m = nu + x @ inverse @ x, gamma @ inverse @ gamma, (nu + size) / 2
    constant = (1 - nu / 2) * np.log(2) + nu / 2 * np.log(nu) - special.gammaln(nu / 2)
    constant -= 0.5 * (size * np.log(2 * np.pi) + np.linalg.slogdet(correlation)[1])
    bessel = np.log(special.kve(m, np.sqrt(d * b))) - np.sqrt(d * b)
    return constant + bessel + x @ inverse @ gamma + m / 2 * np.log(b / d)


def plain_draws(model, state, generator, n_draws):
    mixer = model.degrees / generator.chisquare(model.degrees, n_draws)
    normals = generator.standard_normal((len(model.membership), n_draws))
    correlated = np.linalg.cholesky(matrix(model, state)) @ normals
    return model.gammas[model.membership, None] * mixer + np.sqrt(mixer) * correlated


def step(model, states, latent):
    return model.step(states, summarise(latent, model.membership, len(model.gammas)))


def scaled_scores(model, latent):
    states = np.tile(model.levels, (latent.shape[1], 1))
    return (step(model, states, latent)[0] - states) / model.eta


def to_scores(model, latent):
    gammas = model.gammas[model.membership]
    cdfs = [skew_cdf(x, model.degrees, gamma) for x, gamma in zip(latent, gammas, strict=True)]
    return special.ndtri(np.clip(cdfs, 1e-6, 1 - 1e-6))


def sampler(model, n_scenarios=2):
    size = len(model.membership)
    return GasFit(model, 0).sampler(np.empty((0, size)), Draws(n_scenarios, (1,)))


@pytest.mark.parametrize(("nu", "gamma"), [(4.0, -1.0), (6.0, 0.3), (50.0, 1.0), (5.0, 1e-9)])
def test_the_skewed_margin_matches_quadrature_over_the_mixing_variable(nu, gamma):
    scores = np.array([-4.7, -2.33, 0.01, 1.0, 4.7])
    quantiles, _ = skew_table(nu, gamma).at(scores)
    logs = np.linspace(-6, 25, 200_001)
    weights = stats.invgamma.pdf(np.exp(logs), nu / 2, scale=nu / 2) * np.exp(logs)
    given = special.ndtr((quantiles[:, None] - gamma * np.exp(logs)) * np.exp(-logs / 2))
    expected = special.ndtri(integrate.simpson(given * weights, x=logs))
    np.testing.assert_allclose(scores, expected, atol=1e-4)
    np.testing.assert_allclose(special.ndtri(skew_cdf(quantiles, nu, gamma)), expected, atol=1e-4)


@every_case
@pytest.mark.parametrize("n_missing", [0, 1])
def test_density_and_score_match_the_full_matrix(name, n_missing):
    model = CASES[name]
    gamma, kept = model.gammas[model.membership][n_missing:], slice(n_missing, None)
    for x in plain_draws(model, model.levels, np.random.default_rng(0), 5).T:
        x[:n_missing] = np.nan

        def plain(state, x=x):
            return plain_log_density(x[kept], matrix(model, state)[kept, kept], gamma, 6.0)

        def information(direction):
            """Of a multivariate t (Lange, Little and Taylor 1989)."""
            rise = matrix(model, model.levels + direction) - matrix(model, model.levels - direction)
            ratio = np.linalg.solve(
                matrix(model, model.levels)[kept, kept], rise[kept, kept] / 2e-6
            )
            size = 6.0 + len(ratio)
            return (size * np.trace(ratio @ ratio) - np.trace(ratio) ** 2) / (2 * size + 4)

        latent = x[:, None].copy()
        assert step(model, model.levels[None], latent)[1][0] == pytest.approx(plain(model.levels))
        spreads = np.sqrt([information(each) for each in 1e-6 * np.eye(len(model.levels))])
        expected = finite_differences(plain, model.levels)
        np.testing.assert_allclose(scaled_scores(model, latent)[0] * spreads, expected, atol=1e-6)


@every_case
def test_the_scaled_score_of_own_draws_has_mean_zero_and_under_the_t_variance_one(name):
    model = CASES[name]
    scores = scaled_scores(model, sampler(model, 40_000).latent(0).astype(float))
    np.testing.assert_allclose(scores.mean(axis=0), 0, atol=0.03)
    if not model.gammas.any():
        np.testing.assert_allclose(scores.std(axis=0), 1, atol=0.03)


@pytest.mark.parametrize("name", ["gas-t", "gas-skew-t"])
def test_a_pairs_density_integrates_to_one(name):
    day, grid = sampler(CASES[name]), SCORES[::4]
    density = np.exp([[day.log_density(0, np.array([x, y])) for y in grid] for x in grid])
    assert MASSES[::4] @ density @ MASSES[::4] * 16 == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose((density @ MASSES[::4] * 4)[np.abs(grid) < 2], 1, atol=1e-3)


def test_a_still_t_pair_has_the_peers_density_and_tail():
    model = recursion([2 * np.arctanh(0.5)], [0.0, 0.0], [0, 1], degrees=4.0)
    scores, day = np.random.default_rng(0).normal(size=(50, 2)), sampler(model, 400_000)
    expected = np.log(at(peer("student", 0.5, 4.0).pdf, *special.ndtr(scores.T)))
    np.testing.assert_allclose([day.log_density(0, x) for x in scores], expected, atol=1e-4)
    far = np.abs(day.latent(0).sum(axis=0)) / 2 - np.abs(np.diff(day.latent(0), axis=0)[0]) / 2
    assert (far > stats.t.isf(0.002, 4)).mean() / 0.004 == pytest.approx(T_TAIL, abs=0.05)


@every_case
def test_draws_have_uniform_margins_and_the_dependence_of_plain_ones(name):
    model = CASES[name]
    latent = sampler(model, 40_001).latent(0)
    assert latent.shape[1] == (40_001 if model.gammas.any() else 20_001)
    ours = to_scores(model, latent.astype(float))
    plain = to_scores(model, plain_draws(model, model.levels, np.random.default_rng(0), 40_000))
    for scores in ours:  # mirrored normals are not independent, so only the first half
        assert stats.kstest(scores[:20_000], "norm").pvalue > 0.001
    taus = [stats.kendalltau(each[0], each[-1]).statistic for each in (ours, plain)]
    assert taus[0] == pytest.approx(taus[1], abs=0.02)
    corners = [np.quantile(each.sum(axis=0), [0.01, 0.99]) for each in (ours, plain)]
    np.testing.assert_allclose(*corners, rtol=0.05)


@every_case
def test_parameters_are_recovered(name):
    model, generator = CASES[name], np.random.default_rng(0)
    state, days = model.levels, []
    for _ in range(3000):
        days.append(plain_draws(model, state, generator, 1))
        state = step(model, state[None], days[-1])[0][0]
    scores = to_scores(model, np.hstack(days)).T
    scores[100:150, 0] = scores[200] = np.nan
    fit = COPULAS[name.replace("many", "gas")].fit(scores, tuple(map(str, model.membership)))
    found = fit.recursion
    assert fit.notes == ()
    assert (found.eta, found.phi) == pytest.approx((0.1, 0.95), abs=0.04)
    assert found.degrees == pytest.approx(6, rel=0.25)
    np.testing.assert_allclose(found.levels, model.levels, atol=0.2)
    np.testing.assert_allclose(found.gammas, model.gammas, atol=0.2)
    truth = GasFit(model, 0).sampler(scores, Draws(2, (1,)))
    likelihood = sum(truth.log_density(day, row) for day, row in enumerate(scores))
    assert 0 <= named(fit.parameters)["log_likelihood"] - likelihood < 12.2  # χ²₇ at 99.9%


@every_case
def test_each_paths_correlation_answers_its_own_days(name):
    """If day two is drawn from the state that day one leaves, its score there has mean zero."""
    model = replace(CASES[name], eta=0.5)
    first, second = (day.astype(float) for day in islice(sampler(model, 40_000).path(0, None), 2))
    start = np.tile(model.levels, (first.shape[1], 1))
    states = step(model, start, first)[0]
    expected = model.levels + model.phi * (states - model.levels)
    moved, stale = step(model, states, second)[0] - expected, scaled_scores(model, second)
    assert abs(np.corrcoef(states[:, 0], moved[:, 0])[0, 1]) < 0.03
    assert np.corrcoef(states[:, 0], stale[:, 0])[0, 1] > 0.06


def test_copies_and_assets_that_never_meet_are_noted():
    scores = np.random.default_rng(0).normal(size=(200, 1)).repeat(2, axis=1)
    assert "copula-at-bound" in kinds(COPULAS["gas-t"].fit(scores, None).notes)
    scores[:100, 0] = scores[100:, 1] = np.nan
    assert kinds(COPULAS["gas-t"].fit(scores, None).notes) == ["fit-fallback"]
