"""Can the number be trusted: the traffic light, and the tests in a sentence."""

from dataclasses import dataclass

from tailwatch.reports.facts import TRAFFIC_LIGHT, Backtest, Report
from tailwatch.reports.formats import count, level, listing
from tailwatch.reports.wording import complaint

# The combined test adds nothing to a sentence in which one of its parts has said what is wrong.
COMBINED = "christoffersen-combined"
COMBINED_PARTS = ("kupiec", "christoffersen-independence")

MEANINGS = {
    "green": "That is not too many.",
    "amber": "That is more than chance usually gives: VaR may be too low.",
    "red": "Chance cannot plausibly explain so many: VaR is too low.",
}


@dataclass(frozen=True)
class Trust:
    light: Backtest | None
    meaning: str
    findings: list[str]


def build(report: Report) -> Trust:
    light = report.light_of(report.lead.model)
    if light is None:
        return Trust(None, "", [])
    meaning = MEANINGS.get(light.verdict, f"The light cannot judge that: {light.reason}.")
    tests = [each for each in report.backtests_of(light.model) if each.test != TRAFFIC_LIGHT]
    return Trust(light, meaning, _findings(tests))


def _findings(tests: list[Backtest]) -> list[str]:
    """At every level and on both samples, so that page one hides no rejection."""
    findings = []
    for is_recent in (True, False):
        rejected = [
            each for each in tests if each.verdict == "reject" and each.is_recent == is_recent
        ]
        explained = {each.confidence for each in rejected if each.test in COMBINED_PARTS}
        levels: dict[str, dict[str, None]] = {}
        for each in rejected:
            if each.test == COMBINED and each.confidence in explained:
                continue
            levels.setdefault(complaint(each), {})[level(each.confidence)] = None
        if levels:
            sample = f"{'the last' if is_recent else 'all'} {count(rejected[0].days, 'day')}"
            found = "; ".join(f"{what} at {listing(list(at))}" for what, at in levels.items())
            findings.append(f"Tests on {sample} find {found}.")
    n_passed = sum(each.verdict == "pass" for each in tests)
    if findings or not n_passed:
        return findings
    if n_passed == len(tests):
        return [f"All {n_passed} statistical tests pass."]
    return [f"Of {len(tests)} statistical tests, {n_passed} pass and the rest are not testable."]
