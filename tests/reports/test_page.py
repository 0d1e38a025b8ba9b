"""What the HTML says, from the views onwards. No PDF is made, which keeps these quick."""

import html
import re

import numpy as np
import pytest

from tailwatch.reports.mail import render_mail
from tailwatch.reports.page import render_html
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.tasks.review.validate.backtest import store_backtests
from tailwatch.warehouse.report import PortfolioDay
from tests.reports.warehouses import DAYS, add_book, add_forecasts, add_notice, new_warehouse

OPTIONS = ReportOptions("dcc-t", ("hs", "dcc-t"), ("core",))


@pytest.fixture
def db(tmp_path):
    with new_warehouse(tmp_path) as db:
        yield db


def page(db, as_of, weights=None):
    for day in (DAYS[DAYS.index(as_of) - 1], as_of):
        add_book(db, day, {"A": 1.0} if weights is None else weights)
    store_backtests(db, as_of, seed=1)
    return render_html(read_report(PortfolioDay(db, as_of, "core"), OPTIONS))


def words(markup, section):
    inner = re.search(f' id="{section}">(.*?)</section>', markup, re.DOTALL)[1]
    return " ".join(html.unescape(re.sub("<[^>]*>", "", inner)).split())


def test_a_first_day_has_no_verdict_and_no_chart(db):
    markup = page(db, add_forecasts(db, []))
    assert "Not testable" in words(markup, "trust")
    assert "No forecast has met its outcome yet" in words(markup, "trust")
    assert 'id="history"' not in markup
    assert "hs no forecast" in words(markup, "models")


def test_a_negative_var_keeps_its_sign_and_is_explained(db):
    headline = words(page(db, add_forecasts(db, [0.05], mean=0.05)), "headline")
    assert "Value at risk 99%, next day −2.67%" in headline
    assert "worse than a gain of 2.67%" in headline


@pytest.mark.parametrize(
    ("result", "caption"),
    [(0.03, "its VaR was"), (-0.01, "within its VaR of"), (-0.03, "beyond its VaR of")],
)
def test_a_gain_is_not_worded_as_a_loss(db, result, caption):
    as_of = add_forecasts(db, [result])
    tests = {"name": ["Rally", "Slump"], "loss": [-0.06, 0.04]}
    db.insert("stress", tests, as_of=as_of, portfolio="core", kind="shock", proxied=0.0)
    markup = page(db, as_of)
    assert f">{caption} 2.33%<" in markup
    assert re.search(r"Rally</td><td></td><td>gain 6\.00%<", markup)
    assert re.search(r"Slump</td><td></td><td>4\.00%<", markup)


def test_a_book_of_cash_is_reported(db):
    markup = page(db, add_forecasts(db, np.zeros(30), volatility=0.0), weights={})
    assert "no risk of loss" in words(markup, "headline")
    assert "Cash 100.00%" in words(markup, "weights")


def test_a_book_whose_risk_is_not_known_has_no_figure(db):
    as_of = add_forecasts(db, np.zeros(30), volatility=0.0)
    add_notice(db, as_of, "Prices cannot describe X.", kind="not-measured")
    markup = page(db, as_of, weights={})
    assert words(markup, "headline").startswith("The risk of what is held cannot be measured")
    assert "0.00%" not in markup.partition("<main>")[2].partition('id="weights"')[0]
    report = read_report(PortfolioDay(db, as_of, "core"), OPTIONS)
    letter = render_mail(report, is_restated=False, attachment="core.pdf")
    assert letter.subject.endswith("VaR not measured")
    assert "0.00%" not in letter.text + letter.html


def test_the_stored_level_nearest_to_99_leads(db):
    markup = page(db, add_forecasts(db, np.zeros(30), levels=[0.9, 0.975]))
    assert "Value at risk 97.5%, next day 1.96%" in words(markup, "headline")
    assert "The 97.5% VaR had 0 breaches in the last 30 days" in words(markup, "trust")


@pytest.mark.parametrize(("n_breaches", "zone"), [(4, "Green"), (5, "Amber"), (10, "Red")])
def test_the_light_and_the_chart_count_the_same_breaches(db, n_breaches, zone):
    realised = np.full(300, 0.001)
    realised[[3, *range(299, 299 - 20 * n_breaches, -20)]] = -0.03
    markup = page(db, add_forecasts(db, realised))
    assert words(markup, "trust").startswith(f"Can the number be trusted? {zone} ")
    assert f"{n_breaches} breaches in the last 250 days" in words(markup, "trust")
    assert "lost 3.00% against a VaR of 2.33%" in words(markup, "alerts")
    assert "pass" not in words(markup, "trust")

    chart = re.search('<div class="chart wide">(.*?)</div>', markup, re.DOTALL)[1]
    marks = re.findall(r'class="breach-mark" cy="([\d.]+)', chart)
    var_line = float(re.search(r'<polyline points="[\d.]+,([\d.]+)', chart)[1])
    assert len(marks) == n_breaches
    assert all(float(mark) > var_line for mark in marks)  # y runs down the page


def test_rejections_are_put_in_words_and_the_untestable_is_no_pass(db):
    markup = page(db, add_forecasts(db, np.zeros(250), levels=[0.99]))
    assert "Tests on the last 250 days find too few breaches at 99%." in words(markup, "verdict")
    assert "The validation report has findings" in words(markup, "trust")
    assert "Kupiec Reject p = 0.025 too few breaches" in words(markup, "backtests")
    assert "independence Not testable no breach" in words(markup, "backtests")
    assert "Pass" not in words(markup, "backtests")


def test_a_past_day_reads_as_it_did_on_the_day(tmp_path):
    realised = np.random.default_rng(1).normal(0, 0.012, 60)
    pages = []
    for n_days in (40, 60):
        (folder := tmp_path / str(n_days)).mkdir()
        with new_warehouse(folder) as db:
            last = add_forecasts(db, realised[:n_days])
            add_notice(db, DAYS[30], "Still so.", until=last)
            store_backtests(db, last, seed=1)
            pages.append(page(db, DAYS[40]))
    assert pages[0] == pages[1]


def test_only_notices_that_hold_for_this_day_and_portfolio_are_shown(db):
    as_of = add_forecasts(db, np.zeros(5))
    add_notice(db, DAYS[0], "For all.", until=as_of, kind="a")
    add_notice(db, as_of, "Ours.", portfolio="core", severity="error", kind="b")
    add_notice(db, as_of, "By the way.", severity="info")
    add_notice(db, as_of, "Theirs.", portfolio="other")
    add_notice(db, DAYS[0], "Over.", until=DAYS[4])
    add_notice(db, DAYS[6], "To come.")
    markup = page(db, as_of)
    assert words(markup, "alerts") == "Needs attention Error Ours. Warning For all."
    assert words(markup, "notices") == "Notices Error Ours. Warning For all. Note By the way."


def test_many_notices_of_a_kind_are_summarised_and_the_headlines_comes_first(db):
    as_of = add_forecasts(db, [])
    for asset in "ABCDEFGHIJ":
        add_notice(db, as_of, f"Tried {asset}.", asset=asset, model="hs")
    add_notice(db, as_of, "Tried Z.", asset="Z", model="dcc-t")
    add_notice(db, as_of, "Not held.", asset="Y", model="dcc-t")
    markup = page(db, as_of, dict.fromkeys("ABCDEFGHIJZ", 0.05))
    assert "Not held" not in words(markup, "alerts")
    assert "Not held" in words(markup, "notices")
    assert "Z in dcc-t: Tried Z." in words(markup, "alerts")
    assert "A, B, C, D, E and 5 more in hs: 10 more notices" in words(markup, "alerts")
    assert words(markup, "notices").count("Tried") == 11
