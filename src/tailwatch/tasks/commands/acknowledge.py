"""`tailwatch acknowledge`."""

from datetime import UTC, datetime

from tailwatch.errors import InputError
from tailwatch.tasks.desk.folder import Desk
from tailwatch.tasks.desk.settings.base import nearest
from tailwatch.tasks.desk.settings.file import read_settings
from tailwatch.warehouse import limits


def acknowledge(desk: Desk, portfolio: str, limit: str, by: str, note: str | None) -> str:
    """Record that the limit's latest breach was seen, and say which that is."""
    portfolios = read_settings(desk.settings_file).portfolios
    if portfolio not in portfolios:
        raise InputError(f'There is no portfolio "{portfolio}". {nearest(portfolio, portfolios)}')
    if not by.strip():
        raise InputError("--by needs the name of whoever has seen the breach.")
    with desk.read() as db:
        breaches = limits.latest_breaches(db, portfolio)
    measures = {each.label: each.measure for each in portfolios[portfolio].limits}
    known = list(dict.fromkeys([*measures, *breaches]))
    named = [name for name in known if name.casefold() == limit.casefold()]
    named = named or [name for name, measure in measures.items() if measure == limit.lower()]
    if len(named) != 1:
        hint = nearest(limit, named or known) if known else "It has none."
        raise InputError(f'"{limit}" names no single limit of "{portfolio}". {hint}')
    if (name := named[0]) not in breaches:
        raise InputError(f'"{name}" of "{portfolio}" has had no breach to acknowledge.')
    with desk.lock(), desk.warehouse.draft() as db:
        now = datetime.now(UTC).replace(tzinfo=None)
        limits.acknowledge(db, portfolio, name, by.strip(), note, now)
    since, until = breaches[name]
    span = f"from {since} to {until}" if until else f"since {since}"
    return f'{by.strip()} has seen the breach of "{name}" in {portfolio}, {span}.'
