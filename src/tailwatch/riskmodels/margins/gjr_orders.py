"""GJR with more than one lag of each term."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.compiled import kernel
from tailwatch.riskmodels.estimation.scoring import Region
from tailwatch.riskmodels.margins.arma import lag_names
from tailwatch.riskmodels.margins.means import OnPaths
from tailwatch.riskmodels.margins.variances import (
    MAX_PERSISTENCE,
    MIN_OMEGA,
    Garch,
    Gjr,
    VarianceRun,
)


@dataclass(frozen=True)
class LongGjr:
    """h = ω + Σ αᵢ e²₋ᵢ + Σ βⱼ h₋ⱼ + Σ γₖ [e₋ₖ < 0] e²₋ₖ."""

    n_alphas: int
    n_betas: int
    n_gammas: int

    @property
    def names(self) -> tuple[str, ...]:
        alphas, betas = lag_names("alpha", self.n_alphas), lag_names("beta", self.n_betas)
        return ("omega", *alphas, *betas, *lag_names("gamma", self.n_gammas))

    @property
    def depth(self) -> int:
        return max(self.n_alphas, self.n_betas, self.n_gammas)

    def starts(self) -> list[FloatArray]:
        return self._padded((Gjr() if self.n_gammas else Garch()).starts())

    def far_starts(self) -> list[FloatArray]:
        return self._padded((Gjr() if self.n_gammas else Garch()).far_starts())

    def region(self) -> Region:
        unit = np.eye(len(self.names))
        alphas, betas, gammas = self._split(unit)
        falls = gammas.copy()
        falls[: self.n_alphas] += alphas[: self.n_gammas]
        persistence = alphas.sum(axis=0) + betas.sum(axis=0) + 0.5 * gammas.sum(axis=0)
        rows = np.vstack([-unit[0], -alphas, -betas, -falls, persistence])
        return Region(rows, np.r_[-MIN_OMEGA, np.zeros(len(rows) - 2), MAX_PERSISTENCE])

    def rescaled(self, values: FloatArray, scale: float) -> FloatArray:
        return Gjr().rescaled(values, scale)

    def variances(self, values: FloatArray, residuals: FloatArray, initial: float) -> FloatArray:
        nothing = np.empty((0, len(residuals) + 1))
        orders = (self.n_alphas, self.n_betas)
        return _recursion(values, orders, residuals, nothing, initial, np.empty(0), 0)[0]

    def step(
        self, values: FloatArray, variances: Sequence[OnPaths], residuals: Sequence[OnPaths]
    ) -> FloatArray:
        alphas, betas, gammas = self._split(values)
        result = values[0] + sum(beta * variances[lag] for lag, beta in enumerate(betas))
        for weights, share, cap in ((alphas, 1.0, np.inf), (gammas, 0.5, 0.0)):
            for lag, weight in enumerate(weights):
                news = np.minimum(residuals[lag], cap) ** 2
                result = result + weight * np.where(np.isnan(news), share * variances[lag], news)
        return np.asarray(result)

    def gradients(self, values: FloatArray, run: VarianceRun) -> FloatArray:
        residuals, _, regressors, initial, initial_gradient = run
        orders, size = (self.n_alphas, self.n_betas), len(regressors) + len(values)
        found = _recursion(values, orders, residuals, regressors, initial, initial_gradient, size)
        return np.ascontiguousarray(found[1][:-1].T)

    def _split(self, values: FloatArray) -> list[FloatArray]:
        return np.split(values[1:], [self.n_alphas, self.n_alphas + self.n_betas])

    def _padded(self, starts: list[FloatArray]) -> list[FloatArray]:
        """With the later lags at zero."""
        named = [dict(zip(Gjr.names, start, strict=False)) for start in starts]
        return [np.array([start.get(name, 0.0) for name in self.names]) for start in named]


@kernel
def _recursion(
    values: FloatArray,
    orders: tuple[int, int],
    residuals: FloatArray,
    regressors: FloatArray,
    initial: float,
    initial_gradient: FloatArray,
    n_slopes: int,
) -> tuple[FloatArray, FloatArray]:
    """Variances, and unless `n_slopes` is zero their slopes (n_days + 1, n_slopes).

    A missing residual takes the expected step, as do the days before the first.
    """
    n_terms = regressors.shape[0]
    first_beta, first_gamma = 1 + orders[0], 1 + orders[0] + orders[1]
    variances, slopes = np.empty(len(residuals) + 1), np.zeros((len(residuals) + 1, n_slopes))
    for day in range(len(variances)):
        variance = values[0]
        for place in range(1, len(values)):
            is_gamma, is_beta = place >= first_gamma, first_beta <= place < first_gamma
            earlier = day - 1 - place + (first_gamma if is_gamma else first_beta if is_beta else 1)
            weight, share = values[place], 0.5 if is_gamma else 1.0
            if earlier < 0:
                news = share * initial
                for term in range(n_terms):
                    slopes[day, term] += weight * share * initial_gradient[term]
            elif is_beta or np.isnan(residuals[earlier]):
                news = share * variances[earlier]
                for term in range(n_slopes):
                    slopes[day, term] += weight * share * slopes[earlier, term]
            else:
                move = min(residuals[earlier], 0.0) if is_gamma else residuals[earlier]
                news = move * move
                for term in range(n_terms):
                    slopes[day, term] -= 2.0 * weight * move * regressors[term, earlier]
            variance += weight * news
            if n_slopes:
                slopes[day, n_terms + place] += news
        variances[day] = variance
        if n_slopes:
            slopes[day, n_terms] += 1.0
    return variances, slopes
