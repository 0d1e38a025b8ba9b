"""Input that can be read and may yet be wrong: what no ordinary day would bring."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.revalue import realised_return
from tailwatch.tasks.market import Market
from tailwatch.warehouse.notices import Notice

NAV_JUMP, POSITION_JUMP, ODD_MOVE = "nav-jump", "position-jump", "odd-move"
LARGE = 0.05  # of net asset value
SLIPPED_DIGIT = 8  # a size that changes so many times over is named when far smaller than LARGE
ODD, SMALLEST_MOVE, SMALLEST_EFFECT = 7.0, 0.05, 0.001  # deviations; a return; of net asset value
RECENT_DAYS, MOST_NAMED = 60, 3


def jumps(before: Book, after: Book, market: Market) -> Iterator[Notice]:
    """What the day's prices do not explain."""
    if not (before.positions and after.positions):
        return
    day, growth = after.as_of, 1.0 + realised_return(before, market, 1)
    scale = after.nav / before.nav if after.nav and before.nav else growth
    moves = market.pnl_returns[market.rows[day]]
    old = {
        name: size * (1.0 + (moves[market.columns[name]] if name in market.columns else 0.0))
        for name, size in _sizes(before).items()
    }
    new = {name: size * scale for name, size in _sizes(after).items()}
    changes = {name: new.get(name, 0.0) - old.get(name, 0.0) for name in old | new}
    largest = sorted(changes, key=lambda name: -abs(changes[name]))
    instruments = (*before.positions.instruments, *after.positions.instruments)
    cash = {each.name for each in instruments if each.kind == "cash"}

    def told(name: str) -> str:
        was, now = (_amount(each.get(name, 0.0), before.nav) for each in (old, new))
        what = f"went from {was} to {now}" if new.get(name) else f"was {was}, and is gone"
        return f"{name}{after.positions.where(name) if after.positions else ''} {what}"

    named = []
    if after.nav != before.nav and abs(scale - growth) > 2 * LARGE:
        named = [name for name in largest[:1] if abs(changes[name]) > 0.2 * abs(scale - growth)]
        message = (
            f"Net asset value went from {before.nav:,.0f} to {after.nav:,.0f} on {day}, where "
            f"prices explain {growth - 1:+.1%}. "
            + "".join(f"{told(name)}. " for name in named)
            + "Check the positions, unless money came in or went out."
        )
        yield Notice(day, day, NAV_JUMP, message, "warning", after.portfolio, None, *named)
    odd = [n for n in largest if n not in cash and is_jump(old.get(n, 0.0), new.get(n, 0.0))]
    for name in (each for each in odd[:MOST_NAMED] if each not in named):
        message = f"On {day}, {told(name)}. Check that this was traded."
        yield Notice(day, day, POSITION_JUMP, message, "warning", after.portfolio, None, name)


def _sizes(book: Book) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float)
    if held := book.positions:
        for each, weight in zip(held.instruments, np.nan_to_num(held.weights), strict=True):
            sizes[each.name] += float(weight)
    return sizes


def is_jump(old: float, new: float) -> bool:
    small, large = sorted((abs(old), abs(new)))
    change = abs(new - old)
    if not old:
        return change >= 2 * LARGE
    slipped = small > 0 and (large > SLIPPED_DIGIT * small or abs(old + new) < 0.02 * large)
    return change >= 0.45 * large and change >= (LARGE / 3 if slipped else LARGE)


def _amount(share: float, nav: float | None) -> str:
    return f"{share * nav:,.0f}" if nav else f"{share:.1%}"


def odd_moves(book: Book, market: Market) -> Iterator[Notice]:
    """A holding's move is kept, since most such moves are true."""
    day, row = book.as_of, market.rows[book.as_of]
    returns = market.model_returns[max(row - RECENT_DAYS, 0) : row + 1].copy()
    for each in (each for each in market.first_seen if each.row == row):
        returns[-1, each.column] = each.returns[0]
    move = returns[-1]
    for column in odd_columns(returns, book.weights_on(market.columns))[:MOST_NAMED]:
        others = np.delete(move, column)
        others = others[~np.isnan(others)]
        beside = (
            f", while the desk's typical asset moved {np.median(others):+.1%}"
            if len(others)
            else ""
        )
        message = (
            f"Its price moved {move[column]:+.1%} on {day}{beside}. The move is kept, and is in "
            "the risk. Check the price."
        )
        yield Notice(
            day, day, ODD_MOVE, message, "warning", book.portfolio, None, market.assets[column]
        )


def odd_columns(returns: FloatArray, weights: FloatArray) -> list[int]:
    """The holdings whose last return is large, their own, and felt. The most felt comes first."""
    move = returns[-1]
    effects = np.abs(weights * move / (1.0 + move))
    is_odd = (_unshared(returns) > ODD) & (abs(move) > SMALLEST_MOVE) & (effects > SMALLEST_EFFECT)
    return sorted(np.flatnonzero(is_odd).tolist(), key=lambda column: -effects[column])


def _unshared(returns: FloatArray) -> FloatArray:
    """The last row's moves beyond the market's, each in its asset's own standard deviations."""
    logs = np.log1p(np.maximum(returns, -0.999))
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # of an asset with no returns
        usual = np.sqrt(np.nanmean(logs[:-1] ** 2, axis=0))
        is_known = (np.isfinite(logs[:-1]).sum(axis=0) >= RECENT_DAYS / 3) & (usual > 0)
        scores = np.where(is_known, logs[-1] / usual, np.nan)
        if np.isfinite(scores).sum() < 3:
            return np.nan_to_num(np.abs(scores))
        beyond = scores - np.nanmedian(scores)
        # On a wild day all assets stray further. 1.48 makes a median deviation a standard one.
        spread = max(1.0, 1.48 * float(np.nanmedian(np.abs(beyond))))
    found: FloatArray = np.nan_to_num(np.minimum(np.abs(beyond), np.abs(scores)) / spread)
    return found
