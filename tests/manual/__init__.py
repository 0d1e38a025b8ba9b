"""Reading the manual's pages, and writing those that are made from the code."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return [text for kind, text in FENCE.findall((DOCS / page).read_text()) if kind == language]


def fenced(page, language, words):
    """The one block of the page that has these words."""
    (found,) = [text for text in blocks(page, language) if words in text]
    return found
