import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tailwatch.riskmodels.correlation.dcc import DccFit
from tailwatch.riskmodels.correlation.factor_dcc import FactorDcc, FactorDccFit
from tailwatch.riskmodels.correlation.factors import FactorMatrix, long_run_factors
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.models.storage import dump_fit, load_fit
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import copula_scores, market

JOINT, DRAWS = PRESETS["joint"].model, Draws(40, (1,))
LOADINGS = np.array([[0.7, 0.2], [0.6, -0.4], [0.5, 0.5], [-0.3, 0.6]])
FACTORS = FactorMatrix(LOADINGS, 1 - (LOADINGS**2).sum(axis=1))
TARGET = LOADINGS @ LOADINGS.T + np.diag(FACTORS.own)
SCORES = copula_scores(np.random.default_rng(0), 60, TARGET, dcc=(0.05, 0.9))


def root_of(correlation):
    return correlation.correlate(np.eye(len(correlation.common_direction()), dtype=np.float32))


def plain(scores, n_recent):
    q = TARGET
    for x in scores[-n_recent:]:
        seen = ~np.isnan(x)
        mean = np.where(seen, x, TARGET[:, seen] @ np.linalg.solve(TARGET[seen][:, seen], x[seen]))
        q = 0.05 * TARGET + 0.05 * (np.outer(mean, mean) + np.diag(~seen * FACTORS.own)) + 0.9 * q
    return q


def unit(matrix):
    return matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))


@pytest.mark.parametrize("n_recent", [100, 7])
def test_the_forecast_and_its_density_match_the_plain_recursion_through_gaps(n_recent):
    scores = SCORES.copy()
    scores[[20, 55, 57], [0, 1, 1]] = scores[56] = np.nan
    day = FactorDccFit(0.05, 0.9, FACTORS, n_recent).forecaster(scores)(59)
    root, expected = root_of(day), unit(plain(scores[:59], n_recent))
    np.testing.assert_allclose(root @ root.T, expected, atol=1e-6)
    np.testing.assert_allclose(day.common_direction(), root.sum(axis=0), atol=1e-6)
    seen, vectors = np.array([True, False, True, True]), SCORES[:2].T
    log_determinant, gram = day.measure(vectors, seen)
    among = expected[seen][:, seen]
    assert log_determinant == pytest.approx(np.linalg.slogdet(among)[1])
    np.testing.assert_allclose(gram, vectors[seen].T @ np.linalg.solve(among, vectors[seen]))


def test_pairs_and_parameters_are_those_of_the_whole_matrix():
    ours, whole = FactorDccFit(0.05, 0.9, FACTORS, 7), DccFit(0.05, 0.9, TARGET, 60)
    pairs = np.array([[0, 1], [3, 1]])
    np.testing.assert_allclose(*(fit.pair_correlations(SCORES, pairs) for fit in (ours, whole)))
    np.testing.assert_allclose(*(list(fit.history(SCORES)) for fit in (ours, whole)))
    assert ours.parameters[2].value == pytest.approx(TARGET[np.triu_indices(4, 1)].mean())


def test_a_path_follows_the_recursion():
    generator, n_paths = np.random.default_rng(0), 100_000
    day = FactorDccFit(0.05, 0.9, FACTORS, 100).forecaster(SCORES)(50)
    shocks = 3 * SCORES[50:53]
    for shock in shocks:
        day = day.after(np.tile(shock.astype(np.float32)[:, None], n_paths), generator)
    draws = day.correlate(generator.standard_normal((106, n_paths), np.float32))
    expected = unit(plain(np.vstack([SCORES[:50], shocks]), 100))
    np.testing.assert_allclose(draws @ draws.T / n_paths, expected, atol=0.012)


def test_a_past_day_keeps_its_random_numbers():
    after = FactorDccFit(0.05, 0.9, FACTORS, 20).forecaster(SCORES)
    changed = (np.sign(root_of(after(50))) != np.sign(root_of(after(51)))).any(axis=0)
    assert changed.sum() == 1


@pytest.mark.parametrize("n_late", [0, 100], ids=["whole", "late listings"])
def test_a_market_and_its_sectors_are_recovered(n_late):
    """One sector is listed late as a whole, and half of another."""
    generator, sectors = np.random.default_rng(0), np.arange(600) * 9 // 600
    loadings = np.column_stack([np.full(600, 0.6), 0.5 * np.eye(9)[sectors]])
    scores = generator.standard_normal((500, 10)) @ loadings.T
    scores += 0.39**0.5 * generator.standard_normal(scores.shape)
    scores[:300, :n_late] = scores[:, -1] = np.nan
    found = long_run_factors(scores, 50)
    np.testing.assert_allclose(found.diagonal(), 1)
    errors = found.loadings @ found.loadings.T - loadings @ loadings.T
    groups = [slice(0, 66), slice(67, 100), slice(100, 133), slice(134, 200), slice(200, 599)]
    for place, rows in enumerate(groups):
        for columns in groups[place:]:
            assert abs(errors[rows, columns].mean()) < 0.08, (rows, columns)
    assert found.own[-1] == pytest.approx(1)


def test_a_night_from_a_stored_fit_has_the_bits_of_a_backfill():
    returns = market(303, 6)
    returns[[290, 301], :2] = returns[:200, 3] = np.nan
    copula = replace(JOINT.copula, dynamics=FactorDcc(n_factors=2, n_recent=20))
    fit = replace(JOINT, copula=copula).fit(Window(returns[:300]))
    backfill = [each.scenarios(2).returns for each in fit.outlooks(returns, 3, DRAWS)]
    night = next(load_fit(dump_fit(fit)).outlooks(returns[:302], 1, DRAWS))
    np.testing.assert_array_equal(night.scenarios(2).returns, backfill[1])


def test_joint_forms_no_whole_matrix_above_a_thousand_assets():
    generator = np.random.default_rng(0)
    scores = 0.7 * (generator.normal(size=(63, 1)) + generator.normal(size=(63, 2500)))
    scores[[10, 61], :9] = np.nan
    assert JOINT.copula.dynamics.fit(scores[:, :1000]).target.shape == (1000, 1000)
    tracemalloc.start()
    sampler = JOINT.copula.fit(scores[:60], None).sampler(scores, DRAWS)
    assert np.isfinite([sampler.latent(61).sum(), sampler.log_density(61, scores[61])]).all()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2500**2 * 8
