"""HTML to PDF, by WeasyPrint."""

import hashlib
import io
import logging
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import lru_cache
from itertools import chain
from types import ModuleType

from tailwatch.errors import TailwatchError

log = logging.getLogger(__name__)


class PangoMissingError(TailwatchError):
    """WeasyPrint cannot load its system libraries."""


def render_pdf(html: str, shorter: Iterable[str] = (), most_pages: int | None = None) -> bytes:
    """If it has more than `most_pages`, the first of `shorter` that fits takes its place."""
    weasyprint = _import_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
    fonts = _fonts(threading.get_ident())
    try:
        with _warning_of_boxes():
            for each in chain([html], shorter):
                document = weasyprint.HTML(string=each, url_fetcher=fetcher).render(
                    font_config=fonts
                )
                if most_pages is None or len(document.pages) <= most_pages:
                    break
            pdf: bytes = document.write_pdf(pdf_identifier=_fingerprint(html))
    except weasyprint.urls.FatalURLFetchingError as error:
        # It is a BaseException, which would pass every handler and end the night.
        raise TailwatchError(f"A report may load only data: URLs. {error}") from error
    return pdf


@lru_cache(maxsize=1)
def _fonts(thread: int) -> object:
    """To find them again takes a sixth of a report's time. Pango's serve one thread."""
    return _import_weasyprint().text.fonts.FontConfiguration()


@contextmanager
def _warning_of_boxes() -> Iterator[None]:
    """WeasyPrint only logs each character that no font has, to a logger that is silent."""
    lacking: dict[str, None] = {}

    def note(record: logging.LogRecord) -> bool:
        if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
            lacking[str(record.args[0])] = None
            return False
        return True

    logging.getLogger("weasyprint").addFilter(note)
    try:
        yield
    finally:
        logging.getLogger("weasyprint").removeFilter(note)
    if lacking:
        log.warning(
            "No installed font has %s, so the PDF shows empty boxes. Install one that does; for "
            "Chinese, Japanese and Korean: `apt install fonts-noto-cjk`.",
            " ".join(list(lacking)[:10]),
        )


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
