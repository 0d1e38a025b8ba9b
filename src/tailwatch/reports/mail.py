"""A report as the subject and body of a mail."""

import re
from dataclasses import dataclass

from tailwatch.reports.facts import Absence, Report
from tailwatch.reports.formats import count, level, money, percent
from tailwatch.reports.page import environment
from tailwatch.reports.sections import actions, answers, members, missed, summary

DOUBT_KINDS = ("nav-jump", "position-jump", "odd-move")
STALE_KINDS = ("source-down", "late-prices")
NO_PROPOSAL_KINDS = ("no-proposal", "weights-kept")


@dataclass(frozen=True)
class Letter:
    subject: str
    text: str
    html: str | None = None


def render_mail(
    report: Report, *, is_restated: bool, attachment: str, validation: str | None = None
) -> Letter:
    lead, raised = report.lead, ["Restated"] * is_restated + alarms(report)
    figure = percent(lead.var) if report.is_measured else "not measured"
    subject = f"{report.portfolio} {report.as_of}: {level(lead.confidence)} VaR {figure}"
    if lead.var_amount is not None and report.is_measured:
        subject += f" ({money(lead.var_amount, report.currency)})"
    facts = {
        "report": report,
        "alarms": raised,
        "sentences": summary.sentences(report),
        "alerts": actions.build(report),
        "members": members.build(report) or [],
        "result": report.positions.result_of(report.portfolio) if report.is_measured else None,
        "validation": validation,
        "answers": answers.build(report),
        "missed": missed.build(report),
        "is_restated": is_restated,
        "attachment": attachment,
    }
    return Letter(
        " ".join((f"[{', '.join(raised)}] {subject}" if raised else subject).split()),
        environment().get_template("mail.txt").render(facts),
        environment().get_template("mail.html").render(facts),
    )


def render_absence(absence: Absence, alarm: str) -> Letter:
    lines = [f"{absence.portfolio} has no report for {absence.due}.", *absence.reasons]
    if absence.last:
        lines.append(f"The latest figures are those of {absence.last}.")
    when = "the prices are in" if absence.is_late else "that is mended"
    lines.append(f"The next run catches up when {when}.")
    subject = f"[{alarm}] {absence.portfolio}: no report for {absence.due}"
    return Letter(" ".join(subject.split()), "\n\n".join(lines))


def alarms(report: Report) -> list[str]:
    """Gravest first, in fixed words but for the plain part of an asset's name."""
    statuses = {
        each.status for each in (*report.explained.limits, *report.explained.members_limits)
    }
    is_held = report.book.kind != "optimised"
    breached = {each.portfolio for each in report.positions.results if each.breach and is_held}
    light = report.light_of(report.lead.model)
    zone = light.verdict if light else None
    is_stale = any(each.kind in STALE_KINDS for each in report.notices)
    n_alerts = len({each.kind for each in report.notices if each.severity != "info"})
    broken = {each.limit for each in report.missed if each.is_breach}
    raised = {
        "OVER LIMIT": "red" in statuses,
        "VaR BREACH": report.portfolio in breached,
        "MEMBER BREACH": bool(breached) and report.portfolio not in breached,
        "UCITS REPORT DUE": actions.must_report(report),
        "WAS OVER LIMIT": bool(broken - {None}) and "red" not in statuses,
        "EARLIER VaR BREACH": None in broken and is_held,
        "NO PROPOSAL": any(each.kind in NO_PROPOSAL_KINDS for each in report.notices),
        "STALE DATA": is_stale,
        f"CHECK {_to_check(report)}".strip(): any(n.kind in DOUBT_KINDS for n in report.notices),
        "HEADLINE MODEL FAILED": any(each.kind == "headline-replaced" for each in report.notices),
        "limit not measured": "unknown" in statuses,
        f"backtest {zone}": zone in ("amber", "red"),
        "near limit": "amber" in statuses and "red" not in statuses,
        count(n_alerts, "warning"): n_alerts > 0,
    }
    return [alarm for alarm, is_raised in raised.items() if is_raised]


def _to_check(report: Report) -> str:
    doubts = (each.asset or "NAV" for each in report.notices if each.kind in DOUBT_KINDS)
    names = [re.sub(r"[^\w .&/^-]", "", name)[:20] for name in dict.fromkeys(doubts)]
    return " ".join(names[:3]) + " and more" * (len(names) > 3)
