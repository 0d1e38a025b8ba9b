"""A fund's nights, some missed, late or restated, as its readers meet them."""

import re
import shutil

import numpy as np
import pytest

from tests.desks import TrialDesk, quick_desk, simulated_prices
from tests.mail_server import MailServer
from tests.reports.warehouses import pdf_pages

PRICES = simulated_prices(260)
DAYS = [day.date() for day in PRICES.index]
FIRST = 256  # the place of the first night's day
HELD = "date,asset,value\n2019-01-01,AAA,500000\n2019-01-01,BBB,500000\n"
CORE = """[portfolios.core]
positions = "core.csv"
limits = [
    { measure = "concentration", max = 0.7, name = "Largest" },
    { measure = "var", horizon = 20, max = 0.01, name = "Month" },
]
"""
PROPOSAL = """[portfolios.proposal]
optimise = "min-es"
start_from = "core"
max_turnover = 0.2
"""


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    folder, server = tmp_path_factory.mktemp("fund"), MailServer()
    settings = CORE + server.settings(folder, security="none")
    desk = quick_desk(folder, PRICES[: FIRST + 1], settings, core=HELD)
    with server.running("none"):
        desk.run()
        (mail,) = server.received
        yield desk, server, next(mail[1].iter_attachments()).get_content()


@pytest.fixture
def fund(first_night, tmp_path):
    """A copy of the desk after that night, the server, and the PDF that was mailed."""
    desk, server, pdf = first_night
    shutil.copytree(desk.folder, tmp_path, symlinks=True, dirs_exist_ok=True)
    server.received.clear()
    return TrialDesk(tmp_path), server, pdf


def report(desk, place, name="core"):
    return desk.folder / "out" / str(DAYS[place]) / f"{name}.pdf"


def index(desk):
    page = (desk.folder / "out" / "index.html").read_text().partition("<body>")[2]
    return " ".join(re.sub("<[^>]*>", " ", page).split())


def text(mail):
    return mail[1].get_body("plain").get_content()


def hold(desk, place, **values):
    with (desk.folder / "core.csv").open("a") as file:
        file.writelines(f"{DAYS[place]},{asset},{value}\n" for asset, value in values.items())


def add(desk, settings):
    with (desk.folder / "tailwatch.toml").open("a") as file:
        file.write(settings)


@pytest.fixture(scope="module")
def caught_up(first_night, tmp_path_factory):
    """Two nights are missed. On the first, all prices fall by 9% and one holding is 90%."""
    (first, server, _), desk = first_night, TrialDesk(tmp_path_factory.mktemp("caught-up"))
    shutil.copytree(first.folder, desk.folder, symlinks=True, dirs_exist_ok=True)
    prices = PRICES.copy()
    prices.iloc[FIRST + 1 :] *= 0.91 * prices.iloc[FIRST] / prices.iloc[FIRST + 1]
    desk.deliver(prices)
    hold(desk, FIRST + 1, AAA=900_000, BBB=100_000)
    hold(desk, FIRST + 2, AAA=500_000, BBB=500_000)
    desk.run()
    return desk, server.received[-1]


def test_a_report_announces_the_breaches_of_the_nights_that_were_missed(caught_up):
    desk, mail = caught_up
    assert "EARLIER VaR BREACH" in mail[1]["Subject"]
    for words in (pdf_pages(report(desk, -1))[0], " ".join(text(mail).split())):
        assert "VaR breach on 26 Dec (−9.00% against" in words
        assert "Largest was over the limit on 26 Dec (90.00% against 70.00%)" in words
    assert f"- {DAYS[FIRST + 2]}: return" in text(mail)


def test_a_limit_beyond_one_day_has_a_row_for_each_day_caught_up_on(caught_up):
    rows = caught_up[0].rows(
        f"SELECT as_of FROM limits WHERE name = 'Month' AND as_of >= '{DAYS[FIRST]}' ORDER BY 1"
    )
    assert [day for (day,) in rows] == DAYS[FIRST:]


def test_issued_days_are_told_apart_and_status_names_red_limits(caught_up):
    desk, _ = caught_up
    assert f"Limit red: core on {DAYS[-1]}, Month" in desk.command("status").out
    rows = desk.rows("SELECT issued, live FROM limits WHERE name = 'Largest' ORDER BY as_of")
    backfilled, issued, missed = (False, False), (True, True), (False, True)
    assert rows[-5:] == [backfilled, issued, missed, missed, issued]


def test_a_restated_report_says_so_and_the_issued_one_is_kept(fund):
    desk, server, issued = fund
    query = f"""SELECT format('{{:.2f}}%', 100 * var) FROM forecasts
        WHERE as_of = '{DAYS[FIRST]}' AND horizon = 1 AND confidence = 0.99"""
    was = desk.value(query)
    hold(desk, FIRST, AAA=1_500_000, BBB=1_500_000, CCC=-1_000_000)
    desk.run("--restate-from", DAYS[FIRST])
    assert issued in [each.read_bytes() for each in desk.folder.glob("out/**/*.pdf")]
    for words in (pdf_pages(report(desk, FIRST))[0], text(server.received[-1])):
        assert "Version 2 replaces the one before, because the forecasts were restated" in words
        assert f"VaR was {was} and is {desk.value(query)}." in words
    written = report(desk, FIRST).read_bytes()
    desk.run()
    assert (report(desk, FIRST).read_bytes(), len(server.received)) == (written, 1)


def test_the_index_has_the_figure_of_the_page_that_it_links_to(fund):
    desk, server, _ = fund
    was = re.search(r"losing more than (\S+)", pdf_pages(report(desk, FIRST))[0])[1]
    hold(desk, FIRST, AAA=1_500_000, BBB=1_500_000, CCC=-1_000_000)
    desk.deliver(PRICES[: FIRST + 2])
    desk.run("--restate-from", DAYS[FIRST])
    assert f"Outdated by a restatement or a revised price {was}" in index(desk)
    assert f"reported as {was}, is restated as" in text(server.received[-1])


def test_a_breach_that_a_revised_price_brings_to_light_is_in_the_next_report(fund):
    desk, server, _ = fund
    prices = PRICES.copy()
    prices.iloc[FIRST:] *= 0.9
    desk.deliver(prices[: FIRST + 1])
    desk.run()
    assert "came late or were revised" in pdf_pages(report(desk, FIRST))[0]
    desk.deliver(prices[: FIRST + 2])
    desk.run()
    assert ["EARLIER VaR BREACH" in each for each in server.subjects] == [True]


def test_a_late_books_readers_are_told_that_day_and_yesterdays_report_stays(fund):
    desk, server, issued = fund
    prices = PRICES[: FIRST + 2].copy()
    prices.iloc[-1, 0] = np.nan
    desk.deliver(prices)
    desk.run()
    desk.run()
    assert server.subjects == [f"[LATE] core: no report for {DAYS[FIRST + 1]}"]
    assert "no price yet for AAA" in text(server.received[0])
    assert f"Late core: {DAYS[FIRST + 1]} is held back" in index(desk)
    assert report(desk, FIRST).read_bytes() == issued


def test_the_readers_of_a_book_that_cannot_be_read_are_told(fund):
    desk, server, _ = fund
    add(desk, '[portfolios.lost]\npositions = "lost.csv"\nto = ["pm@example.com"]\n')
    assert desk.try_run().status == 1
    (mail,) = (each for each in server.received if each[0] == ["pm@example.com"])
    assert mail[1]["Subject"] == f"[NO REPORT] lost: no report for {DAYS[FIRST]}"
    assert "lost.csv" in text(mail)


def test_a_proposal_that_failed_offers_no_trades_and_gives_its_reason(fund):
    desk, server, _ = fund
    add(desk, f"{PROPOSAL}max_weight = 0.55\nto = []\n")
    desk.deliver(PRICES[: FIRST + 2])
    desk.run("--as-of", DAYS[FIRST], "--no-email")
    assert desk.command("trades", "proposal").status == 0
    hold(desk, FIRST + 1, AAA=900_000, BBB=100_000)
    desk.run()
    assert desk.rows(f"FROM trades WHERE as_of = '{DAYS[FIRST + 1]}'") == []
    trades, pages = desk.command("trades", "proposal"), pdf_pages(report(desk, FIRST + 1))
    assert (trades.status, trades.out) == (2, "")
    for words in (trades.err, pages[0]):
        assert "a turnover of at least 70.0%" in words  # 35% sold, and as much bought
    assert "Proposed weights" not in " ".join(pages)
    assert "NO PROPOSAL" in server.subjects[-1]


def test_check_names_the_shorts_that_a_proposal_could_never_close(tmp_path):
    held = "asset,weight\nAAA,0.8\nBBB,0.5\nCCC,-0.3\n"
    outcome = quick_desk(tmp_path, PRICES, CORE + PROPOSAL, core=held).command("check")
    assert outcome.status == 2
    assert "is short CCC" in outcome.err
    assert "a turnover of at least 60.0%" in outcome.err


@pytest.mark.usefixtures("no_reports")
def test_a_late_optimiser_is_described_by_its_own_weights(tmp_path):
    settings = '[portfolios.safe]\noptimise = "min-es"\nbounds = { AAA = [0.06, 0.06] }\n'
    desk, prices = quick_desk(tmp_path, PRICES[:252], settings), PRICES[:253].copy()
    desk.run()
    prices.iloc[-1, 0] = np.nan
    desk.deliver(prices)
    assert "it holds AAA, 6.00%" in desk.run().err
