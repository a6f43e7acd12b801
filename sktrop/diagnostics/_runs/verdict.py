"""The thresholds by which runs are judged, and the judgement in plain words."""

import math
from collections.abc import Sequence

GOOD_ASDSF = 0.01
MAX_ASDSF = 0.05
MAX_SEPARATION = 1.05
MIN_ESS = 200

_RUNS_SHOWN = 5


def verdict(asdsf: float, separation: float, n_runs: int) -> str:
    """Return one sentence that says whether the runs agree, and why."""
    if math.isnan(asdsf):
        return "One tree is too few to tell whether the run has converged."
    subject = "The two halves of the run" if n_runs == 1 else f"The {n_runs} runs"
    splits, distances = f"ASDSF {asdsf:.3g}", f"separation {separation:.3f}"
    faults = []
    if asdsf > MAX_ASDSF:
        faults.append(f"split frequencies differ ({splits}, over {MAX_ASDSF})")
    if separation > MAX_SEPARATION:
        faults.append(f"trees lie apart ({distances}, over {MAX_SEPARATION})")
    if faults:
        return (
            f"{subject} disagree, as their {' and their '.join(faults)}, so sample for longer; "
            "even agreement does not prove convergence."
        )
    if asdsf >= GOOD_ASDSF:
        splits += f", where under {GOOD_ASDSF} is good"
    agree = "agree" if asdsf < GOOD_ASDSF else "agree roughly"
    return f"{subject} {agree} ({splits}; {distances}), but agreement does not prove convergence."


def low_ess_warning(ess: Sequence[float], names: Sequence[str] | None = None) -> str | None:
    """Return a warning that names the runs with a low effective sample size, if there are any."""
    names = names or [f"run {number}" for number in range(1, len(ess) + 1)]
    low = [f"{name} ({int(size)})" for name, size in zip(names, ess, strict=True) if size < MIN_ESS]
    if not low:
        return None
    more = f" and {len(low) - _RUNS_SHOWN} more" if len(low) > _RUNS_SHOWN else ""
    return (
        f"The effective sample size is under {MIN_ESS} in {', '.join(low[:_RUNS_SHOWN])}{more}, "
        "so split frequencies are imprecise. Sample for longer."
    )
