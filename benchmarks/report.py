"""Rendering a desk's latest reports, beside WeasyPrint on a plain table of the same holdings.

python benchmarks/report.py DESK
"""

import sys
import time
from pathlib import Path

import pypdfium2
import weasyprint

from tailwatch.reports.page import render_html
from tailwatch.reports.pdf import render_pdf
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.tasks.publish.report_facts import ReportOptions, read_report
from tailwatch.warehouse.books import booked_days


def main(desk: Desk) -> None:
    settings = read_settings(desk.settings_file)
    render_pdf("<p>Warm-up</p>")
    with desk.warehouse.read() as db:
        for name in settings.portfolios:
            start = time.perf_counter()
            options = ReportOptions.of(db, settings, [name])
            (day,) = options.days(db, max(booked_days(db, name)))
            report = read_report(day, options)
            render_html(report)
            pdf = render_pdf(render_html(report, paged=True))
            middle = time.perf_counter()
            rows = (f"<tr><td>{each.asset}<td>{each.weight:.2%}" for each in report.holdings)
            weasyprint.HTML(string=f"<table>{''.join(rows)}</table>").write_pdf()
            seconds, peer = middle - start, time.perf_counter() - middle
            print(
                f"{name}: {len(report.holdings)} assets, {len(pypdfium2.PdfDocument(pdf))} pages, "
                f"{len(pdf) / 1000:.0f} kB, {seconds:.1f} s, {seconds / peer:.1f}× the plain table"
            )


if __name__ == "__main__":
    main(Desk(Path(sys.argv[1]).resolve()))
