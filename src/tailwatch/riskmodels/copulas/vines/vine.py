"""A regular vine with its parameters set: its density, Rosenblatt transform and draws."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.riskmodels.copulas.pairs.family import Pair, inside
from tailwatch.riskmodels.findings import Parameter

_Key = tuple[int, frozenset[int]]  # an asset, and those that it is conditioned on


@dataclass(frozen=True)
class Link:
    """An asset's place: in tree t it is paired with `partners[t]`, given the partners before."""

    asset: int
    partners: tuple[int, ...]  # all from earlier links

    def key(self, tree: int) -> _Key:
        return self.partners[tree], frozenset(self.partners[:tree])


@dataclass(frozen=True)
class Edge:
    """A pair, with the conditional uniforms that it joins."""

    link: Link
    tree: int
    pair: Pair
    u: FloatArray
    v: FloatArray


class Conditionals:
    """The conditional uniforms that later links ask for. No others are computed."""

    def __init__(self, links: Sequence[Link]) -> None:
        self._wanted = {link.key(tree) for link in links for tree in range(len(link.partners))}
        self._known: dict[_Key, FloatArray] = {}

    def partner(self, link: Link, tree: int) -> FloatArray:
        return self._known[link.key(tree)]

    def keep(self, link: Link, levels: Sequence[FloatArray], pairs: Sequence[Pair]) -> None:
        """`levels[t]` is the asset's uniform given its first t partners."""
        for tree, level in enumerate(levels):
            if (own := (link.asset, frozenset(link.partners[:tree]))) in self._wanted:
                self._known[own] = level
        for tree, pair in enumerate(pairs):
            partner, given = link.key(tree)
            if (key := (partner, given | {link.asset})) in self._wanted:
                self._known[key] = pair.transposed.conditional(
                    self.partner(link, tree), levels[tree]
                )


def walk(
    links: Sequence[Link],
    uniforms: FloatArray,
    pair_at: Callable[[int, int, FloatArray, FloatArray], Pair],
) -> Iterator[tuple[list[Edge], FloatArray]]:
    """Each link's edges, and its uniform given all its partners.

    `pair_at` takes the link's position, the tree and the two uniforms, and may fit them.
    """
    conditionals = Conditionals(links)
    for position, link in enumerate(links):
        levels, edges = [inside(uniforms[link.asset])], []
        for tree in range(len(link.partners)):
            u, v = levels[-1], conditionals.partner(link, tree)
            edges.append(Edge(link, tree, pair_at(position, tree, u, v), u, v))
            levels.append(edges[-1].pair.conditional(u, v))
        conditionals.keep(link, levels, [edge.pair for edge in edges])
        yield edges, levels[-1]


@dataclass(frozen=True)
class Vine:
    links: tuple[Link, ...]
    pairs: tuple[tuple[Pair, ...], ...]  # by link, then tree; the link's asset comes first

    @property
    def n_assets(self) -> int:
        return len(self.links)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        found = []
        for link, pairs in zip(self.links, self.pairs, strict=True):
            for tree, pair in enumerate(pairs):
                for each, value in zip(pair.family.ranges, pair.values, strict=True):
                    found.append(Parameter(self.label(each.name, link, tree), value))
        return tuple(found)

    def label(self, name: str, link: Link, tree: int) -> str:
        """Assets are counted from 1. Two of them meet in one tree only."""
        if self.n_assets == 2:
            return name
        return f"{name}[{link.asset + 1},{link.partners[tree] + 1};tree {tree + 1}]"

    def walk(self, uniforms: FloatArray) -> Iterator[tuple[list[Edge], FloatArray]]:
        return walk(self.links, uniforms, lambda position, tree, u, v: self.pairs[position][tree])

    def log_densities(self, uniforms: FloatArray) -> FloatArray:
        """NaN on a day with any asset missing: a vine's margins have no closed form."""
        total: FloatArray = 0.0 * uniforms.sum(axis=0)
        for edges, _ in self.walk(uniforms):
            for edge in edges:
                total += edge.pair.log_density(edge.u, edge.v)
        return total

    def draw(self, n_draws: int, generator: np.random.Generator) -> FloatArray:
        uniforms, conditionals = np.empty((self.n_assets, n_draws)), Conditionals(self.links)
        for link, pairs in zip(self.links, self.pairs, strict=True):
            levels = [inside(generator.random(n_draws))]
            for tree in reversed(range(len(pairs))):
                levels.insert(0, pairs[tree].inverse(levels[0], conditionals.partner(link, tree)))
            conditionals.keep(link, levels, pairs)
            uniforms[link.asset] = levels[0]
        return uniforms
