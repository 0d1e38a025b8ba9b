"""The process that `serve` starts: it schedules a desk's flow, and runs what falls due."""

import asyncio
import sys
import zlib
from pathlib import Path
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from tailwatch.flows import nightly


def serve_desk(desk: Path, cron: str, timezone: str) -> None:
    # Two desks of one name may share a server.
    name = f"{''.join(filter(str.isalnum, desk.name))}-{zlib.crc32(bytes(desk)):08x}"
    runner = Runner(name=name, limit=1)
    deployment = runner.add_flow(
        nightly,
        name=name,
        schedule=Cron(cron, timezone=timezone),
        parameters={"desk": str(desk), "scheduled": True},
        description=f"The nights of {desk}",
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, UUID)
    # Prefect does not make up the slots that passed while it was down. One run covers them all.
    with get_client(sync_client=True) as client:
        client.create_flow_run_from_deployment(
            deployment, name="catch-up", parameters={"scheduled": False}
        )
    asyncio.run(runner.start())


if __name__ == "__main__":
    serve_desk(Path(sys.argv[1]), *sys.argv[2:])
