"""Static copulas of many assets."""

from itertools import islice, pairwise

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import special, stats

from tailwatch.riskmodels.copulas.clayton import ClaytonDependence
from tailwatch.riskmodels.copulas.static import StaticFit
from tailwatch.riskmodels.copulas.vines.fixed import order_by_correlation, order_by_tails
from tailwatch.riskmodels.copulas.vines.review import reviewed, rosenblatt_test
from tailwatch.riskmodels.copulas.vines.selected import RVine, read_vine
from tailwatch.riskmodels.models.named_parts import COPULAS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.copulas.test_pairs import peer
from tests.riskmodels.simulation import copula_scores, equicorrelation, kinds, named

pytestmark = pytest.mark.filterwarnings("error")

STRUCTURES = {
    "c": pv.CVineStructure([2, 4, 1, 3]),
    "d": pv.DVineStructure([3, 1, 4, 2]),
}
PAIRS = [
    [peer("clayton", 1.5, rotation=90), peer("student", 0.6, 5.0), peer("bb7", 1.5, 0.8)],
    [peer("gumbel", 1.4, rotation=270), peer("frank", 2.0)],
    [peer("clayton", 0.5, rotation=90)],
]
NAMES = ["clayton", "d-vine-t", "d-vine-joe-clayton", "c-vine-clayton", "r-vine"]


def simulate(structure, pairs, n_days):
    twin = pv.Vinecop.from_structure(structure, pair_copulas=pairs)
    independent = np.random.default_rng(0).random((n_days, twin.dim))
    return twin, twin.inverse_rosenblatt(np.asfortranarray(independent))


@pytest.mark.parametrize("n_trees", [1, 3])
@pytest.mark.parametrize("shape", STRUCTURES)
def test_density_transform_and_draws_agree_with_pyvinecopulib(shape, n_trees):
    twin, uniforms = simulate(STRUCTURES[shape], PAIRS[:n_trees], 200)
    vine = read_vine(twin, [0, 1, 2, 3])
    np.testing.assert_allclose(vine.log_densities(uniforms.T), twin.logpdf(uniforms), atol=1e-4)
    order = [link.asset for link in vine.links]
    expected = twin.rosenblatt(uniforms).T[order]
    np.testing.assert_allclose([last for _, last in vine.walk(uniforms.T)], expected, atol=1e-5)
    drawn = vine.draw(200, np.random.default_rng(5))
    used = twin.rosenblatt(np.asfortranarray(drawn.T)).T[order]
    np.testing.assert_allclose(used, np.random.default_rng(5).random((4, 200)), atol=1e-5)


def test_a_selected_vine_keeps_the_likelihood_that_selected_it():
    _, uniforms = simulate(STRUCTURES["d"], PAIRS, 400)
    ours = named(RVine().fit(special.ndtri(uniforms), None).parameters)["log_likelihood"]
    assert ours == pytest.approx(RVine().select(uniforms).loglik(uniforms), abs=0.01)


def test_a_truncated_vine_stops_where_dependence_does():
    twin, uniforms = simulate(STRUCTURES["d"], PAIRS[:1], 400)
    fit = RVine(truncated=True).fit(special.ndtri(uniforms), None)
    assert named(fit.parameters)["log_likelihood"] == pytest.approx(twin.loglik(uniforms), abs=10)
    assert max(len(link.partners) for link in fit.dependence.links) < 3
    assert not [name for name in named(fit.parameters) if "tree" in name and "tree 1" not in name]


def test_a_c_vine_finds_its_root_and_the_peers_estimates():
    thetas = [[2.0, 3.0], [0.3]]
    pairs = [[peer("clayton", theta) for theta in tree] for tree in thetas]
    twin, uniforms = simulate(pv.CVineStructure([1, 3, 2]), pairs, 5000)
    scores = special.ndtri(uniforms)
    assert order_by_correlation(scores) == [1, 2, 0]
    found = named(COPULAS["c-vine-clayton"].fit(scores, None).parameters)
    names = ["theta[1,2;tree 1]", "theta[3,2;tree 1]", "theta[1,3;tree 2]"]
    twin.fit(uniforms)
    expected = [values.item() for tree in twin.parameters for values in tree]
    assert [found[name] for name in names] == pytest.approx(expected, abs=1e-3)


def test_a_d_vine_makes_neighbours_of_the_fattest_tails():
    pairs = [[peer("student", 0.4, 3.0)] * 3]
    _, uniforms = simulate(STRUCTURES["d"], pairs, 3000)
    order = order_by_tails(special.ndtri(uniforms))
    assert {frozenset(pair) for pair in pairwise(order)} == {
        frozenset(pair) for pair in pairwise([2, 0, 3, 1])
    }


def test_the_rosenblatt_test_has_its_size_and_rejects_a_wrong_vine():
    generator = np.random.default_rng(0)
    p_values = np.array([rosenblatt_test(generator.random((4, 300))).p_value for _ in range(1000)])
    assert stats.binomtest(int((p_values < 0.05).sum()), 1000, 0.05).pvalue > 0.001
    assert rosenblatt_test(generator.random((4, 30))).p_value is None
    scores = copula_scores(generator, 1500, equicorrelation(3, 0.6), np.full(3, 4.0))
    right, wrong = (named(COPULAS[name].fit(scores, None).parameters) for name in NAMES[1:4:2])
    assert right["rosenblatt_p_value"] > 0.001 > wrong["rosenblatt_p_value"]


def test_clayton_is_the_vine_that_theory_says_it_is():
    """Given k assets, two others have a Clayton copula with θ / (1 + kθ)."""
    pairs = [[peer("clayton", 1.5 / (1 + 1.5 * tree))] * (3 - tree) for tree in range(3)]
    twin, uniforms = simulate(STRUCTURES["c"], pairs, 3000)
    clayton, few = ClaytonDependence(1.5, 4), uniforms[:100].copy(order="F")
    np.testing.assert_allclose(clayton.log_densities(few.T), twin.logpdf(few), atol=1e-6)
    few[:, 2:] = np.nan
    np.testing.assert_allclose(clayton.log_densities(few.T), np.log(pairs[0][0].pdf(few[:, :2])))
    drawn = clayton.draw(20_000, np.random.default_rng(0))
    for column in twin.rosenblatt(np.asfortranarray(drawn.T)).T:
        assert stats.kstest(column, "uniform").pvalue > 0.001
    fit = COPULAS["clayton"].fit(special.ndtri(uniforms), None)
    assert named(fit.parameters)["theta"] == pytest.approx(1.5, rel=0.05)
    assert fit.notes == ()


def test_a_static_copula_draws_once_and_its_days_are_independent():
    sampler = StaticFit(ClaytonDependence(2.0, 2)).sampler(np.zeros((5, 2)), Draws(20_000, (1,)))
    assert sampler.latent(5) is sampler.latent(9)
    days = np.array(list(islice(sampler.path(5, None), 10)), dtype=float)
    assert stats.kendalltau(*days[7]).statistic == pytest.approx(0.5, abs=0.015)
    np.testing.assert_allclose(days.sum(axis=0).mean(axis=1), 0, atol=0.002)
    np.testing.assert_allclose(days.sum(axis=0).std(axis=1), np.sqrt(10), rtol=0.02)


@pytest.mark.parametrize("name", NAMES)
def test_a_new_listing_is_noted_and_spoils_no_other_pair(name):
    scores = copula_scores(np.random.default_rng(0), 400, equicorrelation(4, 0.6))
    scores[:-5, 1] = scores[:200, 2] = np.nan
    fit = COPULAS[name].fit(scores, None)
    assert ("correlation-assumed" in kinds(fit.notes)) == (name != "clayton")
    sampler = fit.sampler(scores, Draws(4000, (1,)))
    assert np.corrcoef(sampler.latent(400)[[0, 2, 3]]).min() > 0.4
    assert np.isfinite(sampler.log_density(400, scores[-1]))
    assert (sampler.log_density(400, scores[0]) is None) == (name != "clayton")


def test_lost_correlation_and_a_hedge_are_noted():
    scores = copula_scores(np.random.default_rng(0), 400, equicorrelation(4, 0.6))
    twin, _ = simulate(STRUCTURES["d"], [[peer("gaussian", 0.3)] * 3], 1)
    assert kinds(reviewed(read_vine(twin, [0, 1, 2, 3]), scores).notes) == ["copula-understates"]
    for name in ("clayton", "c-vine-clayton", "d-vine-joe-clayton", "gas-t"):
        assert "copula-wrong-sign" in kinds(COPULAS[name].fit(scores * [1, 1, 1, -1], None).notes)


def test_a_negative_partial_correlation_is_not_called_a_hedge():
    target = np.array([[1, 0.7, 0.7], [0.7, 1, 0.2], [0.7, 0.2, 1]])
    scores = copula_scores(np.random.default_rng(0), 500, target)
    found = kinds(COPULAS["c-vine-clayton"].fit(scores, None).notes)
    assert "copula-conditional-sign" in found
    assert "copula-wrong-sign" not in found
