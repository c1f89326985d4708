"""Warnings grouped by their cause, the most serious first."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from solidez.ingest.findings import KEPT, Finding, Severity

# A figure that may be wrong comes before one that is absent, and that before one that is unusual.
_TITLES = {
    "not_a_total": "a total counts as one more bank",
    "one_spelling": "a name is spelt in two ways",
    "same_base": "a series moved more than it usually does",
    "not_in_future": "a month lies in the future",
    "derived_agrees": "a figure computed from accounts is far from the printed one",
    "files_agree": "two files disagree",
    KEPT: "periods are kept from an earlier version of a file",
    "ratings_sum": "ratings do not add up to gross loans",
    "reading": "",
    "known_code": "a payment's code is not known",
    "known_series": "a series' name is not in lower case",
    "complete": "a row waits for a required column",
    "price_jump": "a price jumped with no corporate action",
    "still_reports": "an entity is absent while its peers report",
    "no_gap": "days or months are missing",
    "no_jump": "a figure jumped from the one before",
    "two_parties": "a party deals with itself",
    "credit_balance": "a loan has a credit balance",
}
_RANKS = {rule: rank for rank, rule in enumerate(_TITLES)}


@dataclass(frozen=True)
class Cause:
    """The warnings that share a rule and a remedy, the latest month first."""

    warnings: list[Finding]

    @property
    def title(self) -> str:
        """What they have in common. A rule with no title uses its latest warning's reason."""
        return _TITLES.get(self.warnings[0].rule) or self.warnings[0].reason.removesuffix(".")

    @property
    def remedy(self) -> str:
        return self.warnings[0].remedy

    @property
    def latest(self) -> str:
        """Where to look first."""
        first = self.warnings[0]
        where = [first.source, first.subject, first.month] if first.month else [first.file]
        return " ".join(filter(None, where))


def by_cause(findings: Iterable[Finding]) -> list[Cause]:
    """The warnings among the findings. A rule that is not listed comes first."""
    groups = defaultdict(list)
    for finding in findings:
        if finding.severity is Severity.WARNING:
            groups[_RANKS.get(finding.rule, -1), finding.rule, finding.remedy].append(finding)
    return [
        Cause(sorted(groups[key], key=lambda finding: finding.month, reverse=True))
        for key in sorted(groups)
    ]
