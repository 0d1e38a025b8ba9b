"""Starting a night, directly or as a Prefect flow."""

import logging
import re
from typing import TYPE_CHECKING

from tailwatch.errors import InputError, TailwatchError

if TYPE_CHECKING:
    from tailwatch.tasks.commands.night import Night
    from tailwatch.tasks.commands.update import Request
    from tailwatch.tasks.desk.folder import Desk

log = logging.getLogger(__name__)
_LOGIN = re.compile(r"(?<=://)[^/\s]*@")  # as PREFECT_API_URL may have


def launch_night(desk: "Desk", request: "Request", direct: bool) -> "Night":
    from tailwatch.flows.prefect_setup import prepare_prefect
    from tailwatch.tasks.commands.night import run_night
    from tailwatch.tasks.desk.faults import Failure
    from tailwatch.tasks.desk.journal import read_journal
    from tailwatch.tasks.desk.settings.file import read_settings

    if direct:
        return run_night(desk, request)
    try:
        read_settings(desk.settings_file)
    except InputError:  # A typing error need not wait for a server to be told.
        return run_night(desk, request)
    log.info("Starting the Prefect flow")
    before = read_journal(desk)
    try:
        prepare_prefect(desk.state / "prefect")
        from tailwatch.flows.night_flow import run_flow

        return run_flow(desk, request)
    except Exception as error:
        if isinstance(error, TailwatchError) or read_journal(desk) != before:
            raise  # the night began, and has told of its own failure
        reason = _LOGIN.sub("", Failure.of(error).reason.partition("\n")[0])
    fault = f"Prefect could not start the night, so it ran without. {reason}"
    log.warning("%s", fault)
    return run_night(desk, request, faults=[fault])
