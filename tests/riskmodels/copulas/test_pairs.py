"""One suite over every pair family, against its cdf written plainly and against pyvinecopulib."""

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import special, stats

from tailwatch.riskmodels.copulas.pairs.clayton import Clayton
from tailwatch.riskmodels.copulas.pairs.family import Pair, fit_pair
from tailwatch.riskmodels.copulas.pairs.frank import Frank
from tailwatch.riskmodels.copulas.pairs.gaussian import GaussianPair
from tailwatch.riskmodels.copulas.pairs.gumbel import Gumbel
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton, SymmetrisedJoeClayton
from tailwatch.riskmodels.copulas.pairs.mixture import SurvivalMixture
from tailwatch.riskmodels.copulas.pairs.plackett import Plackett
from tailwatch.riskmodels.copulas.pairs.rotated import Rotated
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.vines.fixed import PairCopula
from tailwatch.riskmodels.models.named_parts import COPULAS
from tests.riskmodels.simulation import kinds, named

pytestmark = pytest.mark.filterwarnings("error")


def peer(family, *values, rotation=0):
    parameters = np.array(values)[:, None]
    return pv.Bicop(getattr(pv.BicopFamily, family), rotation, parameters)


def at(function, u, v):
    return function(np.asfortranarray(np.c_[u, v]))


def blend(weight, first, second):
    return lambda u, v: weight * at(first.cdf, u, v) + (1 - weight) * at(second.cdf, u, v)


def plackett_cdf(u, v, theta=6.0):
    total = 1 + (theta - 1) * (u + v)
    return (total - np.sqrt(total**2 - 4 * theta * (theta - 1) * u * v)) / (2 * (theta - 1))


def by_tails(upper, lower, rotation):
    return peer("bb7", 1 / np.log2(2 - upper), -1 / np.log2(lower), rotation=rotation)


T_TAIL = 2 * stats.t.cdf(-np.sqrt(5 * 0.5 / 1.5), 5)
# The family, its values, its twin or its cdf, and the dependence of its lower and upper tails.
CASES = {
    "gaussian": (GaussianPair(), (-0.4,), peer("gaussian", -0.4), 0, 0),
    "t": (StudentPair(), (0.5, 4.0), peer("student", 0.5, 4.0), T_TAIL, T_TAIL),
    "clayton": (Clayton(), (2.0,), peer("clayton", 2.0), 2**-0.5, 0),
    "gumbel": (Gumbel(), (2.0,), peer("gumbel", 2.0), 0, 2 - 2**0.5),
    "frank": (Frank(), (5.0,), peer("frank", 5.0), 0, 0),
    "frank-negative": (Frank(), (-3.0,), peer("frank", -3.0), 0, 0),
    "joe-clayton": (JoeClayton(), (2.0, 1.0), peer("bb7", 2.0, 1.0), 0.5, 2 - 2**0.5),
    "plackett": (Plackett(), (np.log(6.0),), plackett_cdf, 0, 0),
    "symmetrised": (
        SymmetrisedJoeClayton(),
        (0.3, 0.6),
        blend(0.5, by_tails(0.3, 0.6, 0), by_tails(0.6, 0.3, 180)),
        0.6,
        0.3,
    ),
    "clayton-mixture": (
        SurvivalMixture(Clayton()),
        (0.6, 1.0, 2.0),
        blend(0.6, peer("clayton", 1.0), peer("clayton", 2.0, rotation=180)),
        0.6 * 0.5,
        0.4 * 2**-0.5,
    ),
    "gumbel-mixture": (
        SurvivalMixture(Gumbel()),
        (0.4, 3.0, 1.5),
        blend(0.4, peer("gumbel", 3.0), peer("gumbel", 1.5, rotation=180)),
        0.6 * (2 - 2 ** (1 / 1.5)),
        0.4 * (2 - 2 ** (1 / 3)),
    ),
}
for base in ("clayton", "gumbel"):
    family, values, _, lower, upper = CASES[base]
    for turn, tails in {90: (0, 0), 180: (upper, lower), 270: (0, 0)}.items():
        twin = peer(base, *values, rotation=turn)
        CASES[f"{base}-{turn}"] = (Rotated(family, turn), values, twin, *tails)

every_family = pytest.mark.parametrize("name", CASES)
U, V = np.random.default_rng(0).uniform(0.02, 0.98, (2, 100))
SCORES = np.linspace(-6, 6, 161)
GRID_U, GRID_V = (each.ravel() for each in np.meshgrid(*[special.ndtr(SCORES)] * 2))
MASSES = stats.norm.pdf(SCORES) * (SCORES[1] - SCORES[0])


def case(name):
    family, values, twin, *_ = CASES[name]
    return Pair(family, values), twin if callable(twin) else lambda u, v: at(twin.cdf, u, v)


def draw(pair, n_draws):
    p, v = np.random.default_rng(1).random((2, n_draws))
    return pair.inverse(p, v), v


def test_every_named_pair_family_is_in_this_suite():
    offered = {copula.family for copula in COPULAS.values() if hasattr(copula, "family")}
    assert offered <= {family for family, *_ in CASES.values()}


@every_family
def test_the_density_integrates_to_one_along_each_margin(name):
    density = np.exp(case(name)[0].log_density(GRID_U, GRID_V)).reshape(len(SCORES), -1)
    central = np.abs(SCORES) < 2
    assert MASSES @ density @ MASSES == pytest.approx(1, abs=1e-4)
    np.testing.assert_allclose((density @ MASSES)[central], 1, atol=1e-4)
    np.testing.assert_allclose((MASSES @ density)[central], 1, atol=1e-4)


@every_family
def test_conditionals_and_density_are_the_slopes_of_the_cdf(name):
    (pair, cdf), step = case(name), 1e-5
    by_v = (cdf(U, V + step) - cdf(U, V - step)) / (2 * step)
    by_u = (cdf(U + step, V) - cdf(U - step, V)) / (2 * step)
    np.testing.assert_allclose(pair.conditional(U, V), by_v, atol=1e-6)
    np.testing.assert_allclose(pair.transposed.conditional(V, U), by_u, atol=1e-6)
    slope = (pair.conditional(U + step, V) - pair.conditional(U - step, V)) / (2 * step)
    np.testing.assert_allclose(np.exp(pair.log_density(U, V)), slope, rtol=1e-4)


@every_family
def test_draws_have_uniform_margins_and_the_right_tau_and_corners(name):
    pair, cdf = case(name)
    u, v = draw(pair, 40_000)
    assert stats.kstest(u, "uniform").pvalue > 0.001
    weights = np.outer(MASSES, MASSES).ravel() * np.exp(pair.log_density(GRID_U, GRID_V))
    tau = 4 * weights @ cdf(GRID_U, GRID_V) - 1
    assert stats.kendalltau(u, v).statistic == pytest.approx(tau, abs=0.012)  # four errors
    low, high = cdf(*[np.array([0.02, 0.98])] * 2) - [0, 0.96]
    for hits, share in ((np.maximum(u, v) < 0.02, low), (np.minimum(u, v) > 0.98, high)):
        assert stats.binomtest(int(hits.sum()), len(u), share).pvalue > 0.001


@every_family
def test_tail_dependence_is_the_known_limit(name):
    pair, edge = case(name)[0], 1e-7
    v = edge * (np.arange(2000) + 0.5) / 2000
    lower = pair.conditional(np.full(2000, edge), v).mean()
    upper = 1 - pair.conditional(np.full(2000, 1 - edge), 1 - v).mean()
    assert (lower, upper) == pytest.approx(CASES[name][3:], abs=0.01)


@every_family
def test_parameters_are_recovered_and_the_peer_finds_no_likelier(name):
    pair, twin = case(name)[0], CASES[name][2]
    u, v = draw(pair, 10_000)
    found, converged = fit_pair(pair.family, u, v)
    assert converged
    assert found.values == pytest.approx(pair.values, rel=0.15)
    assert 0 <= (found.log_density(u, v) - pair.log_density(u, v)).sum() < 8.2  # χ²₃ at 99.9%
    if isinstance(twin, pv.Bicop):
        u, v = u[:1000], v[:1000]
        assert pair.log_density(u, v).sum() == pytest.approx(at(twin.loglik, u, v), abs=1e-3)
        rival = pv.Bicop.from_json(twin.to_json())
        at(rival.fit, u, v)
        ours = fit_pair(pair.family, u, v)[0].log_density(u, v).sum()
        assert ours == pytest.approx(at(rival.loglik, u, v), abs=0.01)


@every_family
@pytest.mark.parametrize("end", ["low", "high"])
def test_the_inverse_holds_at_the_bounds_and_corners_stay_finite(name, end):
    family = CASES[name][0]
    pair = Pair(family, tuple(getattr(each, end) for each in family.ranges))
    np.testing.assert_allclose(pair.conditional(pair.inverse(U, V), V), U, atol=1e-5)
    u, v = (each.ravel() for each in np.meshgrid(*[[1e-10, 0.5, 1 - 1e-10]] * 2))
    for function in (pair.log_density, pair.conditional, pair.inverse):
        assert np.isfinite(function(u, v)).all()


@every_family
def test_a_family_says_so_when_it_lacks_the_sign_of_the_data(name):
    pair = case(name)[0]
    scores = special.ndtri(np.column_stack(draw(pair, 500)))
    scores[:50, 0] = np.nan
    copula = PairCopula(pair.family)
    right, opposite = copula.fit(scores, None), copula.fit(scores * [1, -1], None)
    assert "copula-wrong-sign" not in kinds(right.notes)
    either_sign = name in ("gaussian", "t", "frank", "frank-negative", "plackett")
    assert ("copula-wrong-sign" in kinds(opposite.notes)) != either_sign
    assert ("copula-at-bound" in kinds(opposite.notes)) != either_sign
    # The first asset is the first argument, which matters to a quarter turn.
    truth = pair.log_density(*special.ndtr(scores[50:].T)).sum()
    assert named(right.parameters)["log_likelihood"] >= truth


def test_a_third_asset_is_refused():
    with pytest.raises(ValueError, match="at most 2 assets, and was given 3"):
        COPULAS["frank"].fit(np.zeros((100, 3)), None)


def test_a_search_that_does_not_settle_is_noted(monkeypatch):
    monkeypatch.setattr("tailwatch.riskmodels.copulas.search.MAX_ROUNDS", 0)
    scores = special.ndtri(np.column_stack(draw(case("frank")[0], 200)))
    for name in ("frank", "clayton", "gas-t"):
        assert "copula-not-converged" in kinds(COPULAS[name].fit(scores, None).notes)
