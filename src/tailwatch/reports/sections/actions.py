"""What needs action, gravest first: for the top of page one and of the mail."""

from collections.abc import Iterator

from tailwatch.reports.explained import Limit
from tailwatch.reports.facts import Report
from tailwatch.reports.formats import count, listing, money, order, percent, short_date
from tailwatch.reports.sections import missed, notices
from tailwatch.reports.sections.notices import Alert

N_TRADES_NAMED = 3
CAUSES = {"market": "the market", "trade": "a trade", "limit": "a lower limit"}


def build(report: Report) -> list[Alert]:
    explained = report.explained
    limits = [*explained.limits, *explained.members_limits]
    # A breach that somebody has seen comes after those that nobody has.
    over = sorted((e for e in limits if e.status == "red"), key=lambda e: bool(e.acknowledged_by))
    found = [Alert("limit", _named(report, each), _breach(report, each)) for each in over]
    found += [*_var_breaches(report), *_duty(report)]
    found += [Alert("missed", "", sentence) for sentence in missed.news(report)]
    found += [
        Alert("warning", _named(report, each), "This limit could not be measured.")
        for each in limits
        if each.status == "unknown"
    ]
    if (light := report.light_of(report.lead.model)) and light.verdict == "red":
        found.append(Alert("warning", "", "The backtest is red: VaR is too low."))
    found += notices.alerts(report)
    return sorted(found, key=lambda each: each.severity != "error")


def limit_size(limit: Limit, figure: float) -> str:
    return money(figure) if limit.unit == "money" else percent(figure)


def must_report(report: Report) -> bool:
    """A fund is taken to be under UCITS if it has such a limit, or counts its actual results."""
    counts = report.evidence.counts
    is_bound = any("UCITS" in each.name for each in report.explained.limits)
    is_bound |= any(each.pnl == "actual" for each in counts)
    return is_bound and any(each.ucits == "report" for each in counts)


def _named(report: Report, limit: Limit) -> str:
    name = f"{limit.name} ({limit.subject})" if limit.subject else limit.name
    return name if limit.portfolio == report.portfolio else f"{limit.portfolio}, {name}"


def _breach(report: Report, limit: Limit) -> str:
    found = [f"{limit_size(limit, limit.value or 0)} against {limit_size(limit, limit.maximum)}."]
    if limit.since:
        age = (
            "New" if limit.since == report.as_of else f"Continuing since {short_date(limit.since)}"
        )
        found.append(f"{age}, caused by {CAUSES[limit.cause]}." if limit.cause else f"{age}.")
    if limit.acknowledged_by:
        found.append(f"Seen by {limit.acknowledged_by}{f': “{limit.note}”' if limit.note else ''}.")
    if trades := report.explained.remedy_of(limit):
        named = [
            ("buy " if e.trade > 0 else "sell ")
            + order(e.asset, e.trade, e.quantity, e.trade_amount)
            for e in trades
        ]
        breaks = f", which would break {trades[0].breaks}" if trades[0].breaks else ""
        found.append(f"To come back: {listing(named, N_TRADES_NAMED)}{breaks}.")
    return " ".join(found)


def _var_breaches(report: Report) -> Iterator[Alert]:
    """Nobody holds a proposal, so its breach is for the record alone."""
    if report.book.kind == "optimised":
        return
    if broken := [each for each in report.positions.results if each.breach]:
        names = [
            f"{each.portfolio} " * bool(report.families)
            + f"lost {percent(-each.realised)} against a VaR of {percent(each.var)}"
            for each in broken
        ]
        subject = "" if report.families else "The portfolio "
        yield Alert("breach", "", f"{subject}{listing(names)}.")


def _duty(report: Report) -> Iterator[Alert]:
    if must_report(report):
        worst = max(report.evidence.counts, key=lambda each: each.breaches_99 or 0)
        message = (
            f"{count(worst.breaches_99 or 0, 'breach', 'breaches')} of the 99% VaR in "
            f"{count(worst.days, 'day')}. Above four, senior management must be told."
        )
        yield Alert("report", "UCITS", message)
