"""Can the number be trusted: the traffic light, and the tests in a sentence."""

from dataclasses import dataclass

from tailwatch.reports.facts import TRAFFIC_LIGHT, Backtest, Report
from tailwatch.reports.formats import count, level, listing
from tailwatch.reports.wording import complaint

# A combined test adds nothing to a sentence in which one of the parts has said what is wrong.
COMBINED = ("christoffersen-combined", "dynamic-quantile")
COMBINED_PARTS = ("kupiec", "christoffersen-independence")
# With few breaches their p-values can be far too small. Kupiec's test and the dynamic quantile
# test ask the same questions.
ROUGH = ("mean", "ljung-box")
FALSE_ALARMS = 0.05

MEANINGS = {
    "green": "That is not too many.",
    "amber": "That is more than chance usually gives: VaR may be too low.",
    "red": "Chance cannot plausibly explain so many: VaR is too low.",
}


@dataclass(frozen=True)
class Trust:
    light: Backtest | None
    meaning: str
    findings: list[str]  # what stands out among the tests
    tally: list[str]  # of them all, where that does not gainsay the light


def build(report: Report) -> Trust:
    light = report.light_of(report.lead.model)
    if light is None:
        return Trust(None, "", [], [])
    meaning = MEANINGS.get(light.verdict, f"The light cannot judge that: {light.reason}.")
    tests = [each for each in report.backtests_of(light.model) if each.test != TRAFFIC_LIGHT]
    findings = _findings(tests)
    is_doubted = bool(findings) or light.verdict in ("amber", "red")
    return Trust(light, meaning, findings, [] if is_doubted else _tally(tests))


def _findings(tests: list[Backtest]) -> list[str]:
    """At every level and on both samples. Rejections that do not stand out are only counted."""
    clear = standing_out(tests)
    findings = []
    for is_recent in (True, False):
        rejected = [each for each in clear if each.is_recent == is_recent]
        explained = {each.confidence for each in rejected if each.test in COMBINED_PARTS}
        levels: dict[str, dict[str, None]] = {}
        for each in rejected:
            if each.test in COMBINED and each.confidence in explained:
                continue
            levels.setdefault(complaint(each), {})[level(each.confidence)] = None
        if levels:
            sample = f"{'the last' if is_recent else 'all'} {count(rejected[0].days, 'day')}"
            found = "; ".join(f"{what} at {listing(list(at))}" for what, at in levels.items())
            findings.append(f"Tests on {sample} find {found}.")
    return findings


def standing_out(tests: list[Backtest]) -> list[Backtest]:
    """The rejections that survive Benjamini and Hochberg's allowance for the number of tests."""
    p_values = sorted(
        each.p_value for each in tests if each.p_value is not None and each.test not in ROUGH
    )
    ranked = enumerate(p_values, start=1)
    highest = max((p for rank, p in ranked if p <= FALSE_ALARMS * rank / len(p_values)), default=-1)
    return [
        each
        for each in tests
        if each.verdict == "reject" and each.test not in ROUGH and (each.p_value or 0) <= highest
    ]


def _tally(tests: list[Backtest]) -> list[str]:
    n_passed = sum(each.verdict == "pass" for each in tests)
    n_rejected = sum(each.verdict == "reject" for each in tests)
    if n_rejected:
        return [
            f"Of {count(n_passed + n_rejected, 'statistical test')}, {n_rejected} "
            f"{'rejects' if n_rejected == 1 else 'reject'}, but none stands out among so many."
        ]
    if not n_passed:
        return []
    if n_passed == len(tests):
        return [f"All {n_passed} statistical tests pass."]
    return [f"Of {len(tests)} statistical tests, {n_passed} pass and the rest are not testable."]
