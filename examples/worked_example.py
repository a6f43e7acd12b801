"""Run Algorithms 1 and 4 on the worked example of Ding and Tang, and draw it beside `best_fit`."""

import argparse

from matplotlib.figure import Figure

from sktrop import TropicalTriangleProjector
from sktrop.plot import TriangleDisplay

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--plot", default="worked_example.png")
options = parser.parse_args()

X = [
    [0, 211, 45, -33, 10],
    [0, -365, 23, 35, 64],
    [0, -40, -59, 63, 14],
    [0, 65, 257, 39, -35],
    [0, 13, 5, -261, 21],
    [0, -1, 91, 355, 7],
    [0, -644, 21, 58, 36],
    [0, 59, 4, 362, 15],
]
point = [0, -40, 4, 89, 15]

fitted = {
    strategy: TropicalTriangleProjector(strategy, fermat_weber_point=point, random_state=0).fit(X)
    for strategy in ("lexicographic", "priority", "best_fit")
}
for strategy, projector in fitted.items():
    print(f"{strategy}: columns {projector.columns_}, visited {projector.visited_}")
    print(f"  gap {projector.gap_:g}, residual {projector.residual_:.0f}")
print("The paper's vertices:", *fitted["priority"].vertices_.tolist(), sep="\n  ")

figure = Figure(figsize=(10, 4), layout="constrained")
left, right = figure.subplots(1, 2)
for strategy, ax in (("priority", left), ("best_fit", right)):
    TriangleDisplay.from_estimator(fitted[strategy], X, ax=ax, view="all")
    ax.set_title(f"{strategy}: residual {fitted[strategy].residual_:.0f}")
left.get_legend().remove()
figure.savefig(options.plot, dpi=90, bbox_inches="tight")
