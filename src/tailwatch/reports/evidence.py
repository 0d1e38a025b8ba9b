"""How the lead forecast has fared beside others and by the rules. Fields are views' columns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Standing:
    model: str
    days: int
    rank: int
    loss_difference: float
    dm_p_value: float | None
    in_mcs: bool | None
    passes: bool | None
    capital_saving: float | None


@dataclass(frozen=True)
class Count:
    pnl: str
    days: int
    breaches_99: int | None
    breaches_975: int | None
    frtb_desk: str
    ucits: str


@dataclass(frozen=True)
class Health:
    model: str
    test: str
    tested: int
    rejected: int
    unusual: list[str]


@dataclass(frozen=True)
class Evidence:
    league: tuple[Standing, ...]  # best first
    counts: tuple[Count, ...]
    health: tuple[Health, ...]
