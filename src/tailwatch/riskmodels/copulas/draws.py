"""The random numbers of an elliptical copula, made once for all the days of a block."""

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray, SingleArray
from tailwatch.riskmodels.risk.scenarios import Draws

GOLDEN_FRACTION = (5**0.5 - 1) / 2
EDGE = 1e-12


def base_draws(draws: Draws, direction: FloatArray) -> tuple[SingleArray, FloatArray]:
    """Normals (n_assets, n_draws) and a uniform a draw, for the first half of the scenarios.

    Most of a portfolio's tail comes from two numbers: the normals' component along `direction`,
    which moves all assets together, and the uniform, which sets the scale. Those two are spread
    evenly, on a randomised lattice. With its mirror image, each draw is still exact.
    """
    generator = draws.generator()
    n_draws = (draws.n_scenarios + 1) // 2
    strata = draws.strata(n_draws)
    lower_half = (strata + generator.random(n_draws)) / (2 * n_draws)
    common = special.ndtri(np.maximum(lower_half, EDGE)) * generator.choice([-1.0, 1.0], n_draws)
    uniforms = (strata * GOLDEN_FRACTION + generator.random()) % 1.0

    normals = generator.standard_normal((len(direction), n_draws), dtype=np.float32)
    unit = (direction / np.linalg.norm(direction)).astype(np.float32)
    shift = common.astype(np.float32) - np.einsum("a,ad->d", unit, normals)
    for row, size in zip(normals, unit, strict=True):
        row += size * shift
    return normals, np.clip(uniforms, EDGE, 1.0 - EDGE)
