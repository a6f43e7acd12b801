"""``sktrop map``: coordinates, clusters, their medians and a picture."""

from argparse import Namespace
from contextlib import nullcontext
from itertools import chain

from sktrop._cli.clusters import find_clusters
from sktrop._cli.csv_text import csv_chunks
from sktrop._cli.first_run import compiling_side_by_side
from sktrop._cli.inputs import InputRows, read_input_rows
from sktrop._cli.medians import find_medians
from sktrop._cli.messages import shows_progress
from sktrop._cli.outputs import plot_format, write_outputs
from sktrop._cli.summary import describe_input, describe_map, describe_outliers, print_summary
from sktrop._estimators.projector import TropicalTriangleProjector
from sktrop._support.threads import limit_threads
from sktrop.metrics import map_quality

_HEADER = ("file", "tree", "name", "x", "y", "residual", "cluster")


def _check_size(sample: InputRows, options: Namespace) -> None:
    if sample.taxa is not None and len(sample.taxa) < 3:
        raise ValueError(f"A map needs at least 3 taxa, and there are only {len(sample.taxa)}.")
    if options.clusters != "auto" and options.clusters > len(sample.X):
        raise ValueError(
            f"--clusters {options.clusters} is more than the number of {sample.unit}s, "
            f"{len(sample.X):,}. Ask for fewer."
        )


def run(options: Namespace) -> None:
    """Read the files, map them and write the results."""
    projector = TropicalTriangleProjector(
        options.strategy,
        on_failure="closest" if options.on_failure == "closest" else "raise",
        random_state=options.seed,
        n_jobs=options.jobs,
        verbose=shows_progress(),
    )
    compiling = compiling_side_by_side() if options.strategy == "best_fit" else nullcontext()
    with limit_threads(options.jobs), compiling:
        sample = read_input_rows(options)
        _check_size(sample, options)
        points = projector.fit_transform(sample.X)
        residuals = 0.0 - projector.score_samples(sample.X)
        labels, cluster_lines = find_clusters(sample, options)
        quality = map_quality(sample.X, points, random_state=options.seed)
        summary = describe_input(sample) + describe_map(sample, projector, quality)
        summary += describe_outliers(sample, projector) + cluster_lines

        columns = (*points.T.tolist(), residuals.tolist(), labels.tolist())
        rows = (
            (*origin, *values) for origin, *values in zip(sample.origins, *columns, strict=True)
        )
        results = []
        if options.medians is not None:
            groups = (sample.X[labels == cluster] for cluster in range(1, labels.max() + 1))
            content, descriptions = find_medians(sample, groups)
            results.append((options.medians, content))
            summary += [(f"Median {k}", text) for k, text in enumerate(descriptions, 1)]
        if options.plot is not None:
            from sktrop._cli.picture import draw  # Matplotlib is optional, and slow to import

            picture = draw(sample, projector, labels, residuals, plot_format(options.plot))
            results.append((options.plot, [picture]))
    write_outputs([*results, (options.output, csv_chunks(chain([_HEADER], rows)))])
    print_summary(summary)
