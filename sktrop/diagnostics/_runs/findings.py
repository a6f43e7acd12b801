"""A comparison of runs in plain words."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sktrop._support.arrays import Floats
from sktrop.diagnostics._findings import Finding, count, join_words
from sktrop.diagnostics._runs import limits
from sktrop.diagnostics._runs.chains import is_frozen
from sktrop.diagnostics._runs.record import RunComparison

_RUNS_SHOWN = 5
_TAXA_SHOWN = 4
_SIZES = {"length": "tree length", "height": "root height"}
_FROZEN = {"frozen": "frozen at one tree", "frozen topology": "frozen at one topology"}
_TRACES = _SIZES | {"topology": "topology"}


def _numbered(n_runs: int) -> list[str]:
    return [f"run {number}" for number in range(1, n_runs + 1)]


def _some(items: Sequence[str], most: int) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return join_words(items)


def _originals(c: RunComparison) -> list[int]:
    return [k for k in range(len(c.ess)) if not c.copy_of or c.copy_of[k] is None]


def _figures(c: RunComparison) -> str:
    asdsf = "no ASDSF" if math.isnan(c.asdsf) else f"ASDSF {c.asdsf:.3g}"
    if c.agree and c.asdsf >= limits.GOOD_ASDSF:
        asdsf += f", where under {limits.GOOD_ASDSF} is good"
    return f"{asdsf}; separation {c.separation:.3f}"


def _extremes(values: Sequence[float], spec: str, names: Sequence[str]) -> str:
    ends = int(np.argmax(values)), int(np.argmin(values))
    return " and ".join(f"{values[k]:{spec}} in {names[k]}" for k in ends)


def _clade_sentence(c: RunComparison, names: Sequence[str]) -> str:
    assert c.frequencies is not None
    columns = _originals(c) if len(c.ess) > 1 else [0, 1]
    shares = _extremes(c.frequencies[0, columns].tolist(), ".0%", names)
    clade = f"The {'rooted ' * c.rooted}clade of {_some(c.clades[0], _TAXA_SHOWN)}"
    more = f"; {count(c.n_disputed - 1, 'other clade differs', 'other clades differ')} too"
    return f"{clade} has a support of {shares}{more * (c.n_disputed > 1)}."


def _size_sentence(c: RunComparison, size: str, names: Sequence[str]) -> str:
    traces: Sequence[Floats] = getattr(c, f"{size}_trace")
    parts = [traces[k][c.burnin[k] :] for k in _originals(c)]
    if len(parts) == 1:
        parts = np.split(parts[0], [len(parts[0]) // 2])
    medians = [float(np.median(part)) for part in parts]
    return f"The median {_SIZES[size]} is {_extremes(medians, '.4g', names)}."


def _disagreement(c: RunComparison, subject: str, names: Sequence[str]) -> Iterator[str]:
    words = {"splits": "clades", "clade": "clades", "distances": "path lengths"} | _SIZES
    what = join_words(list(dict.fromkeys(words[name] for name in c.differences)))
    yield f"{subject} disagree in {what} ({_figures(c)})."
    if c.n_disputed or "splits" in c.differences:
        yield _clade_sentence(c, names)
    yield from (_size_sentence(c, size, names) for size in _SIZES if size in c.differences)


def _doubt(c: RunComparison, subject: str, names: Sequence[str]) -> Iterator[str]:
    yield (
        f"{subject} do not agree yet ({_figures(c)}), but have too few independent trees to rule "
        "out chance."
    )
    if c.max_difference > limits.GOOD_DIFFERENCE:
        yield _clade_sentence(c, names)


def _agreement(c: RunComparison, subject: str) -> Iterator[str]:
    is_rough = not (c.asdsf < limits.GOOD_ASDSF and c.max_difference <= limits.GOOD_DIFFERENCE)
    compared = [f"{'rooted ' * c.rooted}clades"] if c.clades else []
    compared += ["path lengths" if c.length_trace else "edges between taxa"]
    compared += [words for size, words in _SIZES.items() if getattr(c, f"{size}_trace")]
    yield f"{subject} agree{' roughly' * is_rough} ({_figures(c)}) in {join_words(compared)}."
    if c.has_one_topology:
        yield "The topology never changes: the data are decisive, or it is fixed or stuck."
    elif c.clades:
        most = max(math.ceil(round(100 * c.max_difference, 6)), 1)
        yield f"No clade's frequency differs by more than {most / 100:.2f}."
    unseen = ["roots"] * (not c.rooted) + ["branch lengths"] * (not c.length_trace)
    unseen += ["likelihoods", "other parameters"]
    yield (
        f"{join_words(unseen).capitalize()} were not compared, and agreement does not prove "
        "convergence."
    )


def copies_warning(c: RunComparison, names: Sequence[str] | None = None) -> str | None:
    """Return a warning that names the runs which repeat others, if there are any."""
    names = names or _numbered(len(c.ess))
    pairs = [f"{names[k]} repeats {names[j]}" for k, j in enumerate(c.copy_of) if j is not None]
    if not pairs:
        return None
    return (
        f"The same samples were given twice: {_some(pairs, _RUNS_SHOWN)}. "
        "A copy is no evidence of agreement, and was not compared."
    )


def _verdict(c: RunComparison, names: Sequence[str]) -> Finding:
    if math.isnan(c.separation):
        return Finding("Runs", "One tree is too few to tell whether the run has converged.", True)
    names = [names[k] for k in _originals(c)]
    subject = f"The {len(names):,} runs"
    if len(names) == 1:
        if len(c.ess) > 1:
            return Finding("Runs", "There is only one run. Start another, with a new seed.", True)
        subject, names = "The two halves of the run", ["the first half", "the second half"]
    frozen = [how for size, how in zip(c.ess, c.slowest, strict=True) if is_frozen(size, how)]
    if frozen and not c.differences:
        text = f"{subject} cannot be judged ({_figures(c)}): a chain is {_FROZEN[frozen[0]]}."
        return Finding("Runs", text, is_warning=True)
    if c.agree:
        sentences = list(_agreement(c, subject))
    else:
        sentences = list((_disagreement if c.differences else _doubt)(c, subject, names))
        sentences += ["Sample for longer."] * (min(c.ess) >= limits.MIN_ESS)  # else said below
    if math.isnan(c.asdsf):
        least = limits.LEAST_FREQUENCY
        sentences.insert(1, f"No clade reaches {least:.0%} in any run, so the ASDSF is undefined.")
    return Finding("Runs", " ".join(sentences), not c.agree or math.isnan(c.asdsf))


def low_ess_warning(c: RunComparison, names: Sequence[str] | None = None) -> str | None:
    """Return a warning that names the runs with a low effective sample size, if there are any."""
    names = names or _numbered(len(c.ess))
    low = [k for k, size in enumerate(c.ess) if size < limits.MIN_ESS]
    if not low:
        return None
    sizes = _some([f"{names[k]} ({int(c.ess[k])})" for k in low], _RUNS_SHOWN)
    advice = "Sample for longer."
    if frozen := [f"{names[k]} is {_FROZEN[c.slowest[k]]}" for k in low if c.slowest[k] in _FROZEN]:
        advice = f"Check the moves, as {_some(frozen, _RUNS_SHOWN)}."
    elif slowest := _TRACES.get(c.slowest[int(np.argmin(c.ess))]):
        advice = f"The {slowest} mixes most slowly. {advice}"
    return (
        f"The effective sample size is under {limits.MIN_ESS} in {sizes}, so estimates are "
        f"imprecise. {advice}"
    )


def run_findings(c: RunComparison, names: Sequence[str], is_burnin_found: bool) -> list[Finding]:
    """Return the summary of a comparison. `is_burnin_found` is whether it was ``"auto"``."""
    findings = [_verdict(c, names)]
    if copies := copies_warning(c, names):
        findings.insert(0, Finding("Runs", copies, is_warning=True))
    warning = low_ess_warning(c, names)
    enough = f"The effective sample size is {join_words([f'{size:,.0f}' for size in c.ess])}."
    cuts = [f"{n:,} of {len(trace):,}" for n, trace in zip(c.burnin, c.trace, strict=True)]
    how = "found from the traces" if is_burnin_found else "as asked"
    return [
        *findings,
        Finding("Sample size", warning or enough, bool(warning)),
        Finding("Burn-in", f"Left out the first {join_words(cuts)} trees, {how}."),
    ]
