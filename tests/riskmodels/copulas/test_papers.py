"""Published fits, repeated on other vendors' prices. The targets were made with other tools."""

import numpy as np
import pandas as pd
import pytest

from tailwatch.riskmodels.copulas.pairs.gaussian import GaussianPair
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.vines.fixed import PairCopula, chain, fit_vine
from tailwatch.riskmodels.models.copula_model import CopulaModel
from tailwatch.riskmodels.models.interface import Window
from tailwatch.riskmodels.models.named_parts import COPULAS
from tailwatch.riskmodels.models.presets import PRESETS
from tests.riskmodels.simulation import named


class Recorder:
    """A copula that only keeps what the margins hand it."""

    def fit(self, scores, groups):
        self.scores = scores


def scores_under(preset, returns):
    recorder = Recorder()
    CopulaModel(PRESETS[preset].model.margin, recorder).fit(Window(returns.to_numpy()))
    return recorder.scores


def read_returns(path):
    return pd.read_csv(path, index_col="date").pct_change().iloc[1:]


@pytest.fixture(scope="module")
def ftse_and_dax(reference):
    returns = read_returns(reference / "data/three_indices_prices_1991_2006.csv")
    return scores_under("clayton-mixture", returns[["FTSE", "DAX"]].iloc[:3725])


@pytest.fixture(scope="module")
def five_stocks(reference):
    returns = read_returns(reference / "data/five_stocks_prices_2000_2009.csv")
    returns = returns.loc["2004-07-01":"2009-06-30", ["JNJ", "CSCO", "BAC", "GE", "T"]]
    return scores_under("d-vine-t", returns)


@pytest.mark.parametrize(
    ("copula", "name", "expected"),
    [
        (PairCopula(GaussianPair()), "rho", 0.596),
        (PairCopula(StudentPair()), "rho", 0.605),
        (PairCopula(StudentPair()), "nu", 7.5),
        (COPULAS["clayton"], "theta", 0.975),
        (COPULAS["gumbel"], "theta", 1.637),
        (COPULAS["frank"], "theta", 4.457),
    ],
)
def test_lai(ftse_and_dax, copula, name, expected):
    found = named(copula.fit(ftse_and_dax, None).parameters)[name]
    assert found == pytest.approx(expected, abs=0.02 if name == "rho" else 0.05 * expected)


def test_zhang_and_maringer_in_their_order(five_stocks):
    student, joe_clayton = (
        named(fit_vine(family, chain(range(5)), five_stocks).parameters)
        for family in (StudentPair(), JoeClayton())
    )
    first_tree = [student[f"rho[{asset + 1},{asset};tree 1]"] for asset in range(1, 5)]
    np.testing.assert_allclose(first_tree, [0.374, 0.460, 0.599, 0.469], atol=0.02)
    assert student["log_likelihood"] == pytest.approx(969.6, rel=0.01)
    assert joe_clayton["log_likelihood"] == pytest.approx(886.0, rel=0.01)


@pytest.mark.parametrize(("name", "expected"), [("d-vine-t", 969.6), ("d-vine-joe-clayton", 886.0)])
def test_zhang_and_maringer_in_the_order_that_the_rule_finds(five_stocks, name, expected):
    found = named(COPULAS[name].fit(five_stocks, None).parameters)
    # The targets are of the paper's order, and this one fits better.
    assert expected < found["log_likelihood"] < 1.02 * expected
