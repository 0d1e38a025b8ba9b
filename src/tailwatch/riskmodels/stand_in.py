"""Risk for positions whose own history is too short to model."""

from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray


@dataclass(frozen=True)
class StandIn:
    """An equal mix of the modelled assets, levered up to the volatility of a typical one."""

    basket: FloatArray  # (n_assets,)
    covariances: FloatArray  # of each asset with the basket

    def weights(self, modelled: FloatArray, others: FloatArray) -> FloatArray:
        """What to add to the modelled weights. Nothing unknown may count as a hedge."""
        side = np.sign(modelled @ self.covariances) or np.sign(others.sum()) or 1.0
        weights: FloatArray = side * np.abs(others).sum() * self.basket
        return weights

    def widened(self, n_assets: int) -> "StandIn":
        """For further assets after these, which are no part of it."""
        extra = (0, n_assets - len(self.basket))
        return StandIn(np.pad(self.basket, extra), np.pad(self.covariances, extra))


def typical_asset(window: FloatArray, members: np.ndarray) -> StandIn:
    present = ~np.isnan(window)
    returns = np.nan_to_num(window)
    mix = returns[:, members].sum(axis=1) / np.maximum(present[:, members].sum(axis=1), 1)
    volatilities = np.sqrt((returns**2).sum(axis=0) / present.sum(axis=0))
    mix_volatility = np.sqrt(np.mean(mix**2))
    leverage = np.median(volatilities[members]) / mix_volatility if mix_volatility > 0 else 1.0
    return StandIn(
        members * max(leverage, 1.0) / members.sum(), mix @ returns / present.sum(axis=0)
    )
