"""One mail, one page and one workbook for a whole firm."""

import openpyxl
import pytest

from tailwatch.reports.pdf import render_pdf
from tests.desks import quick_desk, simulated_prices
from tests.mail_server import MailServer
from tests.reports.warehouses import pdf_pages

PRICES = simulated_prices(262, ("AAA", "BBB", "=1+1"))
PRICES.iloc[-2:, 1] *= 0.85
LAST = PRICES.iloc[-1]
DAYS = [day.date() for day in PRICES.index]  # the last three are 30 and 31 December, and 1 January
SETTINGS = """[portfolios.firm]
members = ["north", "south"]
[portfolios.north]
positions = "north.csv"
limits = [{ measure = "concentration", max = 0.6, name = "Size" }]
to = []
[portfolios.south]
positions = "south.csv"
to = []
"""
FILES = {
    "north": f"date,asset,quantity\n{DAYS[250]},AAA,1000\n{DAYS[250]},=1+1,1000\n"
    f"{DAYS[-1]},AAA,3000\n{DAYS[-1]},=1+1,1000\n",
    "south": f"date,asset,quantity\n{DAYS[-3]},BBB,2000\n",
}


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    """The night on which BBB falls is missed. On the next, north buys too much."""
    folder, server = tmp_path_factory.mktemp("firm"), MailServer()
    settings = SETTINGS + server.settings(folder, security="none")
    desk = quick_desk(folder, PRICES, settings, model="dcc-t", **FILES)
    with server.running("none"), pytest.MonkeyPatch.context() as patch:
        with patch.context() as quick:
            quick.setattr("tailwatch.reports.paper.render_pdf", lambda *_: b"%PDF")
            desk.run("--as-of", DAYS[-3])
        for module in ("reports.paper", "tasks.publish.companions"):  # only the firm's are read
            patch.setattr(
                f"tailwatch.{module}.render_pdf",
                lambda page, *rest: render_pdf(page, *rest) if "<title>firm" in page else b"%PDF",
            )
        desk.run()
    return desk, desk.folder / "out" / str(DAYS[-1]), server


def test_one_mail_and_page_one_tell_of_every_member(firm):
    _, out, server = firm
    assert len(server.received) == 2
    mail = server.received[-1][1]
    assert "OVER LIMIT" in mail["Subject"]
    pages, text = (
        pdf_pages(out / "firm.pdf"),
        " ".join(mail.get_body("plain").get_content().split()),
    )
    assert len(pages) <= 4
    share = 3000 * LAST["AAA"] / (3000 * LAST["AAA"] + 1000 * LAST["=1+1"])
    gain = 2000 * PRICES["BBB"].diff().iloc[-1]
    for words in (pages[0], text):
        action = f"north, Size (AAA): {share:.2%} against 60.00%. New, caused by a trade."
        assert 0 < words.index(action) < words.index("There is a 1% chance")
        assert "in south, there was a VaR breach on 31 Dec" in words
        assert "Bought 2,000 AAA." in words
        assert f"{2000 * LAST['BBB']:,.0f}" in words
        assert f"{abs(gain):,.0f}" in words
        assert "Diversification" in words


def test_a_new_month_brings_the_validation_report(firm):
    desk, out, _ = firm
    assert {each.parent for each in desk.folder.glob("out/*/*-validation.pdf")} == {out}
    text = " ".join(pdf_pages(out / "firm-validation.pdf"))
    assert [w for w in ("Kupiec", "UCITS", "Model health") if w not in text] == []


def test_the_workbook_has_the_days_tables_and_text_stays_text(firm):
    book = openpyxl.load_workbook(firm[1] / "firm.xlsx")
    assert {"Risk", "Members", "Exposures", "Profit and loss", "Limit log"} <= set(book.sheetnames)
    heading, *rows = book["Holdings"].iter_rows()
    cells = dict(zip([each.value for each in heading], rows[0], strict=True))
    assert (cells["asset"].value, cells["asset"].data_type) == ("=1+1", "s")
    assert cells["value"].value == pytest.approx(1000 * LAST["=1+1"])


def test_a_pdf_that_is_too_long_gives_way_to_a_shorter_one(tmp_path):
    three, two, one = ('<p style="break-after: page">x</p>' * n + "end" for n in (2, 1, 0))
    (tmp_path / "a.pdf").write_bytes(render_pdf(three, [two, one], most_pages=2))
    assert len(pdf_pages(tmp_path / "a.pdf")) == 2
