"""Which assets and days a study takes, or why the prices cannot serve it."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from tailwatch.errors import InputError
from tailwatch.tasks.commands.studies.paper import Paper

NEARLY = 0.95  # vendors' calendars differ by a few days in a sample
NEAREST_END = pd.Timedelta(days=7)


@dataclass(frozen=True)
class Sample:
    prices: pd.DataFrame  # from the start of the first window to the last outcome
    start: date  # the first as-of date

    @property
    def tested(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.prices.index[self.prices.index > pd.Timestamp(self.start)])


def choose_sample(paper: Paper, prices: pd.DataFrame, until: date | None) -> Sample:
    """The paper's own dates if the prices cover them, and otherwise the latest."""
    design, window = paper.design, paper.window
    prices = prices.dropna(how="all")
    theirs = prices.loc[: pd.Timestamp(design.until)]
    if until:
        prices = prices.loc[: pd.Timestamp(until)]
    elif (
        len(theirs) > NEARLY * window + design.tested
        and pd.Timestamp(design.until) - theirs.index[-1] <= NEAREST_END
    ):
        prices = theirs
    last = len(prices) - 1
    window = min(window, max(last - design.tested, design.fewest_window or window))
    first = last - design.tested if last - design.tested >= NEARLY * window else window
    if last - first < design.fewest_tested:
        unit = f"{design.period}s"
        raise InputError(
            f'The study "{paper.name}" needs {window + design.fewest_tested:,} {unit} of returns: '
            f"{window:,} to estimate on and at least {design.fewest_tested:,} to test on. These "
            f"prices give {max(last, 0):,}{f' up to {until}' if until else ''}. "
            "Supply a longer history."
        )
    sample = Sample(prices.iloc[max(first - window, 0) :], prices.index[first].date())
    if (n_present := int(sample.prices.notna().any().sum())) < design.fewest_assets:
        raise InputError(
            f'The study "{paper.name}" needs at least {design.fewest_assets} assets, and up to '
            f"{sample.tested[-1].date()} only {n_present} have prices. Choose other dates with "
            "--until."
        )
    return sample


def choose_assets(paper: Paper, assets: tuple[str, ...], is_ordered: bool) -> tuple[str, ...]:
    """In the paper's order if they are the paper's, unless the user gave one."""
    design = paper.design
    if len(assets) < design.fewest_assets:
        raise InputError(
            f'The study "{paper.name}" needs at least {design.fewest_assets} assets, and there '
            f"{'is' if len(assets) == 1 else 'are'} {len(assets)}."
        )
    if design.most_assets and len(assets) > design.most_assets:
        raise InputError(
            f'The study "{paper.name}" takes at most {design.most_assets} assets, and there are '
            f"{len(assets)}. Choose some, as in: --only {','.join(assets[:3])}"
        )
    if not is_ordered and set(assets) <= set(design.order):
        return tuple(asset for asset in design.order if asset in assets)
    return assets


def require_present(sample: Sample) -> None:
    """For studies of a few assets, in which an absent one would change what is compared."""
    shares = sample.prices.notna().mean()
    if shares.min() < 0.9:
        days = sample.prices.index
        raise InputError(
            f"{shares.idxmin()} has prices for only {shares.min():.0%} of the study's dates, "
            f"{days[0].date()} to {days[-1].date()}, and needs 90%. Leave it out with --only, or "
            "choose other dates with --until."
        )
