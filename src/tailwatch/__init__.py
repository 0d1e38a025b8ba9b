"""Tailwatch: nightly market risk.

`forecast` gives the VaR and ES of some weights, and `open_desk` opens a desk's folder. The Prefect
flow is `tailwatch.flows.nightly`. No other name is public, apart from the errors that they raise.
"""

from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = ["forecast", "open_desk"]

if TYPE_CHECKING:
    from tailwatch.interface import forecast, open_desk
else:

    def __getattr__(name):
        """On first use, since every command imports this package and few need the models."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from tailwatch import interface

        return getattr(interface, name)

    def __dir__():
        return [*__all__, "__version__"]
