import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.copulas.elliptical import Elliptical, EllipticalFit
from tailwatch.riskmodels.copulas.gaussian import GaussianFit
from tailwatch.riskmodels.copulas.grouped_student import GroupedStudent, GroupedStudentFit
from tailwatch.riskmodels.copulas.student import Student, StudentFit, pair_likelihood
from tailwatch.riskmodels.correlation.constant import Constant, ConstantFit
from tailwatch.riskmodels.models.presets import PRESETS
from tailwatch.riskmodels.risk.scenarios import Draws
from tests.riskmodels.simulation import copula_scores, equicorrelation, kinds, named

GROUPS = ("banks", "oil") * 4
TARGET = equicorrelation(8, 0.3) + 0.25 * (np.tile(np.eye(2), (4, 4)) - np.eye(8))
DEGREES = {"gaussian": None, "t": np.full(8, 6.0), "grouped-t": np.tile([4.0, 12.0], 4)}
DYNAMICS = {"constant": {}, "dcc": {"dcc": (0.03, 0.95)}, "deco": {"deco": (0.02, 0.06, 0.9)}}


@pytest.mark.parametrize("family", DEGREES)
@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_parameters_are_recovered(dynamics, family):
    scores = copula_scores(
        np.random.default_rng(0), 12_000, TARGET, DEGREES[family], **DYNAMICS[dynamics]
    )
    fit = PRESETS[f"{dynamics}-{family}"].model.copula.fit(scores, GROUPS)
    found = named(fit.parameters)
    assert fit.notes == ()
    if dynamics == "constant":
        np.testing.assert_allclose(fit.correlation.matrix, TARGET, atol=0.04)
    elif dynamics == "dcc":
        assert found["dcc_alpha"] == pytest.approx(0.03, abs=0.005)
        assert found["dcc_beta"] == pytest.approx(0.95, abs=0.01)
        np.testing.assert_allclose(fit.correlation.target, TARGET, atol=0.08)
    else:
        assert found["deco_omega"] == pytest.approx(0.02, abs=0.008)
        assert found["deco_alpha"] == pytest.approx(0.06, abs=0.015)
        assert found["deco_beta"] == pytest.approx(0.9, abs=0.03)
    expected = {"gaussian": {}, "t": {"nu": 6}, "grouped-t": {"nu[banks]": 4, "nu[oil]": 12}}
    for name, degrees in expected[family].items():
        assert 1 / found[name] == pytest.approx(1 / degrees, abs=0.025)


def test_gaussian_data_give_the_t_copula_thin_tails():
    scores = copula_scores(np.random.default_rng(0), 4000, TARGET)
    assert Elliptical(Student(), Constant()).fit(scores, None).family.degrees > 35


@pytest.mark.parametrize("degrees", [3.0, 20.0])
def test_t_likelihood_matches_scipy(degrees):
    matrix = equicorrelation(2, 0.5)
    scores = copula_scores(np.random.default_rng(0), 301, matrix, np.full(2, 5.0))
    x = stats.t.ppf(stats.norm.cdf(scores[1:]), degrees)
    expected = stats.multivariate_t.logpdf(x, shape=matrix, df=degrees).sum()
    expected -= stats.t.logpdf(x, degrees).sum()
    scores[0, 1] = np.nan
    found = pair_likelihood(degrees, scores.T.copy(), np.array([[0, 1]]), np.full((1, 301), 0.5))
    assert found == pytest.approx(expected, abs=1e-3)


def draw(family, matrix, n_scenarios=100_000, seed=0):
    fit = EllipticalFit(family, ConstantFit(matrix), n_window=0)
    latent = fit.sampler(np.empty((0, len(matrix))), Draws(n_scenarios, (seed,))).latent(0)
    return np.hstack([latent, -latent]).astype(float)


@pytest.mark.parametrize(
    ("family", "laws"),
    [
        (GaussianFit(2), [stats.norm(), stats.norm()]),
        (StudentFit(4.0, 2), [stats.t(4), stats.t(4)]),
        (GroupedStudentFit(("a", "b"), (3.0, 30.0), np.array([1, 0])), [stats.t(30), stats.t(3)]),
    ],
)
def test_draws_have_the_margins_that_the_tables_assume(family, laws):
    points = np.linspace(-5, 5, 41)
    latent = draw(family, equicorrelation(2, 0.5))
    for values, cdf, law in zip(latent, family.latent_cdfs(points), laws, strict=True):
        np.testing.assert_allclose(cdf, law.cdf(points))
        assert stats.kstest(values, law.cdf).pvalue > 0.01


def test_t_draws_have_the_right_rank_correlation_and_joint_tail():
    matrix = equicorrelation(2, 0.5)
    latent, corner = draw(StudentFit(4.0, 2), matrix), stats.t.ppf(0.02, 4)
    assert stats.kendalltau(*latent).statistic == pytest.approx(1 / 3, abs=0.01)
    both = stats.multivariate_t.cdf([corner] * 2, shape=matrix, df=4, maxpts=10**5, random_state=0)
    assert (latent < corner).all(axis=0).mean() == pytest.approx(both, rel=0.1)


def test_one_uniform_drives_every_group():
    grouped = GroupedStudentFit(("a", "b"), (4.0, 4.0), np.array([0, 1]))
    np.testing.assert_array_equal(draw(grouped, np.eye(2)), draw(StudentFit(4.0, 2), np.eye(2)))


def test_a_long_portfolio_has_less_sampling_error_than_with_independent_draws():
    spread, exact = np.sqrt(TARGET.mean()), stats.t.ppf(0.01, 8)
    errors = [
        np.quantile(draw(StudentFit(8.0, 8), TARGET, 2000, seed).mean(axis=0), 0.01) / spread
        - exact
        for seed in range(100)
    ]
    independent = np.sqrt(0.01 * 0.99 / 2000) / stats.t.pdf(exact, 8)
    assert np.sqrt(np.mean(np.square(errors))) < 0.6 * independent


def test_a_sector_of_one_takes_the_pooled_degrees_of_freedom():
    scores = copula_scores(np.random.default_rng(0), 500, TARGET, DEGREES["t"])
    copula = Elliptical(GroupedStudent(), Constant())
    fit = copula.fit(scores, ("gold", *GROUPS[1:]))
    pooled = Elliptical(Student(), Constant()).fit(scores, None)
    assert named(fit.parameters)["nu[gold]"] == named(pooled.parameters)["nu"]
    assert kinds(fit.notes) == ["group-pooled"]
    with pytest.raises(ValueError, match="needs a sector"):
        copula.fit(scores, None)
