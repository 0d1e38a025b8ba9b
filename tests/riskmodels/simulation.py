"""Data from known models, written plainly and sharing no code with the package."""

import numpy as np
from scipy import special, stats


def gjr_series(innovations, omega=2e-6, alpha=0.03, beta=0.9, gamma=0.1, mu=3e-4, phi=0.0):
    """AR(1)-GJR log returns from innovations (n_days,) or (n_days, n_assets)."""
    returns = np.empty_like(innovations)
    variance, previous = omega / max(1 - alpha - beta - gamma / 2, 1e-4), 0.0
    for day, innovation in enumerate(innovations):
        residual = np.sqrt(variance) * innovation
        returns[day] = previous = mu + phi * previous + residual
        variance = omega + (alpha + gamma * (residual < 0)) * residual**2 + beta * variance
    return returns


def unit_t(generator, degrees, size):
    return generator.standard_t(degrees, size) * np.sqrt((degrees - 2) / degrees)


def equicorrelation(n_assets, rho):
    return np.full((n_assets, n_assets), rho) + (1 - rho) * np.eye(n_assets)


def market(n_days, n_assets, seed=0):
    """Simple returns with one fat-tailed factor and clustered volatility."""
    generator = np.random.default_rng(seed)
    shocks = 0.6 * unit_t(generator, 6, (n_days, 1))
    return np.expm1(gjr_series(shocks + 0.8 * unit_t(generator, 6, (n_days, n_assets))))


def copula_scores(generator, n_days, target, degrees=None, dcc=None, deco=None):
    """Normal scores of an elliptical copula; `degrees` has an entry an asset, or is None."""
    n_assets = len(target)
    normals = generator.standard_normal((n_days, n_assets))
    if degrees is not None:
        scales = np.sqrt(degrees / stats.chi2.ppf(generator.random((n_days, 1)), degrees))
    scores, q, rho = np.empty((n_days, n_assets)), target, target[0, 1]
    for day in range(n_days):
        matrix = q / np.sqrt(np.outer(q.diagonal(), q.diagonal()))
        x = np.linalg.cholesky(equicorrelation(n_assets, rho) if deco else matrix) @ normals[day]
        if degrees is not None:
            x = special.ndtri(special.stdtr(degrees, x * scales[day]))
        scores[day] = x
        if dcc:
            q = (1 - sum(dcc)) * target + dcc[0] * np.outer(x, x) + dcc[1] * q
        if deco:
            update = (x.sum() ** 2 - x @ x) / ((n_assets - 1) * (x @ x))
            rho = deco[0] + deco[1] * update + deco[2] * rho
    return scores


def finite_differences(function, values, step=1e-6):
    steps = step * np.eye(len(values))
    return np.array([function(values + s) - function(values - s) for s in steps]) / (2 * step)


def named(parameters):
    return {parameter.name: parameter.value for parameter in parameters}


def kinds(notes):
    return [note.kind for note in notes]
