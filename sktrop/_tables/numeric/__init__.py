"""Read a numeric table as R, pandas, NumPy and spreadsheets save it."""

from sktrop._tables.numeric.read import Table, read_table

__all__ = ["Table", "read_table"]
