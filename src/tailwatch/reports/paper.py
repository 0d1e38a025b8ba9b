"""A day's report as a PDF of a few pages."""

from tailwatch.reports.facts import Report
from tailwatch.reports.page import render_html
from tailwatch.reports.pdf import render_pdf

MOST_PAGES = 4
ROOMS = (0.6, 0.3, 0.1)  # the shares of its usual rows that a table gets, until the pages fit


def print_report(report: Report, page: str) -> bytes:
    """`page` is its HTML for paper, with all the usual rows."""
    shorter = (render_html(report, paged=True, room=room) for room in ROOMS)
    return render_pdf(page, shorter, MOST_PAGES)
