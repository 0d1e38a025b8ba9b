"""The Prefect flow `nightly`, and the command line. No mathematics and no SQL."""

from typing import TYPE_CHECKING

__all__ = ["nightly"]

if TYPE_CHECKING:
    from tailwatch.flows.night_flow import nightly
else:

    def __getattr__(name):
        """On first use, since Prefect takes seconds to import and most commands do without it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from tailwatch.flows.prefect_setup import turn_off_telemetry

        turn_off_telemetry()
        from tailwatch.flows.night_flow import nightly

        return nightly
