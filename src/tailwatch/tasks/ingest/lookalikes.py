"""Tables of numbers that could pass for prices and are not."""

from itertools import combinations, permutations

import numpy as np

from tailwatch.tasks.ingest.numbers import Floats


def look_like_returns(columns: list[Floats]) -> bool:
    """Prices are below zero by accident, or for a day as oil was. Returns are so all the time."""
    columns = [each[np.isfinite(each)] for each in columns]
    negatives = [each[each < 0] for each in columns]
    # Distinct values, since a vendor's -999 for "missing" may be frequent too.
    kinds = [len(np.unique(each)) for each in negatives]
    share = sum(map(len, negatives)) / max(sum(map(len, columns)), 1)
    return (
        (sum(kinds) >= 3 and share >= 0.2 and len(np.unique(np.concatenate(negatives))) >= 3)
        or (share >= 0.1 and all((np.abs(each) < 1).all() for each in columns))
        or any(
            count >= 5 and len(below) >= 0.25 * len(each)
            for count, below, each in zip(kinds, negatives, columns, strict=True)
        )
    )


def look_like_bars(columns: list[Floats]) -> bool:
    """Whether four columns are one asset's open, high, low and close, under unknown headings."""
    if not 4 <= len(columns) <= 9:
        return False
    table = np.column_stack(columns)[-250:]
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 10:
        return False
    for high, low in permutations(table.T, 2):
        narrow = np.median(high - low) < 0.1 * np.median(high) and high.min() < low.max()
        inside = [each for each in table.T if ((low <= each) & (each <= high)).all()]
        if narrow and len(inside) >= 4:
            for one, other in combinations(inside, 2):
                # Open and close change places every other day; two assets' prices seldom do.
                sides = np.sign(one - other)
                if (sides[1:] * sides[:-1] < 0).mean() > 0.25:
                    return True
    return False
