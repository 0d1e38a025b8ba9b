"""A night as vendors make it: the whole file again, with one more day and five dividends."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from timing import US500, Usage, command, desk, middle, prices, run

DIGITS, N_NIGHTS, DAYS_ON_RECORD = "%.7g", 7, 20
SIZES = (None, 200, 50)  # of the portfolios; the first holds every stock that is still listed
JOINT = '[models]\nheadline = "joint"\n'


@cache
def tables() -> list[pd.DataFrame]:
    """What the vendor has before the first night, and on each."""
    table, generator, found = prices(US500), np.random.default_rng(0), []
    for end in range(len(table) - N_NIGHTS, len(table) + 1):
        paying = generator.choice(listed(), 5, replace=False)
        table.loc[table.index[: end - 1], paying] *= generator.uniform(0.99, 0.997, 5)
        found.append(table[:end].copy())
    return found


@cache
def files() -> list[str]:
    return [each.to_csv(float_format=DIGITS) for each in tables()]


@cache
def listed() -> pd.Index:
    return prices(US500)[-1500:].dropna(axis=1).columns


@contextmanager
def running(
    sizes: tuple[int | None, ...] = SIZES,
    more: str = "",
    released: bool = False,
    n_days: int | None = None,
) -> Iterator[Path]:
    """A desk that has had its first night, on the last `n_days` of prices or on all."""
    books = "".join(f'[portfolios.p{n}]\npositions = "{n}.csv"\n' for n in range(len(sizes)))
    generator, history = np.random.default_rng(1), tables()[0]
    with desk("prices*.csv", history.index[-DAYS_ON_RECORD], books + more) as folder:
        for number, size in enumerate(sizes):
            assets = generator.permutation(listed())[:size]
            values = generator.uniform(1e5, 1e6, len(assets))
            quantities = np.ceil(values / history.iloc[-1][assets]).rename("quantity")
            quantities.rename_axis("asset").to_csv(folder / f"{number}.csv")
        text = history[-n_days:].to_csv(float_format=DIGITS) if n_days else files()[0]
        (folder / "prices.csv").write_text(text)
        run(folder, released=released)
        yield folder


def whole_file(folder: Path, night: int, released: bool = False) -> Usage:
    (folder / "prices.csv").write_text(files()[night])
    return run(folder, released=released)


def night() -> Iterator[str]:
    """The desks take turns, so that each meets the machine's changes of speed."""
    with running(released=True) as old, running() as new, running(more=JOINT) as joint:
        turns = [
            (whole_file(old, night, True), whole_file(new, night), whole_file(joint, night))
            for night in range(1, N_NIGHTS + 1)
        ]
        then, now, jointly = map(middle, zip(*turns, strict=True))
        yield f"The night: {now}, {then.seconds / now.seconds:.2f}× the first release's {then}"
        yield f"With joint: {jointly}, {jointly.seconds / now.seconds:.2f}× the time"
        trade = ["what-if", "--portfolio", "p1", "--quantity", f"{listed()[0]}=1000", "--desk"]
        turns = [(command(*trade, old, released=True), command(*trade, new)) for _ in range(15)]
        then, now = map(middle, zip(*turns, strict=True))
        yield f"what-if: {now}, {then.seconds / now.seconds:.2f}× the first release's {then}"


def history() -> Iterator[str]:
    table = prices(US500)
    table = table / table.iloc[-N_NIGHTS - 1] * tables()[0].iloc[-1]
    with running() as long, running(n_days=7 * 252) as short:
        turns = []
        for row in range(-N_NIGHTS, 0):
            for folder in (long, short):
                name = f"prices_{table.index[row]}.csv"
                table.iloc[[row]].to_csv(folder / name, float_format=DIGITS)
            turns.append((run(long), run(short)))
    with_33, with_7 = map(middle, zip(*turns, strict=True))
    ratio = with_33.seconds / with_7.seconds
    yield f"One new row on 33 years: {with_33}, {ratio:.2f}× the time on 7 years, {with_7}"


def books() -> Iterator[str]:
    """Of 50 stocks each, under one firm."""

    def firm(n_books: int) -> str:
        return f"[portfolios.firm]\nmembers = {[f'p{n}' for n in range(n_books)]}\n"

    with running((50,) * 3, firm(3)) as few, running((50,) * 50, firm(50)) as many:
        turns = [(whole_file(few, each), whole_file(many, each)) for each in range(1, N_NIGHTS + 1)]
    three, fifty = map(middle, zip(*turns, strict=True))
    yield f"50 books: {fifty}, {fifty.seconds / three.seconds:.2f}× the time of 3, {three}"


def storage() -> Iterator[str]:
    """Beside a desk that gets only the new row. One price in ten is a last digit astray."""
    generator = np.random.default_rng(2)
    with running() as noisy, desk("", "") as plain:
        shutil.copytree(noisy, plain, symlinks=True, dirs_exist_ok=True)
        before = _size(noisy)
        for night, table in enumerate(tables()[1:]):
            digits = 10.0 ** (np.floor(np.log10(table)) - 6)
            astray = generator.choice([-1, 0, 1], table.shape, p=[0.05, 0.9, 0.05])
            written = ((table / digits).round() + astray) * digits
            written.to_csv(noisy / "prices.csv", float_format=DIGITS)
            table[-1:].to_csv(plain / f"prices_{night}.csv", float_format=DIGITS)
            for folder in (noisy, plain):
                run(folder)
        growths = [(_size(each) - before) / N_NIGHTS for each in (noisy, plain)]
    for name, growth in zip(("dividends and noise", "one new row"), growths, strict=True):
        yield "A night of {} adds {:,.0f} prices, {:,.0f} rows in all and {:.1f} MB".format(
            name, *growth
        )


def _size(folder: Path) -> np.ndarray:
    with duckdb.connect(file := (folder / "warehouse.duckdb").resolve(), read_only=True) as db:
        names = db.sql("SELECT table_name FROM duckdb_tables() WHERE schema_name = 'store'")
        counts = {name: len(db.table(f"store.{name}")) for (name,) in names.fetchall()}
    return np.array([counts["prices"], sum(counts.values()), file.stat().st_size / 1e6])
