"""Read a numeric table as R, pandas, NumPy and spreadsheets save it."""

from sktrop._tables.numeric.read import NumericTable, read_table

__all__ = ["NumericTable", "read_table"]
