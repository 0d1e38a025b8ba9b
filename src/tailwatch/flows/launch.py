"""Starting a night, directly or as a Prefect flow."""

import logging
from typing import TYPE_CHECKING

from tailwatch.errors import InputError

if TYPE_CHECKING:
    from tailwatch.tasks.commands.night import Night
    from tailwatch.tasks.commands.update import Request
    from tailwatch.tasks.desk.folder import Desk

log = logging.getLogger(__name__)


def launch_night(desk: "Desk", request: "Request", direct: bool) -> "Night":
    from tailwatch.flows.prefect_setup import prepare_prefect
    from tailwatch.tasks.commands.night import run_night
    from tailwatch.tasks.desk.settings.file import read_settings

    if direct:
        return run_night(desk, request)
    try:
        read_settings(desk.settings_file)
    except InputError:  # A typing error need not wait for a server to be told.
        return run_night(desk, request)
    log.info("Starting the Prefect flow")
    prepare_prefect(desk.state / "prefect")
    from tailwatch.flows.nightly import run_flow

    return run_flow(desk, request)
