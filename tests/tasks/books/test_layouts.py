"""Made-up holdings in the layouts of brokers and funds. The right values were worked out apart."""

import pytest

from tailwatch.errors import InputError
from tests.tasks.books.opened import LAYOUTS, opener

THREE = {"AAPL": 14_547, "IBM": 30_114, "HD": 16_644.5}
LONG, SHORT = THREE | {"F": 13_570}, THREE | {"F": -13_570}
FUND = {"AAPL": 4e4, "IBM": 3e4}
WEIGHTS = {"IBM": 0.3, "AAPL": 0.25, "HD": 0.2, "F": 0.15, "CAT": 0.1}
# By file: net asset value, the amounts at risk, and what is called out.
RIGHT = {
    "date_is_each_quotes_date": (74_875.5, LONG),
    "date_is_each_lines_effective_date": (1e5, FUND | {"HD": 22e3}, "2030 (Fixed Income), 5.00%"),
    "short_marked_l_or_s": (67_735.5, SHORT),
    "short_in_its_own_column": (67_735.5, SHORT),
    "short_by_section_heading": (47_735.5, SHORT),
    "summary_and_lot_lines": (60_185, {"AAPL": 43_641, "IBM": 30_114, "F": -13_570}),
    "bonds_under_issuers_ticker": (114_691.5, {"AAPL": 14_547, "HD": 16_644.5}, "71.93%"),
    "two_firms_one_ticker": (1e5, FUND | {"BA": 2e4, "BA (BAE SYSTEMS PLC)": 6e3}),
    "ticker_is_a_currency_code": (99_375.5, LONG | {"NOK": 24_500}),
    "bond_priced_per_100": (114_305.5, THREE | {"UST 4 11/15/32": 52_000}),
    "option_under_shares_ticker": (63_405.5, THREE, "3.31%"),
    "money_market_and_pending_lines": (65_805.5, THREE),
    "cash_named_us_dollar": (66_305.5, THREE),
    "share_class_with_a_dot": (67_545.5, THREE | {"BRK-B": 6_240}),
    "weights_with_unnamed_first_column": (None, WEIGHTS),
    "weights_without_header": (None, WEIGHTS),
    "statement_with_sections": (51_091, {"AAPL": 14_547, "IBM": 30_114, "F": -13_570}),
    "accounts_one_below_another": (62_805.5, THREE),
    "holdings_then_transactions": (66_305.5, THREE),
    "subtotals_by_sector": (74_875.5, LONG),
    "fx_forward_with_a_loss": (62_293, THREE, "EUR USD forward (FX)"),
    "margin_loan_and_accruals": (46_725.5, THREE),
    "terminal_style_tickers": (62_305.5, THREE),
    "isin_and_cash_fund_line": (63_414.5, THREE | {"EUR cash": 2_109}),
    "german_fund_holdings": (62_305.5, THREE),
    "pie_export_with_total": (61_305.5, THREE),
    "dates_down_assets_across": (67_735.5, SHORT),
}  # fmt: skip


def assert_book(found, nav, amounts, warning=""):
    assert found.nav == (nav and pytest.approx(nav))
    assert {a: w * (nav or 1) for a, w in found.weights.items()} == pytest.approx(amounts)
    assert warning in found.warnings if warning else not found.warnings


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_needs_no_setting(book, name):
    assert_book(book(LAYOUTS / f"{name}.csv"), *RIGHT[name])


def test_trades_are_refused_and_can_be_added_up(book):
    path = LAYOUTS / "trade_history_not_holdings.csv"
    with pytest.raises(InputError, match=r"line 5.*lists trades.*trades = true"):
        book(path)
    assert_book(book(path, trades=True), 62_383, {"AAPL": 29_094, "HD": 33_289})


def test_one_of_two_portfolios_must_be_chosen(book):
    path = LAYOUTS / "two_portfolios_in_one_file.csv"
    with pytest.raises(InputError, match=r'where = . "portfolio" = "growth"'):
        book(path)
    assert_book(book(path, where={"portfolio": "growth"}), None, {"AAPL": 0.6, "HD": 0.4})


def test_a_future_and_a_share_cannot_have_one_series(book):
    path = LAYOUTS / "future_and_share_one_symbol.csv"
    with pytest.raises(InputError, match=r'share on line 4 and a future on line 5.*"CL future"'):
        book(path)
    shares = {"AAPL": 145_470, "IBM": 301_140, "CL": 39_401}
    assert_book(book(path, {"CL future": "NOK"}), 496_011, shares | {"NOK": -9_800})


def test_prices_in_pence_beside_values_in_pounds(tmp_path):
    with opener(tmp_path, "GBP", "assets_in_pence.csv") as book:
        found = book(LAYOUTS / "price_in_pence_value_in_pounds.csv")
    assert_book(found, 26_000, {"VOD.L": 8_800, "BP.L": 9_300, "LLOY.L": 6_900})
