"""The reverse question: the most likely moves that would lose a given amount."""

from dataclasses import replace

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import exposure, revalue
from tailwatch.tasks.market import ScenarioSet

DEVIATIONS = np.geomspace(0.01, 1000, 61)  # where the loss is looked for
LARGEST_FALL, BUMP, N_STEPS, N_STARTS = -0.99, 1e-5, 4, 3


def likeliest(book: Book, drawn: ScenarioSet, loss: float) -> tuple[ScenarioSet, float] | None:
    """The nearest scenario with that loss under the covariances of those drawn, and its distance.

    There the moves are proportional to the covariances times the book's slopes (Hasofer and Lind's
    design point). An option's slope changes on the way, and it may lose on both sides, so with
    instruments the search is repeated from the worst scenarios. None if no move loses so much.
    """
    stand_in = drawn.stand_in and replace(drawn.stand_in, is_column=False)
    still = ScenarioSet(drawn.factors, np.zeros((1, len(drawn.factors))), stand_in=stand_in)
    points = [still.moves[0]]
    if book.repriced:
        points += list(drawn.moves[np.argsort(revalue(book, drawn).total())[:N_STARTS]])
    found = []
    for point in points:
        for _ in range(N_STEPS if book.repriced else 1):
            gains = drawn.moves @ _slopes(book, still, point)
            if not gains.std() > 0:
                break
            direction = (gains.mean() - gains) @ drawn.moves / (len(gains) * gains.std())
            if (distance := _distance(book, still, direction, loss)) is None:
                break
            point = np.maximum(distance * direction, LARGEST_FALL)
            found.append((replace(still, moves=point[None]), distance))
    return min(found, key=lambda each: each[1], default=None)


def _slopes(book: Book, still: ScenarioSet, point: FloatArray) -> FloatArray:
    slopes = exposure(book.linear, still).copy()
    if held := book.repriced:
        own = replace(book, assets=tuple(held.places), weights=book.weights_on(held.places))
        columns = [still.factors.columns[n] for n in own.factors if n in still.factors.columns]
        moves = np.tile(point, (len(columns) + 1, 1))
        moves[np.arange(len(columns)), columns] += BUMP
        gains = revalue(own, replace(still, moves=moves)).total()
        slopes[columns] += (gains[:-1] - gains[-1]) / BUMP
    return slopes


def _distance(book: Book, still: ScenarioSet, direction: FloatArray, loss: float) -> float | None:
    """The first at which so much is lost, by ever finer grids."""
    grid = np.append(0.0, DEVIATIONS)
    for _ in range(5):
        moves = np.maximum(np.outer(grid, direction), LARGEST_FALL)
        if not (is_lost := revalue(book, replace(still, moves=moves)).total() <= -loss).any():
            return None
        first = max(int(is_lost.argmax()), 1)
        grid = np.linspace(grid[first - 1], grid[first], len(DEVIATIONS))
    return float(grid[-1])
