"""Today's code beside what the first release wrote for the same desk."""

import json
import lzma
from functools import cache

import pytest

from tailwatch.tasks.books.book import Book
from tailwatch.tasks.books.lines import Valuation
from tests.warehouse.released import make

RELEASED = json.loads(lzma.decompress(make.FIGURES.read_bytes()))
RESTATE = "mixed-definitions"
# It stretched one day's regression to a shock of any size, and traded fractions of shares.
CORRECTED = {
    "stress": {"loss", "loss_amount", "proxied", "worst_asset"},
    "trades": {"trade", "trade_amount", "quantity"},
}
UNFITTED = {"assets", "data_issues", "deliveries", "portfolios", "prices", "rates", "returns"}

pytestmark = pytest.mark.usefixtures("no_reports")


def near(columns, row, is_exact):
    """Another CPU ends a fit up to 3e-6 away, and every figure that rests on it follows."""
    for column, value in zip(columns, row, strict=True):
        least = 1e-2 if column.endswith("amount") else 1e-8
        slack = {"rel": 1e-9, "abs": least * 1e-4} if is_exact else {"rel": 2e-5, "abs": least}
        yield pytest.approx(value, **slack) if isinstance(value, float) else value


@cache
def fits_as_released(desk):
    columns, rows = RELEASED["views"]["parameters"].values()
    expected = [list(near(columns, row, True)) for row in rows]
    return make.rows(desk, "parameters", columns) == expected


@pytest.fixture(scope="module")
def desk_after(tmp_path_factory):
    """The desk after its second night, by whose code ran the first. Each is run once."""

    @cache
    def run(first_night):
        desk = make.desk_on(tmp_path_factory.mktemp(first_night), make.FIRST_NIGHT)
        if first_night == "released":
            content = lzma.decompress(make.WAREHOUSE.read_bytes())
            (desk.folder / "warehouse.duckdb").write_bytes(content)
        else:
            desk.run()
        make.desk_on(desk.folder, make.SECOND_NIGHT).run()
        return desk

    # The first release left a carried future's gain out, and counted its notional against cash.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Valuation, "_gain_since", lambda *_: 0.0)
        patch.setattr(Book, "cash", property(lambda book: round(1 - book.weights.sum(), 12) + 0.0))
        yield run


# The first release's hedges broke limits, and were of sizes that nobody could trade.
@pytest.mark.parametrize("view", [view for view in RELEASED["views"] if view != "hedges"])
@pytest.mark.parametrize("first_night", ["today", "released"])
def test_each_view_has_the_released_rows(desk_after, first_night, view):
    columns, expected = RELEASED["views"][view].values()
    desk = desk_after(first_night)
    found, is_exact = make.rows(desk, view, columns), view in UNFITTED or fits_as_released(desk)
    if view in CORRECTED:
        kept = [place for place, name in enumerate(columns) if name not in CORRECTED[view]]
        is_shock = [view != "stress" or "shock" in row for row in expected]
        for rows in (found, expected):
            rows[:] = [
                [cell if place in kept or not shock else None for place, cell in enumerate(row)]
                for row, shock in zip(rows, is_shock, strict=True)
            ]
    if view == "notices":  # later releases may add kinds
        kind = columns.index("kind")
        known = {row[kind] for row in expected}
        found = [row for row in found if row[kind] in known]
    if view in ("forecasts", "outcomes", "house_corrections", "limits"):
        # The first release did not forecast a limit's horizon on the days that it caught up on.
        keys = [columns.index(each) for each in ("as_of", "portfolio")]
        keys.append(columns.index("name" if view == "limits" else "horizon"))
        known = {tuple(row[key] for key in keys) for row in expected}
        added = {tuple(row[key] for key in keys) for row in found} - known
        assert {each[1] for each in added} == {"core"}
        assert len({each[2] for each in added} - {1}) == len({each[2] for each in added}) == 1
        found = [row for row in found if tuple(row[key] for key in keys) in known]
    assert len(found) == len(expected)
    for row, released in zip(found, expected, strict=True):
        assert row == list(near(columns, released, is_exact)), columns


def test_a_released_desk_is_told_to_restate_only_when_its_settings_change(desk_after, tmp_path):
    told = f"SELECT count(*) FROM notices WHERE kind = '{RESTATE}' OR message LIKE '%--restate%'"
    assert desk_after("released").value(told) == 0
    desk = make.desk_on(tmp_path, make.FIRST_NIGHT)
    (tmp_path / "warehouse.duckdb").write_bytes(lzma.decompress(make.WAREHOUSE.read_bytes()))
    desk.configure(make.SETTINGS.replace("scenarios = 500", "scenarios = 400"), make.DATA)
    desk.run()
    assert desk.value(told) > 0


@pytest.mark.parametrize("portfolio", make.TRADES)
def test_what_if_prints_the_released_figures(desk_after, portfolio):
    desk = desk_after("released")
    found, is_exact = make.what_if(desk, portfolio), fits_as_released(desk)
    for line, released in zip(found, RELEASED["what-if"][portfolio], strict=True):
        assert [line[key] for key in released] == list(near(released, released.values(), is_exact))


def test_the_days_of_a_released_desk_have_holdings_from_their_weights(desk_after):
    query = """SELECT asset, kind, quantity, value FROM holdings
        WHERE portfolio = 'core' AND as_of = '2019-12-30' AND asset IN ('AAA', 'FUT', 'PRIVATE')
        ORDER BY asset"""
    share, *_ = today = desk_after("today").rows(query)
    assert [row[:3] for row in today] == [
        ("AAA", "asset", 3000),
        ("FUT", "future", 20),
        ("PRIVATE", "asset", None),
    ]
    assert desk_after("released").rows(query) == [
        ("AAA", "asset", None, pytest.approx(share[3])),
        ("FUT", "future", None, None),
        ("PRIVATE", "asset", None, pytest.approx(25_000)),
    ]
