import numpy as np
import pytest
from scipy import stats

from tailwatch.riskmodels.margins.kernel_pareto import KernelPareto
from tailwatch.riskmodels.models.tables import latent_grid, look_up, return_tables
from tests.riskmodels.simulation import unit_t


def simulate(innovation_table, latent, volatility):
    innovations = innovation_table.astype(np.float32)[None]
    tables = return_tables(innovations, np.zeros(1), np.array([volatility]))
    return look_up(tables, latent.astype(np.float32)[None], 2 * len(latent))[0]


@pytest.mark.parametrize("law", [stats.norm(), stats.t(3), stats.t(8), stats.t(50)])
@pytest.mark.parametrize("degrees", [5, 30])
def test_table_error_is_small_out_to_one_in_a_million(law, degrees):
    innovations = KernelPareto().fit(unit_t(np.random.default_rng(0), degrees, 1500))
    tails = np.geomspace(1e-6, 0.5, 5000)
    found = simulate(innovations.quantile(law.cdf(latent_grid())), law.ppf(tails), 0.02)
    exact = np.expm1(0.02 * innovations.quantile(np.r_[tails, 1 - tails]))
    # A thousandth of the return, or near zero of the volatility.
    assert (np.abs(found - exact) / np.maximum(np.abs(exact), 0.02)).max() < 1e-3


def test_a_unit_variance_t_margin_keeps_its_var_under_another_latent_t():
    table = stats.t.ppf(stats.t.cdf(latent_grid(), 9), 5).clip(-50, 50) * np.sqrt(3 / 5)
    found = simulate(table, stats.t.ppf([0.01], 9), 0.01)
    assert -np.log1p(found[0]) / 0.01 == pytest.approx(2.6065, abs=1e-4)


def test_no_draw_or_volatility_takes_a_price_to_zero_or_infinity():
    found = simulate(latent_grid().clip(-20, 20), np.array([3e38, 1e9, 5.0]), 50.0)
    np.testing.assert_allclose(found, [99] * 3 + [-0.99] * 3, rtol=1e-5)


def test_a_days_table_is_the_exponential_to_the_last_bits_of_single_precision():
    logs = np.outer([1e-9, 1e-3, 0.4, 4.6], np.linspace(-1, 1, 999)).astype(np.float32)
    found = return_tables(logs, np.zeros(4), np.ones(4))
    np.testing.assert_allclose(found, np.expm1(logs.astype(np.float64)), rtol=2e-7)
