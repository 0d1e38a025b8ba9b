"""Each day's positions as they were delivered, which outlast a file that is overwritten."""

import json
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from tailwatch.tasks.books.identity import Identities
from tailwatch.tasks.desk.settings.schema import short_hash
from tailwatch.tasks.desk.settings.sources import PositionsSource
from tailwatch.tasks.ingest.positions.entries import AMOUNTS
from tailwatch.tasks.ingest.positions.file import NUMBERS, TEXTS
from tailwatch.tasks.ingest.readings import PositionsReading
from tailwatch.warehouse import books
from tailwatch.warehouse.database import Database

_KEPT = ["line", *TEXTS, *NUMBERS]


@dataclass(frozen=True)
class PositionsFile:
    """What a portfolio's source holds now: as read, and as `rows` with the desk's names."""

    source: PositionsSource
    reading: PositionsReading
    rows: pd.DataFrame

    @property
    def name(self) -> str:
        return self.source.path

    @property
    def saved_on(self) -> date:
        return date.fromtimestamp(self.reading.saved_at)

    @cached_property
    def is_dated(self) -> bool:
        return bool(self.rows["date"].notna().all())


@dataclass(frozen=True)
class _Version:
    day: date
    digest: str
    run_id: int
    superseded_in: int | None


@dataclass(frozen=True)
class Deliveries:
    """A dated delivery serves from its date on. An undated one serves its own night."""

    db: Database
    portfolio: str
    file: PositionsFile
    identities: Identities
    today: date
    run_id: int

    def stamp_of(self, day: date) -> date:
        stamps = self._stamps
        if self.file.is_dated:
            return stamps[max(bisect_right(stamps, day) - 1, 0)]
        return stamps[min(bisect_left(stamps, day), len(stamps) - 1)]

    def is_current(self, stamp: date) -> bool:
        return stamp in self._current

    def rows(self, stamp: date) -> pd.DataFrame:
        if stamp in self._current:
            return self.file.rows.iloc[self._current[stamp]]
        return self.identities.resolve(self._lines(self._kept[stamp]))

    def keep(self, last_day: date, booked: Collection[date]) -> None:
        """Store what is new or changed. An undated file is the last day's, if that is new too."""
        rows, current = self.file.reading.rows, self._current
        if not self.file.is_dated:
            current = {} if last_day in booked else {last_day: current[self.today]}
        hashes = pd.util.hash_pandas_object(rows[_KEPT[2:]], index=False).to_numpy()
        stored = {each.day: each.digest for each in self._versions if not each.superseded_in}
        digests = {day: str(hashes[places].sum()) for day, places in current.items()}
        new = [day for day in current if stored.get(day) != digests[day]]
        gone = [day for day in stored if self._is_withdrawn(day)]
        books.supersede_deliveries(self.db, self.portfolio, self._key, new + gone, self.run_id)
        if new:
            cells = rows[_KEPT].to_numpy(object)
            lines = [
                json.dumps(dict(zip(_KEPT, cells[current[d]].T.tolist(), strict=True))) for d in new
            ]
            columns = {"date": new, "digest": [digests[day] for day in new], "lines": lines}
            same = {"portfolio": self.portfolio, "source": self._key, "run_id": self.run_id}
            self.db.insert("delivered_positions", columns, **same)

    def changes(self, recent: Collection[date]) -> Iterator[tuple[date, str]]:
        """Days that were forecast on other lines than now serve them, each with a changed line."""
        versions = self._read_versions() if self.file.is_dated else []
        now = {each.day: each for each in versions if not each.superseded_in}
        stamps, mended = sorted(now), {each.day for each in versions if each.superseded_in}
        for day, run_id in books.booking_runs(self.db, self.portfolio).items() if now else ():
            new = now[stamps[max(bisect_right(stamps, day) - 1, 0)]]
            if new.run_id <= run_id or not (new.day in mended or day in recent):
                continue
            then = [
                each
                for each in versions
                if each.day <= day and each.run_id <= run_id < (each.superseded_in or run_id + 1)
            ]
            if then and (line := _changed_line(self._lines(then[-1]), self._lines(new))):
                yield day, line

    def later_than_file(self, day: date) -> str | None:
        stamp, latest = self.stamp_of(day), max(self._current)
        if stamp <= latest or not self.file.is_dated:
            return None
        return (
            f"{self.file.name} now ends on {latest}, so the positions that were delivered for "
            f"{stamp} are used. To use only the file, give its source keep = false."
        )

    @cached_property
    def _key(self) -> str:
        """Lines that were read from another place, or in other units, are not this history's."""
        parts = (self.file.source, *self.file.source.also)
        said = [(each.path, each.where, each.scale, each.holds, each.trades) for each in parts]
        return short_hash(f"{said} {self.file.is_dated}")

    @cached_property
    def _current(self) -> dict[date, list[int]]:
        rows = self.file.rows
        if not self.file.is_dated:
            return {self.today: list(range(len(rows)))}
        return {day.date(): list(places) for day, places in rows.groupby("date").indices.items()}

    def _read_versions(self) -> list[_Version]:
        return [
            _Version(*row) for row in books.delivery_versions(self.db, self.portfolio, self._key)
        ]

    @cached_property
    def _versions(self) -> list[_Version]:
        return self._read_versions()

    @cached_property
    def _span(self) -> tuple[date, date]:
        return min(self._current), max(self._current)

    def _is_withdrawn(self, day: date) -> bool:
        """Taken out of the middle of a history, or dated ahead by mistake."""
        lacking = self.file.is_dated and day not in self._current
        return lacking and (self._span[0] < day < self._span[1] or day > self._last_price)

    @cached_property
    def _last_price(self) -> date:
        return max([self.today, *books.booked_days(self.db, self.portfolio)])

    @cached_property
    def _kept(self) -> dict[date, _Version]:
        return {
            each.day: each
            for each in self._versions
            if self.file.source.keep and not (each.superseded_in or self._is_withdrawn(each.day))
            if self.file.is_dated or each.day < self.today
        }

    @cached_property
    def _stamps(self) -> list[date]:
        return sorted({*self._kept, *self._current})

    def _lines(self, version: _Version) -> pd.DataFrame:
        text = books.delivered_lines(
            self.db, self.portfolio, self._key, version.day, version.run_id
        )
        return pd.DataFrame(json.loads(text)).assign(date=pd.Timestamp(version.day))


def _changed_line(old: pd.DataFrame, new: pd.DataFrame) -> str | None:
    """By quantity where there is one, since values move with prices."""

    def sizes(rows: pd.DataFrame) -> pd.Series:
        return rows[list(AMOUNTS)].bfill(axis=1).iloc[:, 0].groupby(rows["asset"]).sum()

    before, after = sizes(old).align(sizes(new), fill_value=0.0)
    change = ((after - before).abs() / (after.abs() + before.abs())).fillna(0.0)
    if change.max() < 1e-9:
        return None
    asset = (after - before).abs()[change >= 1e-9].idxmax()
    rows = new[new["asset"] == asset]
    where = f"{rows['file'].iloc[0]}, line {rows['line'].iloc[0]}" if len(rows) else "no line now"
    more = f", and {n} more changed" if (n := int((change >= 1e-9).sum()) - 1) else ""
    return f"{asset} ({where}) was {before[asset]:,.10g} and is {after[asset]:,.10g}{more}"
