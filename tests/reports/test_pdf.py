import logging

import pytest

from tailwatch.errors import TailwatchError
from tailwatch.reports.pdf import is_made_from, render_pdf

IMAGE = "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>"


def test_only_data_urls_are_loaded(tmp_path):
    assert render_pdf(f'<img src="data:image/svg+xml,{IMAGE}">').startswith(b"%PDF")
    file = tmp_path / "image.svg"
    file.write_text(IMAGE)
    with pytest.raises(TailwatchError, match="only data: URLs"):
        render_pdf(f'<img src="{file.as_uri()}">')


def test_a_pdf_knows_its_source():
    pdf = render_pdf("<p>1.23%</p>")
    assert is_made_from(pdf, "<p>1.23%</p>")
    assert not is_made_from(pdf, "<p>1.24%</p>")
    assert not is_made_from(pdf[:-10], "<p>1.23%</p>")


def test_a_character_that_no_font_has_is_named(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("tailwatch"), "propagate", True)
    render_pdf("<p>Fund \U000f0abc</p>")  # for private use, so in no font
    assert "\U000f0abc, so the PDF shows empty boxes" in caplog.text
    assert "fonts-noto-cjk" in caplog.text
