import re
import sys
from dataclasses import replace

import numpy as np
import pytest

from tailwatch import __version__
from tailwatch.tasks.publish.companions import validation_work
from tailwatch.tasks.publish.render import finish, start_reports
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.tasks.publish.shelf import Slot
from tailwatch.tasks.review.validate.backtest import store_backtests
from tailwatch.warehouse.database import Database
from tests.reports.warehouses import (
    DAYS,
    add_book,
    add_forecasts,
    add_notice,
    describe_assets,
    new_warehouse,
    pdf_pages,
)

AWKWARD = ["NA", "TRUE", "0005.HK", "007", "<b>x</b>", "=1+1", "O'Neil"]
MARKUP = "<i>not markup</i>"
OPTIONS = ReportOptions("dcc-t", ("dcc-t", "hs"), ("core",), "USD", f"Examples only {MARKUP}")


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """500 assets, long and short, with 400 outcomes and many notices; rendered read-only."""
    folder = tmp_path_factory.mktemp("large")
    random = np.random.default_rng(1)
    volatility = random.uniform(0.008, 0.016, 401)
    realised = random.normal(0, 1.2 * volatility[:-1])
    weights = {f"S{place:03}": random.normal(0.001, 0.003) for place in range(493)}
    weights |= dict.fromkeys(AWKWARD, 0.02)
    with new_warehouse(folder) as db:
        as_of = add_forecasts(db, realised, volatility=volatility, nav=25e6)
        add_forecasts(db, realised, model="hs", volatility=0.02, nav=25e6)
        add_book(db, as_of, weights, nav=25e6)
        describe_assets(db, "name", {"007": f"Bond {MARKUP}"})
        describe_assets(db, "sector", {"007": "Oil & gas"})
        for asset in list(weights)[:60]:
            add_notice(db, as_of, "The fit fell back.", asset=asset, model="dcc-t")
        add_notice(db, as_of, f"Broken {MARKUP}", severity="error", kind="fault")
        add_notice(db, as_of, "A rare remark.", severity="info", kind="remark")
        store_backtests(db, as_of, seed=1)
    with Database(folder / "made-up.duckdb") as db:
        rendered = render_reports(db, as_of, folder, OPTIONS)
        assert rendered.faults == ()
        html, pdf = rendered.files
        yield db, html.read_text("utf-8"), pdf_pages(pdf)


@pytest.fixture
def small(tmp_path):
    with new_warehouse(tmp_path) as db:
        for portfolio in ("core", "v1.2"):
            add_forecasts(db, [], portfolio=portfolio)
            add_book(db, DAYS[0], {"A": 1.0}, portfolio=portfolio)
        store_backtests(db, DAYS[0], seed=1)
        yield db


def printed(db, query):
    return [text.replace("-", "−") for (text,) in db.rows(query)]


def test_the_first_pages_have_the_figures_of_the_views(large):
    db, _, pages = large
    rows = printed(
        db,
        f"""SELECT format('{{:g}}%, 1 day {{:.2f}}% {{:.2f}}% {{:,}} {{:,}}', 100 * confidence,
            100 * var, 100 * es, round(var_amount)::BIGINT, round(es_amount)::BIGINT)
        FROM forecasts WHERE model = 'dcc-t' AND as_of = '{DAYS[400]}'""",
    )
    assert len(rows) == 3
    assert [row for row in rows if row not in pages[0] + pages[1]] == []
    n_breaches = db.value(
        f"""SELECT count(*) FROM outcomes
        WHERE breach AND model = 'dcc-t' AND confidence = 0.99 AND date > '{DAYS[150]}'"""
    )
    assert f"{n_breaches} breaches in the last 250 days" in pages[0]
    for words in (
        "USD 25,000,000",
        "Examples only",
        "Broken",
        "55 more in dcc-t",
        "99% VaR Breach",
    ):
        assert words in pages[0]


def test_the_tests_are_in_the_validation_report_with_the_figures_of_the_views(large, tmp_path):
    db, _, pages = large
    assert "Kupiec" not in " ".join(pages)
    slot = Slot(tmp_path, DAYS[400], "core")
    report = read_report(OPTIONS.days(db, DAYS[400])[0], OPTIONS)
    (pdf := tmp_path / "validation.pdf").write_bytes(validation_work(slot, report)())
    text = " ".join(pdf_pages(pdf))
    assert "hs 3.29% 4.13% 3.92% 4.68% 4.65% 5.33%" in text  # of a normal with σ = 2%
    tested = db.rows(
        """SELECT verdict, p_value FROM backtests
        WHERE model = 'dcc-t' AND verdict IN ('pass', 'reject')"""
    )
    assert sorted(re.findall(r"(?:Pass|Reject) p . [\d.]+", text)) == sorted(
        f"{verdict.title()} p " + ("< 0.001" if p_value < 0.001 else f"= {p_value:.3f}")
        for verdict, p_value in tested
    )
    assert f"Tailwatch {__version__} · prices up to {DAYS[400]}" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)


def test_long_tables_are_cut_in_the_pdf_and_whole_in_the_html(large):
    db, html, pages = large
    text = " ".join(pages)
    ranked = "(FROM weights ORDER BY abs(weight) DESC"
    shown = printed(
        db,
        f"""SELECT format('{{}} {{:.2f}}%', asset, 100 * weight) FROM {ranked} LIMIT 30)
        WHERE asset <> '007'""",
    )
    (rest,) = printed(db, f"SELECT format('{{:.2f}}%', 100 * sum(weight)) FROM {ranked} OFFSET 30)")
    (cash,) = printed(db, "SELECT format('{:.2f}%', 100 * cash) FROM portfolios")
    assert [row for row in shown if row not in text] == []
    assert f"470 other assets, listed in the HTML report {rest} Cash {cash}" in text
    assert "A rare remark." in text
    assert len(pages) <= 4
    assert len(re.findall(r'<td class="text">S\d{3}</td>', html)) == 493


def test_users_text_stays_text(large):
    _, html, pages = large
    text = " ".join(pages)
    assert [asset for asset in AWKWARD if f" {asset} " not in text] == []
    assert f"007 Bond {MARKUP} Oil & gas 2.00%" in text
    assert f"Broken {MARKUP}" in text
    assert f"Examples only {MARKUP}" in text
    assert "<b>x</b>" not in html
    assert MARKUP not in html


def test_the_html_needs_no_other_file(large):
    _, html, _ = large
    assert not re.search(r"\b(src|href)=|url\(|@import|<script", html)


def test_a_pdf_is_made_again_only_if_it_is_not_that_of_the_report(small, tmp_path):
    def render(options=OPTIONS):
        return render_reports(small, DAYS[0], tmp_path, options).files

    html, pdf = render()
    first, written = pdf.read_bytes(), pdf.stat().st_mtime_ns
    assert render() == (html, pdf)
    assert pdf.stat().st_mtime_ns == written

    changed = replace(OPTIONS, disclaimer="Second thoughts.")
    render(changed)
    assert "Second thoughts." in html.read_text("utf-8")
    pdf.write_bytes(first)
    render(changed)
    assert "Second thoughts." in pdf_pages(pdf)[0]
    assert sorted(pdf.parent.iterdir()) == [html, pdf]


def test_one_portfolios_failure_leaves_the_others(small, tmp_path):
    small.execute("UPDATE store.forecasts SET es = 'nan' WHERE portfolio = 'core'")
    options = replace(OPTIONS, portfolios=("core", "never forecast", "v1.2"))
    rendered = render_reports(small, DAYS[0], tmp_path, options)
    folder = tmp_path / "2015-01-02"
    assert rendered.files == (folder / "v1.2.html", folder / "v1.2.pdf")
    assert sorted(folder.iterdir()) == list(rendered.files)
    (fault,) = rendered.faults
    assert 'No report for portfolio "core" on 2015-01-02' in fault


def test_without_pango_the_html_is_written_and_no_old_pdf_stays(
    small, tmp_path, monkeypatch, capsys
):
    # What importing WeasyPrint does on such a machine.
    (tmp_path / "weasyprint.py").write_text("print('advice')\nraise OSError('no libpango-1.0-0')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "weasyprint", raising=False)
    (folder := tmp_path / "2015-01-02").mkdir()
    (folder / "core.pdf").write_bytes(b"old figures")

    options = replace(OPTIONS, portfolios=("core", "v1.2"))
    rendered = render_reports(small, DAYS[0], tmp_path, options)
    assert rendered.files == (folder / "core.html", folder / "v1.2.html")
    assert sorted(folder.iterdir()) == list(rendered.files)
    (fault,) = rendered.faults
    assert "apt install libpango-1.0-0" in fault
    assert capsys.readouterr().out == ""


def render_reports(db, as_of, out, options, *more):
    return finish(start_reports(options.days(db, as_of), out, options, *more)[1])
