"""``sktrop median``: the median of all the trees."""

from argparse import Namespace

from sktrop._cli.inputs import read_input_rows
from sktrop._cli.medians import find_medians
from sktrop._cli.outputs import write_outputs
from sktrop._cli.summary import describe_input, print_summary
from sktrop._support.threads import limit_threads


def run(options: Namespace) -> None:
    """Read the files and write their median."""
    with limit_threads(options.jobs):
        sample = read_input_rows(options)
        content, (description,) = find_medians(sample, [sample.X])
    write_outputs([(options.output, content)])
    print_summary([*describe_input(sample), ("Median", description)])
