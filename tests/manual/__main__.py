"""Brings the manual's references up to date with the code."""

from tests.manual import DOCS
from tests.manual.references import refreshed

for page in DOCS.glob("*.md"):
    page.write_text(refreshed(page.read_text()))
