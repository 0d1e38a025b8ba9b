"""R-vines: pyvinecopulib selects the trees and each edge's family, and estimates them.

The result is read into our own vine, so a stored fit is plain numbers and needs no library.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.clayton import Clayton
from tailwatch.riskmodels.copulas.pairs.family import Pair, PairFamily
from tailwatch.riskmodels.copulas.pairs.frank import Frank
from tailwatch.riskmodels.copulas.pairs.gaussian import GaussianPair
from tailwatch.riskmodels.copulas.pairs.gumbel import Gumbel
from tailwatch.riskmodels.copulas.pairs.independent import Independent
from tailwatch.riskmodels.copulas.pairs.joe_clayton import JoeClayton
from tailwatch.riskmodels.copulas.pairs.rotated import Rotated
from tailwatch.riskmodels.copulas.pairs.student import StudentPair
from tailwatch.riskmodels.copulas.static import StaticFit, require_at_most
from tailwatch.riskmodels.copulas.vines.fixed import MOST_ASSETS
from tailwatch.riskmodels.copulas.vines.review import reviewed
from tailwatch.riskmodels.copulas.vines.vine import Link, Vine
from tailwatch.riskmodels.correlation.pairs import MIN_OVERLAP

FAMILIES: dict[str, PairFamily] = {  # by pyvinecopulib's names
    "indep": Independent(),
    "gaussian": GaussianPair(),
    "student": StudentPair(),
    "clayton": Clayton(),
    "gumbel": Gumbel(),
    "frank": Frank(),
    "bb7": JoeClayton(),
}
_NONE = Pair(Independent(), ())


@dataclass(frozen=True)
class RVine:
    truncated: bool = False  # whether to stop at the tree that the modified BIC chooses
    needs_groups = False
    most_assets = MOST_ASSETS

    def fit(self, scores: FloatArray, groups: tuple[str, ...] | None) -> StaticFit:
        require_at_most(self.most_assets, scores)
        # An asset with hardly any days would blank every edge that is conditioned on it.
        known = np.flatnonzero((~np.isnan(scores)).sum(axis=0) >= MIN_OVERLAP).tolist()
        if len(known) > 1:
            vine = read_vine(self.select(special.ndtr(scores[:, known])), known)
        else:
            known = known or [0]
            vine = Vine((Link(known[0], ()),), ((),))
        others = [asset for asset in range(scores.shape[1]) if asset not in known]
        links = vine.links + tuple(Link(asset, (known[0],)) for asset in others)
        return reviewed(Vine(links, vine.pairs + ((_NONE,),) * len(others)), scores)

    def select(self, uniforms: FloatArray) -> Any:
        """A `pyvinecopulib.Vinecop` for (n_days, n_assets)."""
        import pyvinecopulib  # it brings matplotlib, and takes two seconds

        controls = pyvinecopulib.FitControlsVinecop(
            family_set=[getattr(pyvinecopulib.BicopFamily, name) for name in FAMILIES],
            selection_criterion="mbicv" if self.truncated else "aic",
            select_trunc_lvl=self.truncated,
        )
        return pyvinecopulib.Vinecop.from_data(np.asfortranarray(uniforms), controls=controls)


def read_vine(selected: Any, assets: list[int]) -> Vine:
    """Column e of the matrix has its asset in row d − 1 − e, and its partners from the top."""
    matrix, size = np.asarray(selected.matrix, dtype=np.int64) - 1, len(assets)
    links, pairs = [], []
    for column in reversed(range(size)):
        trees = range(min(size - 1 - column, selected.trunc_lvl))
        partners = tuple(assets[matrix[tree, column]] for tree in trees)
        links.append(Link(assets[matrix[size - 1 - column, column]], partners))
        pairs.append(tuple(_read_pair(selected.get_pair_copula(tree, column)) for tree in trees))
    return Vine(tuple(links), tuple(pairs))


def _read_pair(selected: Any) -> Pair:
    family = FAMILIES[selected.family.name]
    values = tuple(float(value) for value in np.ravel(selected.parameters))
    return Pair(Rotated(family, int(selected.rotation)) if selected.rotation else family, values)
