"""The Python that repeats a run of ``sktrop explore``, for its page."""

from argparse import Namespace

from sktrop.diagnostics import Exploration


def repeating_code(reading: Namespace, exploration: Exploration) -> str:
    """Return a program that reads the files as `reading` did, and saves the same page."""
    from sktrop._tables.table import as_table
    from sktrop.plot._report.code import write_code

    table = reading.metadata and as_table(reading.metadata, encoding=reading.encoding)
    return write_code(exploration, table, vars(reading))
