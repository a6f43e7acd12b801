"""Which section leads the page, and where each finding stands."""

from typing import Any

from sktrop.diagnostics import Exploration

_TOPICS = {
    "runs": ("Runs", "Sample size", "Burn-in"),
    "genome": ("Regions",),
    "map": ("Groups",),
    "consensus": ("Branches", "Topologies", "Unequal rivals"),
}


def lead_of(exploration: Exploration) -> str:
    """Return the section that holds this set's answer."""
    if exploration.runs is not None:
        return "runs"
    if exploration.regions:
        return "genome"
    return "map" if len(exploration.medians) > 1 else "consensus"


def _sections(exploration: Exploration) -> list[str]:
    lead, has_groups = lead_of(exploration), len(exploration.medians) > 1
    maps = ["map", *["groups"] * has_groups]
    rest = [
        *(["consensus", *maps] if lead != "runs" else [*maps, "consensus"]),
        *["genome"] * (exploration.genome is not None),
        *["outliers"] * (exploration.outliers is not None),
    ]
    first = maps if lead == "map" else [lead]
    return list(dict.fromkeys([*first, "findings", *rest, "repeat"]))


def arrange_page(exploration: Exploration) -> dict[str, Any]:
    """Return the sections in order, and the findings: at the top, in the lead, and the others."""
    lead = lead_of(exploration)
    findings: dict[str, list[Any]] = {"top": [], "lead": [], "other": []}
    for finding in exploration.findings:
        if finding.topic.startswith("Group ") and lead == "map":
            continue  # the list beside the map has such a sentence for every group
        if finding.topic in _TOPICS[lead]:
            findings["lead"].append(finding)
        else:  # trees that look like runs change the meaning of all that follows
            findings["top" if finding.topic in ("Trees", "Runs") else "other"].append(finding)
    return {
        "lead": lead,
        "sections": _sections(exploration),
        "findings": findings,
        "n_warnings": sum(finding.is_warning for finding in findings["other"]),
    }
