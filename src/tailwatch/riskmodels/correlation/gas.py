"""Score-driven (GAS) correlation under a GH skew-t, of which the t is the case γ = 0.

    g′ = (1 − φ) ḡ + η s / √I + φ g        (Cerrato and others, eq. 22)

R = D + σ λλ′, with D the diagonal that makes R's own 1. Either σ moves and λ = 1, which is one
correlation for all pairs, or σ = 1 and each group's loading λ moves. A day enters only through each
group's count, sum and sum of squares, so no matrix is formed.
"""

import math
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray, IntArray
from tailwatch.riskmodels.compiled import kernel

MAX_STATE = 7.6  # a pair's correlation, or a loading, of 0.999


@dataclass(frozen=True)
class Recursion:
    levels: FloatArray  # ḡ: (1,) for one correlation, or (n_groups,) for loadings
    eta: float
    phi: float
    degrees: float
    gammas: FloatArray  # (n_groups,)
    membership: IntArray  # (n_assets,) each one's group
    loadings: bool

    @property
    def lowest(self) -> float:
        """The least correlation that all pairs can share."""
        return -1.0 / max(len(self.membership) - 1, 1)

    def run(self, summaries: FloatArray) -> tuple[FloatArray, FloatArray]:
        """States (n_days + 1, n_states), and each day's joint log density of the latents."""
        states = np.empty((len(summaries) + 1, len(self.levels)))
        states[0] = self.levels
        return states, self._advance(states[:-1], summaries, states[1:])

    def step(self, states: FloatArray, summaries: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The same for one day on each of many paths, from states (n_paths, n_states)."""
        following = np.empty(states.shape)
        return following, self._advance(np.array(states, order="C"), summaries, following)

    def factor(self, states: FloatArray) -> tuple[FloatArray, FloatArray]:
        """σ (n_paths,) and each group's λ (n_groups, n_paths)."""
        if self.loadings:
            return np.ones(len(states)), np.tanh(0.5 * states.T)
        rho = self.lowest + (1.0 - self.lowest) / (1.0 + np.exp(-states[:, 0]))
        return rho, np.ones((len(self.gammas), len(states)))

    def _advance(
        self, states: FloatArray, summaries: FloatArray, following: FloatArray
    ) -> FloatArray:
        numbers = np.array([self.eta, self.phi, self.degrees, self.lowest])
        return _advance(
            states, summaries, following, self.levels, self.gammas, numbers, self.loadings
        )


@kernel
def summarise(latent: FloatArray, membership: IntArray, n_groups: int) -> FloatArray:
    """From (n_assets, n_days), each group's count, sum and squares: (n_days, n_groups, 3)."""
    summaries = np.zeros((latent.shape[1], n_groups, 3))
    for asset, group in enumerate(membership):
        for day in range(latent.shape[1]):
            value = latent[asset, day]
            if not np.isnan(value):
                summaries[day, group, 0] += 1.0
                summaries[day, group, 1] += value
                summaries[day, group, 2] += value * value
    return summaries


@kernel
def skew_log_densities(points: FloatArray, degrees: float, gamma: float) -> FloatArray:
    """Of one GH skew-t variable."""
    constant = degrees / 2 * math.log(degrees / 2) - math.lgamma(degrees / 2)
    constant -= 0.5 * math.log(2.0 * math.pi)
    logs = np.empty(len(points))
    for index, x in enumerate(points):
        logs[index] = constant + x * gamma + _mix((degrees + 1) / 2, degrees + x * x, gamma**2)[0]
    return logs


@kernel
def _mix(m: float, d: float, b: float) -> tuple[float, float, float]:
    """ln ∫ w^(−m−1) exp(−d/2w − bw/2) dw, and the means of 1/w and of w under that weight.

    These are the Bessel function K_m(√(db)) and its ratios. The trapezoid rule in ln w gives them
    to about nine digits, and neither overflows for many assets nor fails as b nears 0.
    """
    if b <= 0.0:
        return math.lgamma(m) - m * math.log(d / 2), 2.0 * m / d, 0.0
    curvature = math.sqrt(m * m + d * b)
    mode, step = d / (m + curvature), 0.6 / math.sqrt(curvature)
    near, far = 0.5 * d / mode, 0.5 * b * mode
    total = below = above = 1.0
    for signed in (step, -step):
        growth, ratio = math.exp(signed), 1.0
        for node in range(1, 200):
            ratio *= growth
            inverse = 1.0 / ratio
            term = math.exp(near * (1.0 - inverse) + far * (1.0 - ratio) - m * node * signed)
            total, below, above = total + term, below + term * inverse, above + term * ratio
            if term * max(ratio, inverse) < 1e-12:
                break
    log_integral = math.log(total * step) - m * math.log(mode) - near - far
    return log_integral, below / (total * mode), above * mode / total


@kernel
def _advance(
    states: FloatArray,
    summaries: FloatArray,
    following: FloatArray,
    levels: FloatArray,
    gammas: FloatArray,
    numbers: FloatArray,
    loadings: bool,
) -> FloatArray:
    """Row by row, so `following` may be `states` one row on."""
    eta, phi, degrees, lowest = numbers[0], numbers[1], numbers[2], numbers[3]
    constant = degrees / 2 * math.log(degrees / 2) - math.lgamma(degrees / 2)
    logs, lambdas, scaled = np.empty(len(states)), np.ones(len(gammas)), np.empty(len(levels))
    for row in range(len(states)):
        sigma = 1.0
        if loadings:
            for group in range(len(gammas)):
                lambdas[group] = math.tanh(0.5 * states[row, group])
        else:
            sigma = lowest + (1.0 - lowest) / (1.0 + math.exp(-states[row, 0]))
        day = summaries[row]
        logs[row] = constant + _day(day, sigma, lambdas, gammas, degrees, loadings, scaled)
        for state, level in enumerate(levels):
            moved = level + phi * (states[row, state] - level) + eta * scaled[state]
            following[row, state] = min(max(moved, -MAX_STATE), MAX_STATE)
    return logs


@kernel
def _day(
    day: FloatArray,
    sigma: float,
    lambdas: FloatArray,
    gammas: FloatArray,
    degrees: float,
    loadings: bool,
    scaled: FloatArray,
) -> float:
    """The log density but for a constant. Writes s / √I into `scaled`.

    R⁻¹ = D⁻¹ − c aa′ with a = D⁻¹λ. With y = R⁻¹x and h = R⁻¹γ, the score in R is
    G = ½ (w₁ yy′ − yh′ − hy′ + w₂ hh′ − R⁻¹).
    """
    count = kappa = a_x = a_gamma = xx = x_gamma = gamma_gamma = log_determinant = 0.0
    for group, gamma in enumerate(gammas):
        n, total, squares, loading = day[group, 0], day[group, 1], day[group, 2], lambdas[group]
        own = 1.0 / (1.0 - sigma * loading * loading)
        count += n
        kappa += n * loading * loading * own
        a_x += loading * own * total
        a_gamma += loading * own * n * gamma
        xx += squares * own
        x_gamma += gamma * total * own
        gamma_gamma += n * gamma * gamma * own
        log_determinant -= n * math.log(own)
    r = 1.0 / (1.0 + sigma * kappa)
    c = sigma * r
    log_integral, w1, w2 = _mix(
        (degrees + count) / 2, degrees + xx - c * a_x * a_x, gamma_gamma - c * a_gamma * a_gamma
    )
    log_density = log_integral + x_gamma - c * a_x * a_gamma
    log_density -= 0.5 * (count * math.log(2.0 * math.pi) + log_determinant - math.log(r))

    scaled[:] = 0.0
    if count < 2:
        return log_density
    score = 0.0
    for group, gamma in enumerate(gammas):
        n, total, squares, loading = day[group, 0], day[group, 1], day[group, 2], lambdas[group]
        own = 1.0 / (1.0 - sigma * loading * loading)
        a = loading * own
        shift = c * a * a_x
        y, h = total * own - n * shift, gamma * own - c * a * a_gamma
        yy = squares * own * own - 2.0 * shift * total * own + n * shift * shift
        trace = n * (own - c * a * a)
        # Twice the group's sums of Gλ and of G's diagonal.
        along = r * (y * (w1 * a_x - a_gamma) + n * (h * (w2 * a_gamma - a_x) - a))
        diagonal = w1 * yy - 2.0 * y * h + w2 * n * h * h - trace
        score += 0.5 * (along - diagonal)
        if loadings and n > 0:
            cross, block = n * a * r, own - c * n * a * a
            second = 2.0 * (cross * cross + n * block * kappa * r) - 8.0 * loading * cross * block
            second += 4.0 * loading * loading * ((n - 1.0) * own * own + block * block)
            spread = _spread(2.0 * (cross - loading * trace), second, degrees + count)
            scaled[group] = (along - loading * diagonal) / spread
    if not loadings:
        common, rest = (count - 1.0) / (1.0 + (count - 1.0) * sigma), 1.0 / (1.0 - sigma)
        first, second = common - (count - 1.0) * rest, common**2 + (count - 1.0) * rest**2
        scaled[0] = score / _spread(first, second, degrees + count)
    return log_density


@kernel
def _spread(first: float, second: float, size: float) -> float:
    """√I under the t, from the traces of R⁻¹∂R and of its square, and ν + N."""
    return math.sqrt(max((size * second - first * first) / (2.0 * (size + 2.0)), 1e-12))
