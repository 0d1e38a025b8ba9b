"""A report as a version of its day: what it follows, what changed in it, and why."""

from dataclasses import replace
from datetime import date, timedelta

from tailwatch.reports.edition import Edition, Entry, Origin, Told
from tailwatch.reports.facts import Check, Notice, Report
from tailwatch.reports.formats import listing, money, percent
from tailwatch.tasks.books.opening import LATE_PRICES
from tailwatch.tasks.desk.settings.schema import short_hash
from tailwatch.warehouse import report_queries as sql
from tailwatch.warehouse.report import PortfolioDay, assets_delivered_since, restated_since
from tailwatch.warehouse.runs import latest_run

LOOK_BACK = timedelta(60)  # in which a revised price can still bring a breach to light
_BREACH = "The breach of"


def as_edition(day: PortfolioDay, report: Report, edition: Edition) -> Report:
    """With the days that its readers missed. That a later day is late is no news of this one."""
    late = [Notice("warning", LATE_PRICES, message, None, None) for message in edition.late]
    others = [each for each in report.notices if each.kind != LATE_PRICES]
    notices = sorted([*late, *others], key=lambda each: each.severity != "error")
    report = replace(report, edition=edition, notices=tuple(notices))
    if not (told := edition.follows):
        return report

    def is_news(check: Check) -> bool:
        known = told.breaches.get(_name(report, check))
        is_found_since = check.is_breach and known is not None and check.date not in known
        return check.date < report.as_of and (check.date > told.day or is_found_since)

    missed = tuple(filter(is_news, _checks(day, report, told.day)))
    was = told.var.get(_name(report))
    now = replace(day, as_of=told.day).read(lambda var: float(var), sql.VAR, **vars(report.lead))
    restated = (was, now[0]) if was and now and percent(was) != percent(now[0]) else None
    return replace(report, missed=missed, restated_var=restated)


def next_edition(
    day: PortfolioDay, report: Report, settings: str, before: Edition | None, told: Told | None
) -> Edition:
    """`told` serves for a first version. A later one covers the same days."""
    holdings = short_hash(f"{[(each.asset, round(each.weight, 6)) for each in report.holdings]}")
    origin = Origin(latest_run(day.db), settings, report.version, holdings)
    warned = [each for each in report.notices if each.severity != "info"]
    late = tuple(each.message for each in warned if each.kind == LATE_PRICES)
    edition = Edition(
        number=1,
        entry=_entry(report),
        tells=_tells(day, report),
        follows=told,
        origin=origin,
        figures=_figures(report),
        warnings={each.message: each.kind for each in warned if each.kind != LATE_PRICES},
        late=late,
    )
    if before is None:
        return edition
    return replace(
        edition,
        number=before.number + 1,
        follows=before.follows if before.origin else told,
        late=tuple(each for each in late if each in before.late),
        changes=_changes(before, edition),
        reasons=_reasons(day, before.origin, origin) or _last_reason(before, edition),
    )


def _checks(day: PortfolioDay, report: Report, last_told: date) -> tuple[Check, ...]:
    return day.read(Check, sql.CHECKS, after=last_told - LOOK_BACK, **vars(report.lead))


def _name(report: Report, check: Check | None = None) -> str:
    """Of a limit, or of the series of forecasts that page one is about."""
    name = (check and check.limit) or f"{report.lead.model} {report.lead.confidence}"
    return f"{check.member}: {name}" if check and check.member else name


def _tells(day: PortfolioDay, report: Report) -> Told:
    breaches: dict[str, list[date]] = {_name(report): []}
    for each in _checks(day, report, report.as_of):
        breaches.setdefault(_name(report, each), []).extend([each.date] * each.is_breach)
    return Told(report.as_of, {_name(report): report.lead.var}, breaches)


def _entry(report: Report) -> Entry:
    lead, light = report.lead, report.light_of(report.lead.model)
    latest = next((each for each in report.outcomes[-1:] if each.date == report.as_of), None)
    return Entry(
        *(report.as_of, report.portfolio, lead.confidence, lead.var, lead.es, lead.var_amount),
        realised=latest.realised if latest else None,
        breach=latest.breach if latest else None,
        light=light.verdict if light else None,
        limits=next((each.status for each in report.explained.limits), None),
        is_measured=report.is_measured,
    )


def _figures(report: Report) -> dict[str, str]:
    entry, nav = _entry(report), report.book.nav
    found = {"VaR": percent(entry.var), "ES": percent(entry.es)}
    if not report.is_measured:
        found = dict.fromkeys(found, "not measured")
    if nav is not None:
        found["Net asset value"] = money(nav, report.currency)
    if entry.realised is not None:
        found["The day’s return"] = percent(entry.realised) + " (a breach)" * bool(entry.breach)
    found["The backtest’s light"] = entry.light or "none"
    found["The number of proposed trades"] = str(len(report.explained.trades))
    for each in report.explained.limits:
        use = "" if each.use is None else f" ({percent(each.use, 0)} used)"
        found[f"The limit “{each.name}”"] = each.status + use
        if each.acknowledged_by:
            found[f"{_BREACH} “{each.name}”"] = f"acknowledged by {each.acknowledged_by}"
    return found


def _changes(before: Edition, after: Edition) -> tuple[str, ...]:
    labels = {**after.figures, **before.figures} if before.origin else before.figures
    pairs = {label: [e.figures.get(label, "none") for e in (before, after)] for label in labels}
    found = [
        f"{label} is {new}." if label.startswith(_BREACH) else f"{label} was {old} and is {new}."
        for label, (old, new) in pairs.items()
        if old != new and not (label.startswith(_BREACH) and new == "none")
    ]
    found = found or ["No headline figure has changed."]
    for what, one, other in [("New", after, before), ("Withdrawn", before, after)]:
        kinds = {kind for message, kind in one.warnings.items() if message not in other.warnings}
        if kinds and before.origin:
            found.append(f"{what} warnings: {listing(sorted(kinds)).replace('-', ' ')}.")
    return tuple(found)


def _reasons(day: PortfolioDay, before: Origin | None, after: Origin) -> tuple[str, ...]:
    restated = restated_since(day, before.run_id if before else after.run_id - 1)
    found = [f"the forecasts were restated from {restated}"] if restated else []
    if before is None or before.release != after.release:
        found.append("Tailwatch was upgraded")
    if before:
        if assets := assets_delivered_since(day, before.run_id):
            found.append(f"prices of {listing(assets, 4)} came late or were revised")
        found += ["the holdings’ weights are different"] * (before.holdings != after.holdings)
        found += ["the settings were changed"] * (before.settings != after.settings)
    return tuple(found)


def _last_reason(before: Edition, after: Edition) -> tuple[str]:
    new = after.figures.items() - before.figures.items()
    is_seen = any(label.startswith(_BREACH) for label, _ in new)
    return ("a breach was acknowledged" if is_seen else "a later run had other input",)
