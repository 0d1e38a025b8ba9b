"""HTML to PDF, by WeasyPrint."""

import hashlib
import io
from contextlib import redirect_stdout
from types import ModuleType

from tailwatch.errors import TailwatchError


class PangoMissingError(TailwatchError):
    """WeasyPrint cannot load its system libraries."""


def render_pdf(html: str) -> bytes:
    weasyprint = _import_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    try:
        document = weasyprint.HTML(string=html, url_fetcher=fetcher)
        pdf: bytes = document.write_pdf(pdf_identifier=_fingerprint(html))
    except weasyprint.urls.FatalURLFetchingError as error:
        # It is a BaseException, which would pass every handler and end the night.
        raise TailwatchError(f"A report may load only data: URLs. {error}") from error
    return pdf


def is_made_from(pdf: bytes, html: str) -> bool:
    """Whether this is the PDF of that HTML. The identifier is at the end, so a cut file is not."""
    return _fingerprint(html) in pdf and pdf.rstrip().endswith(b"%%EOF")


def _fingerprint(html: str) -> bytes:
    return hashlib.sha256(html.encode()).hexdigest().encode()


def _import_weasyprint() -> ModuleType:
    try:
        # Without Pango it prints advice on standard output, which is kept for results.
        with redirect_stdout(io.StringIO()):
            import weasyprint
    except OSError as error:
        raise PangoMissingError(
            "The HTML was written, but no PDF: the Pango library is missing. Install it "
            "(Debian or Ubuntu: `apt install libpango-1.0-0 libpangoft2-1.0-0 "
            "libharfbuzz-subset0`; Fedora: `dnf install pango`; macOS: `brew install pango`), "
            "then run `tailwatch report`."
        ) from error
    module: ModuleType = weasyprint
    return module
