"""What a Gaussian copula gives in a corner, as a yardstick for what was observed."""

import numpy as np
from scipy import special

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(200)
_REACH = 8.0


def gaussian_corner(rho: float, tail: float) -> tuple[float, float]:
    """Quantile dependence and threshold correlation below this quantile.

    The moments of y given x have a closed form, which leaves one integral over x.
    """
    edge, spread = float(special.ndtri(tail)), np.sqrt(1.0 - rho**2)
    x = edge - _REACH * (1.0 + _NODES) / 2
    weights = _WEIGHTS * _REACH / 2 * np.exp(-0.5 * x**2) / np.sqrt(2 * np.pi)
    cut = (edge - rho * x) / spread
    inside = special.ndtr(cut)
    y_inside = rho * x * inside - spread * np.exp(-0.5 * cut**2) / np.sqrt(2 * np.pi)
    chance = max(float(weights @ inside), 1e-300)
    mean = weights @ (x * inside) / chance
    variance = weights @ (x**2 * inside) / chance - mean**2
    covariance = weights @ (x * y_inside) / chance - mean**2
    return chance / tail, float(covariance / max(variance, 1e-300))
