"""The models ranked, and the counts that regulators ask for."""

from tailwatch.reports.evidence import Evidence
from tailwatch.reports.facts import Report


def build(report: Report) -> Evidence | None:
    evidence = report.evidence
    return evidence if len(evidence.league) > 1 or evidence.counts else None
