"""The summary on standard error: a label and a few words on each line."""

import sys

import numpy as np

from sktrop._cli.inputs import InputRows
from sktrop._cli.messages import one_line
from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop.geometry._max_plus import distances_to
from sktrop.metrics import MapQuality

Line = tuple[str, str]

_OUTLIERS = 5


def describe_input(sample: InputRows) -> list[Line]:
    """Count what was read."""
    n_files = len({origin.file for origin in sample.origins})
    files = f" from {n_files:,} files" if n_files > 1 else ""
    n_rows, n_columns = sample.X.shape
    if sample.taxa is None:
        notes = [("" if k else "Layout", note) for k, note in enumerate(sample.notes)]
        return [("Rows", f"{n_rows:,}{files}"), ("Columns", f"{n_columns:,}"), *notes]
    return [("Trees", f"{n_rows:,}{files}"), ("Taxa", f"{len(sample.taxa):,}")]


def describe_map(
    sample: InputRows, projector: TropicalTriangleProjector, quality: MapQuality
) -> list[Line]:
    """Say how good the map is."""
    fit = f"{projector.strategy}, R2 {projector.r2_:.3f}, residual {projector.residual_:.6g}"
    lines = [("Fit", fit)]
    if projector.columns_ is not None:
        lines.append(("Axes", "; ".join(map(sample.name_column, projector.columns_))))
    correlation = "undefined" if np.isnan(quality.correlation) else f"{quality.correlation:.3f}"
    measures = (
        f"trustworthiness {quality.trustworthiness:.3f}, continuity {quality.continuity:.3f}, "
        f"distance correlation {correlation}"
    )
    if quality.n_samples < len(sample.X):
        measures += f" (sample of {quality.n_samples:,})"
    centre = "kept, at (0, 0)"
    if not projector.preserves_fermat_weber_:
        centre = f"not kept: on the map it costs {projector.gap_:.6g} more than the optimum"
    return [*lines, ("Map quality", measures), ("Fermat-Weber point", centre)]


def describe_outliers(sample: InputRows, projector: TropicalTriangleProjector) -> list[Line]:
    """Name the rows that are farthest from the Fermat-Weber point."""
    distances = distances_to(sample.X, projector.fermat_weber_point_)
    typical = np.median(distances)
    farthest = np.argsort(-distances, kind="stable")[:_OUTLIERS]
    lines = [
        ("", f"{distances[row]:<10.4g}{sample.locate(row)}")
        for row in farthest
        if distances[row] > typical
    ]
    heading = f"by distance from that point (median {typical:.4g})" if lines else "none"
    return [("Most outlying", heading), *lines]


def print_summary(lines: list[Line]) -> None:
    """Print the lines with their labels in a column."""
    width = max(len(label) for label, _ in lines) + 2
    for label, text in lines:
        print(f"{label and label + ':':<{width}}{one_line(text)}", file=sys.stderr)
