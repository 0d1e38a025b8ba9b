from tests.desks import EQUAL, quick_desk, simulated_prices

BOOK = '[portfolios.book]\npositions = "book.csv"\n'


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_check_says_what_it_understood_and_writes_nothing(tmp_path):
    prices = simulated_prices()
    prices.iloc[200, 1] *= 3
    desk = quick_desk(tmp_path, prices, BOOK, book="asset,value\nAAA,750\nBBB,-250\nCash,500\n")
    before = contents(tmp_path)
    outcome = desk.command("check")
    assert outcome.status == 0
    assert "3 assets on 330 trading days, 2019-01-01 to 2020-04-06" in outcome.out
    assert "spike: 1\n    BBB: " in outcome.out
    assert "net asset value 1,000.00, 2 holdings, 75.00% long, 25.00% short" in outcome.out
    assert contents(tmp_path) == before


def test_check_counts_the_stored_history_and_leaves_it_alone(tmp_path, no_reports):
    prices = simulated_prices()
    desk = quick_desk(tmp_path, prices[:320])
    desk.run()
    desk.deliver(prices[320:])
    before = contents(tmp_path)
    assert "330 trading days" in desk.command("check").out
    assert contents(tmp_path) == before


def test_check_fails_on_one_bad_portfolio(tmp_path):
    outcome = quick_desk(tmp_path, None, EQUAL + BOOK, book="asset,weight\nZZZ,1\n").command(
        "check"
    )
    assert outcome.status == 2
    assert "portfolios.book: book.csv holds ZZZ" in outcome.err
