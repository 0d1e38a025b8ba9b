"""Dates, numbers and encodings."""

import time

import pytest

from tailwatch.errors import InputError


def table(dates, values=None, separator=";"):
    rows = zip(dates, values or ["1"] * len(dates), strict=False)
    return f"date{separator}A\n" + "".join(f'"{day}"{separator}"{value}"\n' for day, value in rows)


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-31", "2020/3/31", "20200331", "31.03.2020", "3/31/2020", "3/31/20", "202003"),
        *("31-Mar-20", "31MAR2020", "March 31st, 2020", "Tue, 31 Mar 2020", "31. März 2020"),
        *("31 mars 2020", "31 de marzo de 2020", "2020年3月31日", "2020-03", "Mar 2020", "43921"),
        *("2020-03-31T16:00:00.000Z", "3/31/2020 4:00 PM", "1585612800", "1585612800000"),
    ],
)
def test_spellings_of_a_date(prices, text):
    assert prices(table([text, text])) == [("2020-03-31", "A", 1)]


def test_day_and_month_in_doubt(prices):
    text = table(["01/02/2020", "02/03/2020"])
    with pytest.raises(InputError, match=r"line 2.*1 February 2020 or 2 January 2020.*date_order"):
        prices(text)
    assert [row[0] for row in prices(text, date_order="dmy")] == ["2020-02-01", "2020-03-02"]
    assert [row[0] for row in prices(text, date_format="%m/%d/%Y")] == ["2020-01-02", "2020-02-03"]


def test_one_date_settles_the_order_for_all(prices):
    assert prices(table(["01/02/2020", "13/02/2020"]))[0][0] == "2020-02-01"
    assert prices(table([f"{day}.02.20" for day in range(10, 16)]))[0][0] == "2020-02-10"
    with pytest.raises(InputError, match=r"line 3.*one way"):
        prices(table(["13/02/2020", "02/14/2020"]))


def test_dates_that_a_spreadsheet_half_converted_are_refused(prices):
    with pytest.raises(InputError, match="swapped"):
        prices(table(["2020-11-03", "2020-12-03", "13/03/2020", "16/03/2020"]))


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Kiritimati"])
def test_a_bar_keeps_its_day_in_every_machine_time_zone(prices, monkeypatch, zone):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", zone)
        time.tzset()
        found = prices(table(["2023-08-10 00:00+02:00", "2023-12-11 00:00:00+01:00"]))
    time.tzset()
    assert [row[0] for row in found] == ["2023-08-10", "2023-12-11"]


def test_eastern_midnights_in_utc_need_their_zone(prices):
    text = table([f"2023-08-{day:02} 22:00:00+00:00" for day in range(6, 11)])
    with pytest.raises(InputError, match=r"Sundays.*timezone"):
        prices(text)
    assert prices(text, timezone="Europe/Berlin")[0][0] == "2023-08-07"


DAYS = ["2020-01-13", "2020-01-14"]


@pytest.mark.parametrize(
    "text",
    [
        *("1234.5", "1,234.50", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5", "$1,234.50"),
        *("1.234,50 €", "USD 1234.5", "1.2345E+03", "+1234,5", "１２３４．５"),
    ],
)
def test_spellings_of_a_number(prices, text):
    assert prices(table(DAYS, [text]))[0][2] == 1234.5


@pytest.mark.parametrize("text", ["(5.5)", "−5.5", "5.5-", "-$5.50", "($5.50)"])
def test_spellings_of_a_minus(prices, text):
    assert prices(table(DAYS, [text]))[0][2] == -5.5


@pytest.mark.parametrize(("text", "separator"), [("1,234", ","), ("1,234", ";"), ("1.234", ";")])
def test_three_decimals_or_thousands(prices, text, separator):
    file = table(DAYS, [text], separator)
    with pytest.raises(InputError, match=r"line 2.*thousands.*decimal ="):
        prices(file)
    assert {prices(file, decimal=mark)[0][2] for mark in ".,"} == {1.234, 1234}


def test_other_numbers_settle_the_decimal_mark(prices):
    assert prices(table(DAYS, ["1.234", "999,5"]))[0][2] == 1234
    assert prices("date;open;close\n2020-01-13;1,2;1,234")[0][2] == 1.234


@pytest.mark.parametrize("second", ["2,5", "1.2M", "1..5", "$", "1_000", "0x10", "--5", "1f"])
def test_what_is_not_quite_a_number_is_refused(prices, second):
    with pytest.raises(InputError, match="line 3"):
        prices(table(DAYS, ["1.5", second]))


@pytest.mark.parametrize(
    ("encoding", "heading", "name"),
    [
        *((each, "Date", "Nestlé") for each in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", "Date", "Société Générale"),
        ("cp1252", "Datum", "Münchener Rück"),
        ("cp1250", "Data", "Wrocław"),
        ("cp1251", "Date", "Газпром"),
        ("cp1251", "Дата", "ВТБ"),
        ("gbk", "日期", "贵州茅台"),
        ("cp932", "日付", "トヨタ"),
        ("cp949", "날짜", "삼성전자"),
    ],
)
def test_encodings(prices, encoding, heading, name):
    assert prices(f"{heading},{name}\n2020-01-13,1\n".encode(encoding))[0][1] == name


@pytest.mark.parametrize(("encoding", "name"), [("gbk", "贵州茅台"), ("cp949", "삼성전자")])
def test_an_encoding_in_doubt_is_asked_for(prices, encoding, name):
    data = f"date,{name}\n2020-01-13,1\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 1.*encoding ="):
        prices(data)
    assert prices(data, encoding=encoding)[0][1] == name
