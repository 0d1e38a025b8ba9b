"""A mandate's words as constraints on one day's assets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.errors import InputError
from tailwatch.riskmodels.allocation.constraints import Constraints, Row
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.desk.settings.mandate import Mandate
from tailwatch.tasks.market import Market
from tailwatch.tasks.market.groups import named_groups
from tailwatch.tasks.market.series import Mask

_AIMS = {
    "min-es": "least {level} expected shortfall",
    "min-variance": "least variance",
    "equal-es": "equal parts of {level} expected shortfall",
    "min-var": "least {level} VaR",
    "max-omega": "highest Omega ratio",
}


def describe_optimiser(mandate: Mandate) -> str:
    aim = _AIMS[str(mandate.optimise)].format(level=f"{100 * mandate.confidence:g}%")
    can_short = mandate.min_weight < 0 or any(least < 0 for least, _ in mandate.bounds.values())
    every = mandate.rebalance_every
    parts = [
        f"{'Long and short' if can_short else 'Long-only'} weights of {aim}"
        + (f" over {mandate.horizon} days" if mandate.horizon > 1 else "")
        + f" under {mandate.model}",
        f"at most {100 * mandate.max_weight:g}% each" if mandate.max_weight < 1 else "",
        f"after costs of {100 * mandate.cost:g}%" if mandate.cost else "",
        f"starting from {mandate.start_from}" if mandate.start_from else "",
        "chosen daily" if every == 1 else f"chosen every {every} days",
    ]
    return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Rules:
    """With every name looked up, so that a worker needs no market."""

    mandate: Mandate
    groups: Mapping[str, tuple[frozenset[str], Sequence[float]]]  # members and bounds, by name
    untradable: frozenset[str]

    @classmethod
    def of(cls, mandate: Mandate, market: Market) -> "Rules":
        groups = {}
        # "sector:*" bounds every sector that has no bound of its own.
        for key in sorted(mandate.bounds, key=lambda key: not key.endswith(":*")):
            if key not in market.columns:
                for name, members in named_groups(key, market, "bounds").items():
                    groups[name] = (members, mandate.bounds[key])
        untradable = {key for key in mandate.untradable if key in market.columns}
        for key in set(mandate.untradable) - untradable:
            untradable.update(*named_groups(key, market, "untradable").values())
        if isinstance(mandate.expected_returns, dict):
            for asset in set(mandate.expected_returns) - set(market.assets):
                raise InputError(f"expected_returns names {asset}, which has no prices.")
        return cls(mandate, groups, frozenset(untradable))

    def constraints(
        self, assets: Sequence[str], investable: Mask, held: FloatArray | None, budget: float = 1.0
    ) -> Constraints:
        """What cannot be traded keeps its held weight, or else none."""
        mandate = self.mandate
        usual = (mandate.min_weight, mandate.max_weight)
        ranges = np.array([mandate.bounds.get(asset, usual) for asset in assets], float).reshape(
            -1, 2
        )
        fixed = ~investable | np.array([asset in self.untradable for asset in assets], bool)
        ranges[fixed] = 0.0 if held is None else held[fixed, None]
        rows = tuple(
            Row(f"the bounds on {name}", np.array([a in members for a in assets], float), *bounds)
            for name, (members, bounds) in self.groups.items()
        )
        penalty = mandate.cost * mandate.cost_aversion
        limits = (mandate.max_gross or np.inf, held, mandate.max_turnover or np.inf, penalty)
        return Constraints(ranges[:, 0], ranges[:, 1], budget, rows, *limits)

    def expected(self, assets: Sequence[str], returns: FloatArray) -> FloatArray:
        """Over the horizon. An asset that the user's table leaves out has none."""
        given = self.mandate.expected_returns
        if given == "model":
            return np.asarray(returns.mean(axis=0))
        return np.array([given.get(a, 0.0) if isinstance(given, dict) else 0.0 for a in assets])
