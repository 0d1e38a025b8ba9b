"""A row for each member of a portfolio that is the sum of others."""

from dataclasses import dataclass

from tailwatch.reports.explained import Limit
from tailwatch.reports.facts import Report
from tailwatch.reports.formats import count
from tailwatch.reports.positions import Member, Result


@dataclass(frozen=True)
class Row:
    member: Member
    result: Result | None
    limit: Limit | None  # the gravest, its own members' included
    state: list[str]  # what is amiss


def build(report: Report) -> list[Row] | None:
    return [_row(report, each) for each in report.positions.members] or None


def _row(report: Report, member: Member) -> Row:
    family, result = report.families.get(member.name, ()), report.positions.result_of(member.name)
    limits = [each for each in report.explained.members_limits if each.portfolio in family]
    n_warnings = len(
        {e.kind for e in report.notices if e.member in family and e.severity != "info"}
    )
    amiss = {
        "over a limit": any(each.status == "red" for each in limits),
        "VaR breach": bool(result and result.breach),
        f"backtest {member.light}": member.light in ("amber", "red"),
        count(n_warnings, "warning"): n_warnings > 0,
    }
    return Row(
        member, result, next(iter(limits), None), [what for what, is_so in amiss.items() if is_so]
    )
