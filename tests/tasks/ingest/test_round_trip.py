"""What was written is what is read, or else the file is refused: never something else."""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tailwatch.errors import InputError
from tailwatch.tasks.desk.settings.sources import PositionsSource, Source
from tailwatch.tasks.desk.text.doubts import Doubt
from tailwatch.tasks.ingest.positions import read_positions
from tailwatch.tasks.ingest.prices import read_prices

NAMES = st.lists(
    st.sampled_from(
        ["NA", "TRUE", "0005.HK", "007", "<b>x</b>", "=1+1", "O'Neil", "Müller", "A, B"]
    )
    | st.from_regex(r"X[A-Z]{1,3}", fullmatch=True),
    min_size=1,
    max_size=4,
    unique=True,
)
AMOUNTS = st.builds(
    lambda n, places: Decimal(n).scaleb(-places), st.integers(1, 10**7), st.integers(0, 4)
)
DATE_FORMATS = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%b %d, %Y", "%d-%b-%Y"]
DIALECTS = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "decimal": st.sampled_from(".,"),
        "thousands": st.booleans(),
        "dates": st.sampled_from(DATE_FORMATS),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "line_end": st.sampled_from(["\n", "\r\n"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "title": st.sampled_from([[], [["Export"], []], [["Source", "Our bank"]]]),
        "footer": st.sampled_from([[], [[], ["All of this is given without warranty."]]]),
    }
)


def written(rows, dialect):
    def cell(value):
        if isinstance(value, date):
            return value.strftime(dialect["dates"])
        if isinstance(value, Decimal):
            text = format(value, ",f" if dialect["thousands"] else "f")
            return text.translate(str.maketrans(".,", ",.")) if dialect["decimal"] == "," else text
        return value

    out = io.StringIO()
    csv.writer(
        out,
        delimiter=dialect["separator"],
        lineterminator=dialect["line_end"],
        quoting=dialect["quoting"],
    ).writerows([*dialect["title"], *(map(cell, row) for row in rows), *dialect["footer"]])
    return out.getvalue().encode(dialect["encoding"])


def with_help_if_asked(read, dialect):
    # Between commas, 1.234 is taken at its word: there such a dialect must be declared.
    declared = dialect["separator"] == dialect["decimal"] == "," and dialect["thousands"]
    options = {"decimal": ","} if declared else {}
    try:
        return read(**options)
    except Doubt:
        return read(decimal=dialect["decimal"], date_format=dialect["dates"])


@settings(max_examples=200)
@given(NAMES, st.dates(date(1970, 1, 1), date(2040, 1, 1)), st.booleans(), DIALECTS, st.data())
def test_prices(names, start, long, dialect, data):
    days = [start + timedelta(step) for step in range(data.draw(st.integers(1, 8)))]
    cells = {
        (name, day): data.draw(AMOUNTS | st.sampled_from(["", "N/A"]))
        for name in names
        for day in days
    }
    cells[names[0], start] = data.draw(AMOUNTS)
    if long:
        rows = [["Date", "Ticker", "Close"], *([d, n, cell] for (n, d), cell in cells.items())]
    else:
        rows = [["Date", *names], *([day, *(cells[name, day] for name in names)] for day in days)]
    file = written([rows[0], *data.draw(st.permutations(rows[1:]))], dialect)
    found = with_help_if_asked(
        lambda **given: read_prices(file, "p", Source(path="p", **given)), dialect
    )
    assert [(row.asset, row.date.date(), row.price) for row in found.rows.itertuples()] == sorted(
        (*key, float(cell)) for key, cell in cells.items() if isinstance(cell, Decimal)
    )


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(NAMES, st.sampled_from(["quantity", "value"]), DIALECTS, st.data())
def test_positions(tmp_path, write, names, column, dialect, data):
    day = date(2023, 4, 26)
    amounts = [data.draw(AMOUNTS) * data.draw(st.sampled_from([1, -1])) for _ in names]
    rows = [[day, name, amount] for name, amount in zip(names, amounts, strict=True)]
    write(written([["Date", "Asset", column.upper()], *rows], dialect))
    found = with_help_if_asked(
        lambda **given: read_positions(tmp_path, PositionsSource(path="p.csv", **given)), dialect
    ).rows
    assert list(zip(found["date"].dt.date, found["asset"], found[column], strict=True)) == [
        (day, name, float(amount)) for day, name, amount in rows
    ]


PIECES = st.sampled_from(
    [*',,,;"\n\n\n \t', "date", "asset", "close", "weight", "A", "2020-01-13", "1.5", "-", "Total"]
)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(["", "date,A\n2020-01-14,1\n", "asset,weight\nA,1\n"]),
    st.lists(PIECES, max_size=25),
)
def test_a_jumble_is_read_or_refused_but_never_a_crash(tmp_path, write, start, pieces):
    path = write(start + "".join(pieces))
    for read in (
        lambda: read_prices(path.read_bytes(), "p", Source(path="p")),
        lambda: read_positions(tmp_path, PositionsSource(path="p.csv")),
    ):
        try:
            assert len(read().rows)
        except InputError as error:
            message = str(error)
            assert message.startswith("p")
