import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.desks import simulated_prices

FOLDER = Path(__file__).parents[2] / "benchmarks" / "accuracy"
SCORES = runpy.run_path(str(FOLDER / "scores.py"))


def test_the_loss_matches_a_case_worked_by_hand():
    realised = pd.Series([-3, 0.5, -1, -2.5, 1, 0.2, -0.3, 0.8, -0.1, 0.4])
    assert SCORES["fz0_loss"](realised, 2.0, 2.5, 0.1).mean() == pytest.approx(1.3162907)


def test_copies_of_a_cluster_do_not_shrink_the_sampling_error():
    values = pd.Series(np.random.default_rng(0).normal(size=50))
    copies = values.repeat(4)
    found = SCORES["ratio_of_sums"](copies, 0 * copies + 1, copies.index)
    assert found == pytest.approx((values.mean(), values.sem()))


def test_the_command_scores_a_panel_on_both_sides_of_2012(tmp_path):
    prices = simulated_prices(1580, "ABCDEF", start="2007-02-15")
    prices.to_csv(tmp_path / "industries12_prices_1994_2017.csv.gz")
    command = [sys.executable, FOLDER, "--panels", "industries", "--data", tmp_path]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    n_earlier = (prices.index[1501:].year <= 2012).sum()
    assert f"| to 2012 | min-es | {n_earlier} |" in printed
    assert f"| from 2013 | min-es | {79 - n_earlier} |" in printed
    assert "| all | house | 711 | 0 |" in printed
