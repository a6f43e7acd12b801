"""The user's table about the trees. Nothing here needs the extra ``plot``."""

from sktrop._tables.metadata import Metadata, join_metadata
from sktrop._tables.table import Table, as_table

__all__ = ["Metadata", "Table", "as_table", "join_metadata"]
