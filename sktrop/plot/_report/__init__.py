"""An exploration as one interactive page."""

import html
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

from sktrop._files.text import FilePath
from sktrop._support.warn import warn
from sktrop._tables.metadata import Metadata, join_metadata
from sktrop._tables.table import as_table
from sktrop.diagnostics import Exploration, explore_trees
from sktrop.plot._extra import require
from sktrop.plot._report.code import write_code
from sktrop.plot._report.page import build_page


def require_page_packages() -> None:
    """Raise an `ImportError` that says how to install what the page needs, if any is absent."""
    require("The report", "Plotly", "Jinja2")


class TreeReport:
    """An interactive page about a sample of trees, to save or to show in a notebook.

    The page is one file that needs no server and makes no request. It leads with the runs, the
    regions, the groups or the consensus, whichever answers for these trees, and the others follow.
    Past 20,000 trees or 25 MB of them, it holds a sample with the flagged trees, and says so.

    Parameters
    ----------
    exploration : sktrop.diagnostics.Exploration
        The result of `explore_trees` or `explore_runs`.
    metadata : DataFrame, mapping of columns or path, default=None
        More to colour the map by, and to set the groups against; a path names a CSV or TSV
        table. One column holds the trees' names or files, or is called ``tree`` and holds their
        numbers from 1. A table with no such column needs one row for each tree, or for each
        window with the ``NA`` ones, in order.
    code : str, default=None
        The Python that the page offers for repeating the analysis. By default it is written from
        the exploration's options and the trees' files.

    Attributes
    ----------
    exploration : sktrop.diagnostics.Exploration
        What the page shows.
    code : str
        The Python in the page.

    Raises
    ------
    ImportError
        Without Plotly or Jinja2, which ``pip install "sktrop[plot]"`` brings.
    ValueError
        If `metadata` cannot be read, or matches no tree.

    Warns
    -----
    UserWarning
        If rows of `metadata` match no tree or repeat a key, if trees have no row, or if a file
        is joined in order.

    See Also
    --------
    TriangleDisplay.from_exploration : The same map as a Matplotlib picture.
    sktrop.diagnostics.explore_trees : The analysis that the page shows.

    Examples
    --------
    >>> from sktrop.datasets import make_gene_trees
    >>> trees, species = make_gene_trees(60, random_state=0)
    >>> report = TreeReport.from_trees(trees, metadata={"species tree": species})
    >>> report.to_html().startswith("<!doctype html>")
    True
    """

    def __init__(
        self, exploration: Exploration, *, metadata: Any = None, code: str | None = None
    ) -> None:
        require_page_packages()
        if not isinstance(exploration, Exploration):
            raise TypeError(
                f"TreeReport takes an Exploration, got {type(exploration).__name__}. "
                "For trees, use TreeReport.from_trees."
            )
        table = None if metadata is None else as_table(metadata)
        joined = None if table is None else join_metadata(table, exploration.trees)
        for problem in joined.problems if joined else ():
            warn(problem)
        self.exploration = exploration
        self.code = write_code(exploration, table) if code is None else code
        self._metadata: Any = joined and tuple(joined)  # plain data, for pickles

    @classmethod
    def from_trees(cls, trees: Iterable[Any], *, metadata: Any = None, **options: Any) -> Self:
        """Explore trees, and return the report.

        Parameters
        ----------
        trees : iterable of Tree, str or dendropy.Tree
            The trees. They may lack taxa or branch lengths.
        metadata : DataFrame, mapping of columns or path, default=None
            As for the class. It is checked before the analysis starts, and the findings say which
            of its values go with which group.
        **options
            Passed to `sktrop.diagnostics.explore_trees`.

        Returns
        -------
        TreeReport
            The report, to save or to show.
        """
        require_page_packages()
        table = None if metadata is None else as_table(metadata)
        exploration = explore_trees(trees, metadata=table, **options)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # the analysis has warned of the table
            return cls(exploration, metadata=table)

    def to_html(self) -> str:
        """Return the page.

        Returns
        -------
        page : str
            A whole HTML document, to be stored as UTF-8.
        """
        require_page_packages()
        return build_page(self.exploration, self._metadata and Metadata(*self._metadata), self.code)

    def save(self, path: FilePath) -> None:
        """Write the page to a file.

        Parameters
        ----------
        path : path
            The file, such as ``"report.html"``. One that exists is replaced.
        """
        Path(path).write_bytes(self.to_html().encode())

    def __repr__(self) -> str:
        trees, taxa = self.exploration.trees, self.exploration.taxa
        return f"<TreeReport: {len(trees):,} trees of {len(taxa):,} taxa>"

    def _repr_html_(self) -> str:
        # The frame keeps the page's style, script and policy apart from the notebook's.
        return (
            '<iframe title="sktrop report" sandbox="allow-scripts allow-downloads" '
            'style="width: 100%; height: 820px; border: 0" '
            f'srcdoc="{html.escape(self.to_html())}"></iframe>'
        )
