"""What one cell could mean as a date."""

import calendar
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from tailwatch.tasks.desk.text.words import fold

ORDERS = ("dmy", "mdy", "ymd")
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio janeiro januari styczeń stycznia январь января",
    "february februar février febrero febbraio fevereiro februari luty lutego февраль февраля",
    "march märz mrz mars marzo março maart mrt marts marzec marca март марта",
    "april avril abril aprile kwiecień kwietnia апрель апреля",
    "may mai mayo maggio maio mei maj maja май мая",
    "june juni juin junio giugno junho czerwiec czerwca июнь июня",
    "july juli juillet julio luglio julho lipiec lipca июль июля",
    "august août agosto augustus augusti sierpień sierpnia август августа",
    "september septembre septiembre settembre setembro wrzesień września сентябрь сентября",
    "october oktober octobre octubre ottobre outubro październik października октябрь октября",
    "november novembre noviembre novembro listopad listopada ноябрь ноября",
    "december dezember décembre diciembre dicembre dezembro desember grudzień grudnia декабря",
)
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|^[^\W\d]{2,10}\.?, +(?=\d)", re.I
)
_TIME = re.compile(
    r"(?:T|,? +)(\d\d?):(\d\d)(?::\d\d(?:[.,]\d+)?)? *([AP]M)? *"
    r"(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?|[A-Z]{1,4}T)?$",
    re.I,
)
DECIMAL = re.compile(r"[+-]?\d*[.,]\d*")
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_EXCEL_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Spelling:
    days: dict[str, date]  # by the order of day, month and year; the key is "" if beyond doubt
    clock: time | None = None
    form: str = ""  # worth telling the user


@lru_cache(maxsize=4096)
def _month(word: str) -> int | None:
    word = fold(word)
    months = {
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(fold(name).startswith(word) for name in names.split())
    }
    return months.pop() if len(months) == 1 else None


def _day(year: str, month: str | int, day: str | None) -> date | None:
    if len(year) not in (2, 4) or len(day or "") > 2 or len(str(month)) > 2:
        return None
    number = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 50 else 1900)
    with suppress(ValueError):
        if 1700 <= number < 2200:
            return date(number, int(month), int(day or calendar.monthrange(number, int(month))[1]))
    return None


@lru_cache(maxsize=32_768)
def spelling(text: str) -> Spelling | None:
    """None if it is no date in any order."""
    if usual := _ISO.fullmatch(text):
        return Spelling({"": day}) if (day := _day(*usual.groups())) else None
    if not 6 <= len(text) <= 50 or DECIMAL.fullmatch(text):
        # 01.2020 and 2020.01 are more often prices than months.
        return None
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text))
    clock = None
    if stamp := _TIME.search(text):
        text = text[: stamp.start()]
        try:
            clock = _clock(stamp)
        except ValueError:
            return None
    days, form = _days(text)
    valid = {order: day for order, day in days.items() if day}
    return Spelling(valid, clock, form) if valid else None


def _clock(stamp: re.Match[str]) -> time:
    hour, minute, half, utc, sign, hours, minutes = stamp.groups()
    zone = UTC if utc else None
    if sign:
        zone = timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes or 0)))
    hour = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    return time(hour, int(minute), tzinfo=zone)


def _days(text: str) -> tuple[dict[str, date | None], str]:
    month_end = "months, dated at their last day"
    if re.fullmatch(r"(18|19|20)[0-9]{6}", text):
        return {"": _day(text[:4], text[4:6], text[6:])}, ""
    if monthly := re.fullmatch(r"((?:18|19|20)\d\d)(?:M|[-/])?(\d\d)", text):
        return {"": _day(monthly[1], monthly[2], None)}, month_end
    if monthly := re.fullmatch(r"(\d\d)[-/](\d{4})", text):
        return {"": _day(monthly[2], monthly[1], None)}, month_end
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b| de\b|[年月日년월일]| г\.$", " ", text).strip()
    if not re.fullmatch(r"\w[\w ,./-]*", text):
        return {}, ""
    parts = re.findall(r"[0-9]+|[^\W\d]+", text)
    numbers = [part for part in parts if part.isdigit()]
    names = [part for part in parts if not part.isdigit()]
    if len(numbers) == 3 and not names:
        # One kind of mark throughout, or 1,234.56 would be a date.
        marks = {mark.strip() or " " for mark in re.findall(r"(?<=\d)\D+(?=\d)", text)}
        if len(marks) > 1 or "," in marks:
            return {}, ""
        a, b, c = numbers
        if len(a) == 4:
            return {"": _day(a, b, c)}, ""
        short = _day(a, b, c) if len(c) <= 2 else None
        return {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": short}, ""
    month = _month(names[0]) if len(names) == 1 else None
    if month and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return {"": _day(year, month, day)}, ""
    if month and len(numbers) == 1 and len(numbers[0]) == 4:
        return {"": _day(numbers[0], month, None)}, month_end
    return {}, ""


def counted(text: str) -> Spelling | None:
    """A count of days or seconds, which is a date only where a heading says so."""
    if days := re.fullmatch(r"([1-6][0-9]{4})([.,][0-9]+)?", text):
        day = _EXCEL_ZERO + timedelta(int(days[1]))
        return Spelling({"": day}, None, "spreadsheet day numbers, counted from 1900")
    if seconds := re.fullmatch(r"([3-9][0-9]{8}|[12][0-9]{9})(000){0,3}", text):
        moment = datetime.fromtimestamp(int(seconds[1]), UTC)
        return Spelling({"": moment.date()}, moment.timetz(), "Unix times")
    return None


def formatted(text: str, pattern: str) -> Spelling | None:
    if pattern == "excel":
        return counted(text)
    try:
        moment = datetime.strptime(text, pattern)
    except (ValueError, re.error):
        # A workbook's own dates have no format.
        return spelling(text) if re.match(r"\d{4}-\d\d-\d\d", text) else None
    day = moment.date()
    if not re.search("%[dj]", pattern):
        day = day.replace(day=calendar.monthrange(day.year, day.month)[1])
    return Spelling({"": day}, moment.timetz() if "%H" in pattern else None, pattern)
