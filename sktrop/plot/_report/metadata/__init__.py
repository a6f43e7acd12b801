"""The user's table about the trees. Nothing here needs the extra ``plot``."""

from sktrop.plot._report.metadata.join import Metadata, join_metadata
from sktrop.plot._report.metadata.table import Table, as_table

__all__ = ["Metadata", "Table", "as_table", "join_metadata"]
