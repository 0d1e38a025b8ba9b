import pytest

from tailwatch.reports import formats


@pytest.mark.parametrize(
    ("fraction", "text"),
    [(0.012349, "1.23%"), (-0.005, "−0.50%"), (-1e-9, "0.00%"), (1, "100.00%")],
)
def test_percent(fraction, text):
    assert formats.percent(fraction) == text


@pytest.mark.parametrize("value", [float("nan"), float("inf")])
def test_a_figure_that_is_no_number_is_refused(value):
    with pytest.raises(ValueError, match="cannot be reported"):
        formats.percent(value)


def test_money_keeps_cents_only_for_small_amounts():
    assert formats.money(1234567.6, "EUR") == "EUR\N{NO-BREAK SPACE}1,234,568"
    assert formats.money(12.5) == "12.50"


@pytest.mark.parametrize(
    ("names", "text"),
    [("", ""), ("A", "A"), ("ABC", "A, B and C"), ("ABCDEFGH", "A, B, C, D, E and 3 more")],
)
def test_listing(names, text):
    assert formats.listing(list(names)) == text
