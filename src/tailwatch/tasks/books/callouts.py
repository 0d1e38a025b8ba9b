"""What page one must say about a portfolio's holdings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from tailwatch.reports.formats import listing
from tailwatch.riskmodels.arrays import FloatArray
from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.lines import Line
from tailwatch.tasks.books.spellings import near_match
from tailwatch.tasks.market import Block
from tailwatch.tasks.market.timeline import Timeline
from tailwatch.warehouse.notices import Notice

LONGEST_WEEKEND, MOST_REASONS = 4, 4
STAND_IN = "It counts as a typical asset of the desk{}."
NOTICEABLE = 0.05  # of gross exposure, on each side of a difference in closing times
_listing = partial(listing, limit=4)


@dataclass(frozen=True)
class Callouts:
    """About the lines of a positions file."""

    portfolio: str
    file: str
    lines: Sequence[Line]

    def undescribed(self, day: date, shares: FloatArray) -> Iterator[Notice]:
        held: dict[str, float] = defaultdict(float)
        for line, share in zip(self.lines, shares, strict=True):
            if not (each := line.instrument).is_measured:
                said = each.label or each.kind.replace("other", "")
                held[f"{each.name} ({said})" if said else each.name] += share
        if held:
            message = (
                f"Prices cannot describe {name_shares(held)}. The risk of such holdings is NOT in "
                "these figures, and an option's can be far more than its value."
            )
            reasons = {
                each.lacks: each.asset
                for each in reversed(self.lines)
                if each.lacks and not each.instrument.is_measured
            }
            message += "".join(
                f" For {name}, {why}." for why, name in list(reasons.items())[-MOST_REASONS:]
            )
            if np.isnan(list(held.values())).any():
                message += " What has no value or price in the file is not in net asset value."
            yield Notice(day, day, "not-measured", message, portfolio=self.portfolio)

    def doubts(self, day: date) -> Iterator[Notice]:
        if lines := [each for each in self.lines if each.doubt]:
            first, *others = sorted(lines, key=lambda each: -abs(each.exposure[0]))
            also = f" So too for {_listing([each.asset for each in others])}." if others else ""
            message = f"{first.doubt}{also}"
            yield Notice(
                day, day, "value-disagrees", message, "warning", self.portfolio, None, first.asset
            )

    def weights_disagree(self, day: date, shares: FloatArray) -> Iterator[Notice]:
        """The file's own weights tell if its lines are the whole portfolio."""
        stated = np.array(
            [each.weight if each.instrument.kind == "asset" else np.nan for each in self.lines]
        )
        known = ~np.isnan(stated + shares)
        ours, theirs = np.abs(shares[known]).sum(), np.abs(stated[known]).sum()
        if abs(ours - theirs) > NOTICEABLE * max(ours, theirs) + 0.0005 * known.sum() ** 0.5:
            message = (
                f"By their amounts, the shares and funds in {self.file} are {ours:.1%} of net "
                f"asset value, and by its weights {theirs:.1%}. Cash or a line may be missing: "
                'add them, or set the portfolio\'s "nav".'
            )
            yield Notice(day, day, "weights-disagree", message, portfolio=self.portfolio)

    def unconverted(self, day: date, base: str | None) -> Iterator[Notice]:
        named = [f"{each.asset} in {each.unconverted}" for each in self.lines if each.unconverted]
        if named:
            message = (
                f"{self.file} has {_listing(list(dict.fromkeys(named)))}, but such prices are "
                f"taken to be in {base}, so value and exchange-rate risk may be wrong. Give each "
                'asset\'s "currency" in the assets file.'
            )
            yield Notice(day, day, "no-currency", message, portfolio=self.portfolio)

    def too_new(self, day: date, known_on: date) -> Iterator[Notice]:
        if (known_on - day).days > LONGEST_WEEKEND:
            message = f"{self.file} dates from {known_on}, which is after the latest prices."
            yield Notice(day, day, "later-positions", message, portfolio=self.portfolio)

    def age(self, day: date, known_on: date, is_dated: bool, limit: int) -> Iterator[Notice]:
        if (age := (day - known_on).days) > limit:
            when = "dates from" if is_dated else "was last saved on"
            message = f"The positions are {age} days old: {self.file} {when} {known_on}."
            yield Notice(day, day, "old-positions", message, portfolio=self.portfolio)


def coverage_notices(book: Book, timeline: Timeline) -> Iterator[Notice]:
    """Holdings that the models know less about than the figures suggest."""
    day, market, models = book.as_of, timeline.market, timeline.settings.models
    block, row = timeline.block(day), market.rows[day]
    stand_in = STAND_IN.format(
        "" if models.is_joint(models.headline) else ", on the side that adds risk"
    )
    unmodelled = book.outside(block.columns)
    unpriced = book.outside(market.columns)
    quiet = {
        asset: weight
        for asset, weight in book.linear.items()
        if asset not in unpriced and not market.trading[row, market.columns[asset]]
    }
    short = {asset: w for asset, w in unmodelled.items() if asset not in unpriced}
    stale, lacking = set(), set(market.columns) - set(block.columns)
    for name in (set(book.factors) - set(book.linear.assets)) & market.columns.keys():
        if name in lacking or not market.trading[row, market.columns[name]]:
            stale.add(name.rpartition(":")[0] if name.startswith("curve:") else name)
    if stale:
        message = (
            f"There are no fresh quotes, or too few, for {_listing(sorted(stale))}. Instruments "
            "are valued on the last ones, and their risk may be understated."
        )
        yield Notice(day, day, "stale-factor", message, portfolio=book.portfolio)
    for kind, held, message in (
        ("no-prices", unpriced, f"There are no prices for {{}}. {stand_in} Outcomes leave it out."),
        ("stand-in", short, f"There are too few recent returns to model {{}}. {stand_in}"),
        (
            "no-fresh-price",
            quiet,
            "There is no fresh price for {}: halted, stale or ended. It stays in the risk at its "
            "last price, and any move since then is not known.",
        ),
    ):
        if held:
            hint = near_match(held, market.assets) if held is unpriced else ""
            text = message.format(name_shares(held)) + hint
            yield Notice(day, day, kind, text, portfolio=book.portfolio)


def closing_time_notices(book: Book, block: Block) -> Iterator[Notice]:
    """Holds for the block's days. An optimiser's book is not known yet, so pass an equal one."""
    lags, sizes = block.lags, np.abs(book.weights_on(block.columns))
    if not lags or min(sizes[lags.early].sum(), sizes[lags.late].sum()) <= NOTICEABLE * sizes.sum():
        return
    early, late = (
        _listing([block.assets[column] for column in columns if sizes[column]])
        for columns in (lags.early, lags.late)
    )
    message = (
        f"The returns of {early} follow those of {late} by a day, as when markets close hours "
    )
    if block.synchronise:
        message += "apart. The models correct for it. Outcomes do not, so VaR may look cautious."
    else:
        message += (
            "apart. They look less correlated than they are, so risk at one moment is understated. "
            "To correct it, set data.synchronise = true."
        )
    notice = Notice(block.dates[0], block.dates[-1], "closing-times", message)
    yield replace(
        notice, severity="info" if block.synchronise else "warning", portfolio=book.portfolio
    )


def name_shares(shares: Mapping[str, float]) -> str:
    """Such as "A and B, 3.10% of net asset value"."""
    known = [abs(share) for share in shares.values() if not np.isnan(share)]
    size = f"{sum(known):.2%} of net asset value" if known else "of unknown value"
    if 0 < len(known) < len(shares):
        size = f"more than {size}"
    largest = sorted(shares, key=lambda asset: -abs(np.nan_to_num(shares[asset])))
    return f"{_listing(largest)}, {size}"
