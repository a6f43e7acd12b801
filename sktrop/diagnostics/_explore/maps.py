"""What each of the two maps can be trusted for."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from sktrop._support.arrays import Floats, Integers
from sktrop._support.sampling import evenly_spaced
from sktrop.diagnostics._explore.record import Exploration
from sktrop.diagnostics._findings import Finding
from sktrop.metrics import MapQuality

# Trustworthiness is 0.5 for a random map, and 0.75 for one that shows just two tight groups.
# A correlation of this size shows half of the variance of the distances.
_LEAST_QUALITY = 0.7
GROUPS_SHOWN = 0.9  # of each group's trees, on average, lie next to one of their own
_MOST_NEIGHBOURS = 2000


def is_trusted(quality: MapQuality) -> bool:
    """Tell whether a map keeps enough of the neighbours and the distances to be read."""
    neighbours = min(quality.trustworthiness, quality.continuity)
    return neighbours >= _LEAST_QUALITY and not quality.correlation < _LEAST_QUALITY


def share_among_own_group(points: Floats, labels: Integers) -> float:
    """Return the mean share of a group's trees whose nearest on the map is of that group."""
    rows = evenly_spaced(len(points), _MOST_NEIGHBOURS)
    table, own = squareform(pdist(points[rows])), labels[rows]
    np.fill_diagonal(table, np.inf)
    is_among_own = own[table.argmin(axis=1)] == own
    return float(np.mean([is_among_own[own == label].mean() for label in np.unique(own)]))


def map_finding(e: Exploration) -> Finding:
    """Say whether the triangle's distances can be read, and on which map the groups show."""
    quality = e.quality
    correlation = "undefined" if np.isnan(quality.correlation) else f"{quality.correlation:.2f}"
    measures = (
        f"trustworthiness {quality.trustworthiness:.2f}, continuity {quality.continuity:.2f}, "
        f"distance correlation {correlation}"
    )
    text = f"Distances on the triangle can be trusted ({measures})."
    if not e.is_map_trusted:
        text = (
            f"Distances on the triangle cannot be trusted ({measures}; each should reach "
            f"{_LEAST_QUALITY}). No finding rests on them."
        )
    shown = [name for name, share in (e.groups_shown or {}).items() if share >= GROUPS_SHOWN]
    if len(shown) == 2:
        text = f"The groups show on both maps. {text}"
    elif shown:
        text = f"The groups show on the {shown[0]}. {text}"
    elif e.labels.any():
        text = f"The groups overlap on both maps. {text}"
    return Finding("Map", text, is_warning=not (e.is_map_trusted or shown))
