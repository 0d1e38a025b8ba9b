"""Loading new deliveries into the warehouse."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from tailwatch.errors import InputError, TransientError
from tailwatch.tasks.desk.settings.data import Data, LevelSource
from tailwatch.tasks.desk.settings.sources import Source
from tailwatch.tasks.ingest.levels import as_levels
from tailwatch.tasks.ingest.readings import DataIssue, Delivery, Outage
from tailwatch.tasks.ingest.remote import public_name, without_secrets
from tailwatch.tasks.ingest.sources import deliveries
from tailwatch.tasks.market.news import find_news
from tailwatch.tasks.market.revisions import examine_revisions
from tailwatch.warehouse import series
from tailwatch.warehouse.bars import has_bars, store_bars
from tailwatch.warehouse.database import Database
from tailwatch.warehouse.forecasts import forecast_span
from tailwatch.warehouse.market import Finding

BATCH_ROWS = 5_000_000
ROWS_AT_A_TIME = 500_000  # keeps memory flat
LONGEST_STEP = pd.Timedelta(days=35)  # a month may be dated by its last day
_PAIR = re.compile(r"([A-Z]{3})[/_. -]?([A-Z]{3})(=X)?")


@dataclass
class Intake:
    """`read_all` also reads the files that have not changed, to say how they are understood."""

    db: Database
    folder: Path
    run_id: int
    read_all: bool = False
    outages: list[Outage] = field(default_factory=list)
    understood: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def load(self, data: Data, assets: Sequence[str]) -> None:
        """`assets` fill the `{asset}` of a URL that lists none of its own."""
        self._load("data.prices", data.prices, "price", assets)
        self._load("data.rates", data.rates, "rate", ())
        self._load("data.market_values", data.market_values, "market value", assets)
        self._load("data.curves", data.curves, "curve", ())
        self._load("data.spreads", data.spreads, "spread", ())
        self._load("data.volatilities", data.volatilities, "volatility", assets)

    def _load(
        self, key: str, sources: Sequence[Source], kind: series.Kind, assets: Sequence[str]
    ) -> None:
        known = series.file_digests(self.db, key)
        for source in sources:
            if source.returns and kind != "price":
                raise InputError(f'{key}: "returns" applies only to data.prices.')
            arrived = self._arrivals(key, source, known, assets)
            if kind == "rate":
                arrived = (_as_pairs(each, source) for each in arrived)
            elif isinstance(source, LevelSource):
                arrived = (as_levels(each, source, kind) for each in arrived)
            for batch in _batches(arrived):
                self._store(batch, "return" if source.returns else kind)
                digests = {each.source: each.digest for each in batch}
                series.keep_digests(self.db, key, digests)
                if kind == "price":
                    series.keep_currencies(self.db, _currencies(batch))

    def _arrivals(
        self, key: str, source: Source, known: dict[str, str], assets: Sequence[str]
    ) -> Iterator[Delivery]:
        for each in deliveries(self.folder, source, {} if self.read_all else known, assets, key):
            if isinstance(each, Outage):
                if each.source not in known and forecast_span(self.db) is None:
                    # The backfill would be made on a part of the assets, and would stay so.
                    raise TransientError(
                        f"{each.source} is down, and no prices are stored yet from it, so the "
                        f"first run must wait. {each.reason}"
                    )
                self.outages.append(each)
                continue
            self.understood[each.source] = each.reading.understood
            if known.get(each.source) != each.digest and len(each.reading.rows):
                _refuse_stray_future(each)
                yield each

    def _store(self, batch: Sequence[Delivery], kind: series.Kind) -> None:
        rows = pd.concat([each.reading.rows for each in batch], ignore_index=True)
        places = np.repeat(np.arange(len(batch)), [len(each.reading.rows) for each in batch])
        names, codes = np.unique([each.source for each in batch], return_inverse=True)
        rows["source"] = pd.Categorical.from_codes(codes[places], names)
        is_news, spans = find_news(self.db, rows, kind)
        for part in _parts(rows if is_news.all() else rows[is_news]):
            revised = series.stage(self.db, part, kind)
            found = examine_revisions(self.db, revised, spans, kind, self.run_id)
            series.store_staged(self.db, kind, found.rebased, found.rescaled, self.run_id)
            self._keep(found.findings, batch[0].source)
        if kind == "price" and has_bars(rows):
            for part in _parts(rows):
                store_bars(self.db, part)
        for each in batch:
            self._keep([_as_finding(issue) for issue in each.reading.issues], each.source)

    def _keep(self, findings: Sequence[Finding], source: str) -> None:
        """These stay, since a later run cannot find them again."""
        self.db.insert_new("data_issues", findings, "date, asset, kind, detail", source=source)


def _parts(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Of whole assets."""
    assets = pd.factorize(rows["asset"])[0]
    parts = (np.cumsum(np.bincount(assets)) // ROWS_AT_A_TIME)[assets]
    return (rows[parts == part] for part in np.unique(parts))


def _currencies(batch: Sequence[Delivery]) -> dict[str, str]:
    return {
        asset: each.currency
        for each in batch
        if each.currency
        for asset in each.reading.rows["asset"].unique()
    }


def _refuse_stray_future(delivery: Delivery) -> None:
    """A stored price stays, so one with a mistyped year would be the latest day for good."""
    dates = delivery.reading.rows["date"]
    is_ahead = dates > pd.Timestamp.now() + LONGEST_STEP
    if (
        is_ahead.any()
        and not (first := dates[is_ahead].min()) - dates[~is_ahead].max() <= LONGEST_STEP
    ):
        raise InputError(
            f"{delivery.source} has a number for {first:%Y-%m-%d}, which is in the future. "
            "Correct that date, or remove its line."
        )


def _as_finding(issue: DataIssue) -> Finding:
    day, asset = issue.date, issue.asset or None
    return Finding(day, asset, issue.kind, issue.action, issue.detail, "warning", day, day)


def _batches(arrived: Iterator[Delivery]) -> Iterator[list[Delivery]]:
    """Deliveries that cannot overlap load together, which is far faster for a file an asset."""
    batch: list[Delivery] = []
    assets: set[str] = set()
    last, n_rows = pd.Timestamp.min, 0
    for each in arrived:
        rows = each.reading.rows
        own = set(rows["asset"].unique())
        if batch and (n_rows > BATCH_ROWS or (own & assets and rows["date"].min() <= last)):
            yield batch
            batch, assets, last, n_rows = [], set(), pd.Timestamp.min, 0
        batch.append(each)
        assets |= own
        last, n_rows = max(last, rows["date"].max()), n_rows + len(rows)
    if batch:
        yield batch


def _as_pairs(delivery: Delivery, source: Source) -> Delivery:
    """Name each rate "A/B", the price of one A in B."""

    def pair(name: str) -> str:
        code = name.strip().upper()
        if match := _PAIR.fullmatch(code):
            return f"{match[1]}/{match[2]}"
        if not re.fullmatch("[A-Z]{3}", code):
            shown = without_secrets(name, source)
            raise InputError(
                f'{delivery.source}: "{shown}" names no currency or pair, such as USD or EURUSD. '
                'Rename it, or choose what is read with "columns" or "asset" in data.rates.'
            )
        if source.per:
            return f"{source.per.upper()}/{code}"
        if source.quoted_in:
            return f"{code}/{source.quoted_in.upper()}"
        path = public_name(source.path)
        raise InputError(
            f"{delivery.source} does not say what its rate of {code} is quoted against. In "
            f'data.rates, write {{ path = "{path}", per = "EUR" }} if it is units of {code} '
            f'for one euro, or quoted_in = "EUR" if it is the price of one {code} in euros.'
        )

    rows = delivery.reading.rows
    pairs = {name: pair(name) for name in rows["asset"].unique()}
    if len(set(pairs.values())) < len(pairs):
        raise InputError(f"{delivery.source} has two series for one currency pair. Keep one.")
    renamed = rows.assign(asset=rows["asset"].map(pairs))
    return replace(delivery, reading=replace(delivery.reading, rows=renamed))
