"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from tailwatch.tasks.desk.text import words
from tailwatch.tasks.desk.text.doubts import Doubt

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_LATIN = ("cp1251", "cp932", "gb18030", "cp949", "cp950")
_HEADINGS = (words.DATE, words.ASSET, words.NAME, words.CLOSE)
_SETTING = 'encoding = "cp1250", "cp1251", "gbk", "cp932" or whichever it is'


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding that gave it."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data) or "utf-8"
    try:
        return data.decode(chosen).removeprefix("\ufeff"), chosen
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    page = None if marked or encoding or chosen != "utf-8" else _code_page(data)
    if page is None:
        raise Doubt(
            f"{name}, line {line}: the text is not {chosen.upper()}, and its encoding cannot be "
            "told for sure. Save the file as UTF-8.",
            _SETTING,
        )
    return data.decode(page), page


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str | None:
    """Almost any bytes are valid in several code pages, so ask in which they spell words."""
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])
    texts = {}
    for page in (*_NOT_LATIN, "cp1252", "cp1250"):
        with suppress(UnicodeDecodeError):
            data.decode(page)
            texts[page] = sample.decode(page)
    for page in _NOT_LATIN:
        foreign = re.findall(r"[^\W\x00-\x7f]{2,}", texts.get(page, ""))
        if any(word in headings for word in foreign for headings in _HEADINGS):
            return page
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return None  # UTF-8 with stray bytes: any one code page would garble the rest
    for page in ("cp1252", "cp1250"):
        if page in texts and _is_latin(texts[page]):
            return page
    if _is_cyrillic(texts.get("cp1251", "")):
        return "cp1251"
    if re.search("[ぁ-ヶ]{2}", texts.get("cp932", "")):
        return "cp932"
    return None


def _is_latin(text: str) -> bool:
    """Accents come singly or in pairs, and signs such as ³ do not sit inside words."""
    crowded = re.search(r"[^\x00-\x7f\xa0]{4}|(?<![A-Za-z])[À-ž]{2,}(?![A-Za-zÀ-ž])", text)
    signs = re.search(r"[^\W\d][¡-¬¯-³¶¸-¿×÷ƒ†‡ˆ‰][^\W\d]|[a-z][¹¿]|[£¥][A-ZÀ-Þa-zß-ÿ]{2}", text)
    return not crowded and not signs


def _is_cyrillic(text: str) -> bool:
    found = re.findall(r"[A-Za-z]*[^\x00-\x7f\xa0«»№–—][^\x00-@\xa0«»–—]*", text)
    spelled = all(re.fullmatch("[А-ЯЁІЇЄ]*[а-яёіїє]*", word) for word in found)
    # Greek and Hebrew pass so far, but do not have Russian's share of these vowels.
    letters = "".join(found).lower()
    vowels = len(re.findall("[аеиоуыэюяіё]", letters))
    capitalised = any(word.istitle() and len(word) > 2 for word in found)
    return spelled and capitalised and 0.25 <= vowels / len(letters) <= 0.6
