"""Every test of the headline model: a table for each sample, a column for each level."""

from dataclasses import dataclass

from tailwatch.reports.facts import Backtest, Report
from tailwatch.reports.wording import TESTS, Wording, complaint, wording


@dataclass(frozen=True)
class Cell:
    result: Backtest
    remark: str | None


@dataclass(frozen=True)
class Row:
    wording: Wording
    cells: list[Cell | None]


@dataclass(frozen=True)
class Sample:
    title: str
    columns: list[Backtest]  # any one result at each level, for its counts
    rows: list[Row]


def build(report: Report) -> list[Sample] | None:
    results = report.backtests_of(report.lead.model)
    if not any(each.days for each in results):
        return None
    recent = [each for each in results if each.is_recent]
    longer = [each for each in results if not each.is_recent]
    if not longer:
        return [_sample("All days so far", recent)]
    return [_sample("The latest days", recent), _sample("All days so far", longer)]


def _sample(title: str, results: list[Backtest]) -> Sample:
    columns = {each.confidence: each for each in results}
    levels = sorted(columns)
    cells = {(each.test, each.confidence): _cell(each) for each in results}
    stored = {each.test for each in results}
    tests = [test for test in TESTS if test in stored] + sorted(stored - TESTS.keys())
    rows = [Row(wording(test), [cells.get((test, level)) for level in levels]) for test in tests]
    return Sample(title, [columns[level] for level in levels], rows)


def _cell(result: Backtest) -> Cell:
    return Cell(result, complaint(result) if result.verdict == "reject" else result.reason)
