"""Risk for positions whose own history is too short to model."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray


@dataclass(frozen=True)
class StandIn:
    """A typical asset of the desk, in one of two forms.

    As a column of a scenario set, it has the mean move of the modelled assets and the own moves of
    a typical one. Otherwise it is their equal mix, levered up to a typical volatility, and is held
    on the side that adds to a book's risk: cautious, but then books do not add up.
    """

    basket: FloatArray  # (n_assets,)
    covariances: FloatArray  # of each asset with the basket
    typical: int = 0  # the asset of middling volatility
    is_column: bool = False

    def columns(self, moves: FloatArray, names: Iterable[str]) -> FloatArray:
        """(n_scenarios, n_names). The same name has the same column in every book."""
        mean = moves @ self.basket / self.basket.sum()
        own = moves[:, self.typical] - mean
        own -= own.mean()
        shuffles = (np.random.default_rng(zlib.crc32(name.encode())) for name in names)
        columns: FloatArray = np.column_stack([mean + each.permutation(own) for each in shuffles])
        return np.maximum(columns, -1.0)

    def weights(self, modelled: FloatArray, others: FloatArray) -> FloatArray:
        """What to add to the modelled weights. Nothing unknown may count as a hedge."""
        side = np.sign(modelled @ self.covariances) or np.sign(others.sum()) or 1.0
        weights: FloatArray = side * np.abs(others).sum() * self.basket
        return weights

    def widened(self, n_assets: int) -> "StandIn":
        """For further assets after these, which are no part of it."""
        extra = (0, n_assets - len(self.basket))
        return replace(
            self, basket=np.pad(self.basket, extra), covariances=np.pad(self.covariances, extra)
        )


def typical_asset(window: FloatArray, members: np.ndarray) -> StandIn:
    present = ~np.isnan(window)
    returns = np.nan_to_num(window)
    mix = returns[:, members].sum(axis=1) / np.maximum(present[:, members].sum(axis=1), 1)
    volatilities = np.sqrt((returns**2).sum(axis=0) / present.sum(axis=0))
    mix_volatility = np.sqrt(np.mean(mix**2))
    leverage = np.median(volatilities[members]) / mix_volatility if mix_volatility > 0 else 1.0
    by_volatility = np.flatnonzero(members)[np.argsort(volatilities[members], kind="stable")]
    basket, typical = (
        members * max(leverage, 1.0) / members.sum(),
        by_volatility[members.sum() // 2],
    )
    return StandIn(basket, mix @ returns / present.sum(axis=0), int(typical))
