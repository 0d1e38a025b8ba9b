"""The settings that let a desk follow a paper's method."""

import numpy as np
import pytest
from pydantic import ValidationError

from tailwatch.riskmodels.models.definition import definition
from tailwatch.tasks.commands.studies.panel import Choices, read_panel
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.composed import Composed
from tailwatch.tasks.desk.settings.schema import Estimation
from tailwatch.tasks.market.blocks import block_of
from tests.desks import TrialDesk, simulated_prices


def test_an_expanding_window_holds_every_return_so_far(tmp_path):
    prices = simulated_prices(1700)
    TrialDesk.make(tmp_path, prices)
    market = read_panel(Desk(tmp_path), Choices()).market
    for window, first in (("expanding", 1), (1500, 151)):
        block = block_of(market, range(1650, 1660), Estimation(window=window), False)
        np.testing.assert_allclose(block.window().returns, prices.pct_change()[first:1651], 1e-6)


@pytest.mark.parametrize("window", ["rolling", "500", 29, True, 500.5])
def test_any_other_word_for_a_window_is_refused(window):
    with pytest.raises(ValidationError, match='at least 30, or "expanding"'):
        Estimation(window=window)


@pytest.mark.parametrize(
    "preset", ["dcc-t", "deco-grouped-t", "dcc-t-shocks", "dcc-t-pareto", "joint"]
)
def test_only_the_full_likelihood_is_another_model(preset):
    plain, pairs, full = (
        definition(Composed(preset=preset, **keys).as_preset().model)
        for keys in ({}, {"degrees_fit": "pairs"}, {"degrees_fit": "full"})
    )
    assert plain == pairs != full


@pytest.mark.parametrize("preset", ["dcc-gaussian", "ccc", "gas-t", "hs", "fhs"])
def test_degrees_fit_needs_degrees_to_fit(preset):
    with pytest.raises(ValidationError, match="degrees_fit"):
        Composed(preset=preset, degrees_fit="full")
