"""What a fit reports about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    asset: int | None = None  # a column of the returns; None for the model as a whole
    standard_error: float | None = None


@dataclass(frozen=True)
class Note:
    """A fallback or repair, which is stored and shown in the report."""

    kind: str  # a stable slug, such as "fit-fallback"
    message: str  # a plain sentence for a risk manager; the caller adds model and asset
    asset: int | None = None
    is_minor: bool = False  # listed in the report, but not on page one


def parameters_at_bounds(*fits: object) -> tuple[str, ...] | None:
    """A fit may name them in `at_bounds`. None if none of these fits can say."""
    known = [names for fit in fits if (names := getattr(fit, "at_bounds", None)) is not None]
    return tuple(name for names in known for name in names) if known else None
