"""The backtests in plain words."""

from dataclasses import dataclass

from tailwatch.reports.facts import Backtest


@dataclass(frozen=True)
class Wording:
    name: str
    question: str
    complaint: str | None = None  # what a rejection means; None if that depends on the count


# In the order of the report's table. A test that is not here is shown under its stored name.
TESTS = {
    "traffic-light": Wording("Basel-style traffic light", "Are breaches few enough?"),
    "kupiec": Wording("Kupiec", "Is the number of breaches right?"),
    "mean": Wording("Mean test, which rejects below 0.025", "Is the rate of breaches right?"),
    "christoffersen-independence": Wording(
        "Christoffersen, independence", "Are breaches independent day to day?", "clustered breaches"
    ),
    "ljung-box": Wording("Ljung-Box", "Are they independent over a week?", "clustered breaches"),
    "christoffersen-combined": Wording(
        "Christoffersen, combined", "Are number and timing both right?", "a wrong count or timing"
    ),
    "dynamic-quantile": Wording(
        "Dynamic quantile", "Do breaches come without warning?", "a wrong count or timing"
    ),
    "mcneil-frey": Wording("McNeil-Frey", "Does ES cover the loss in a breach?", "ES too low"),
    "acerbi-szekely-z2": Wording(
        "Acerbi-Szekely Z2", "Does ES cover all breaches together?", "ES too low"
    ),
    "acerbi-szekely-ridge": Wording(
        "Acerbi-Szekely ridge", "Is ES high enough, whatever VaR is?", "ES too low"
    ),
    "du-escanciano": Wording(
        "Du-Escanciano", "Do losses go as far into the tail as forecast?", "a misjudged tail"
    ),
}


def wording(test: str) -> Wording:
    return TESTS.get(test, Wording("", test, f"a failed {test} test"))


def complaint(rejected: Backtest) -> str:
    direction = "many" if rejected.breaches > rejected.expected else "few"
    return wording(rejected.test).complaint or f"too {direction} breaches"
