"""Fill the templates, and put the style and the scripts into the page."""

import base64
import hashlib
from importlib.resources import files
from typing import Any

from sktrop.diagnostics._findings import whole_percent
from sktrop.plot._report.script_data import to_json

_STYLES = ("page", "figures", "map", "trees", "tables")
# They run as one script, in this order.
_SCRIPTS = (
    "dom", "data", "downloads", "legend", "plots", "save_figure",
    "forest", "arrange", "splits", "tree_layout", "draw_tree", "facing_trees",
    "votes", "pie_tree", "rivals", "consensus",
    "colouring", "map", "map_labels", "map_view", "selection", "search", "chosen_tree",
    "contrasts", "groups", "cross_table", "genome_plot", "genome",
    "frequencies", "traces", "runs", "outliers", "main",
)  # fmt: skip


def _read(folder: str, name: str) -> str:
    return files("sktrop.plot._report").joinpath(folder, name).read_text("utf-8")


def _policy(scripts: list[str]) -> str:
    """Return a Content-Security-Policy that allows these scripts alone, and no request."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()) for script in scripts)
    allowed = " ".join(f"'sha256-{digest.decode()}'" for digest in digests)
    # Plotly writes styles into its elements, and compiles its WebGL code from strings.
    return (
        f"default-src 'none'; script-src {allowed} 'unsafe-eval'; style-src 'unsafe-inline'; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )


def render(text: dict[str, Any], data: dict[str, Any], arrays: dict[str, str]) -> str:
    """Return the page, from the values for its templates, and its script's data and Base64."""
    import jinja2
    from plotly.offline import get_plotlyjs

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: _read("templates", name)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "thousands": lambda count: f"{count:,.0f}",
        "counted": lambda count, noun: f"{count:,} {noun}{'' if count == 1 else 's'}",
        "percent": whole_percent,
    }
    own_script = "\n".join(_read("scripts", f"{name}.js") for name in _SCRIPTS)
    scripts = [get_plotlyjs().replace("\r\n", "\n"), f'"use strict";\n{own_script}']
    top = environment.get_template("report.html").render(
        **text,
        style="\n".join(_read("styles", f"{name}.css") for name in _STYLES),
        data=data,
        policy=_policy(scripts),
    )
    # A file's name may hold bytes that are no characters.
    parts = [top.encode(errors="backslashreplace").decode()]
    # These are megabytes, and a template would copy them several times.
    parts += ['\n<script type="application/json" id="data">', to_json(data), "</script>\n"]
    for name, array in arrays.items():
        parts += [f'<script type="text/plain" id="packed-{name}">', array, "</script>\n"]
    for script in scripts:
        parts += ["<script>", script, "</script>\n"]
    return "".join([*parts, "</body>\n</html>\n"])
