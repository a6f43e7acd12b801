"""Count whole topologies, of which up to five taxa have at most fifteen."""

from collections import Counter
from functools import partial
from itertools import combinations

import numpy as np

from sktrop.trees._branches import ABSENT, branches_of, find_branches, taxon_codes
from sktrop.trees._forest import Forest
from sktrop.trees._names import quote_name

_MOST_TAXA = 5


def _count_cherries(block: Forest, min_support: float | None) -> Counter[int]:
    """Count the complete trees by their pairs of sister taxa, with a bit for each pair."""
    branches, codes = branches_of(block, min_support), taxon_codes(len(block.taxa))
    pairs = np.array([one ^ other for one, other in combinations(codes, 2)])
    nodes = find_branches(block, branches, np.tile(pairs, (len(block), 1)))
    is_cherry = nodes != ABSENT
    if len(block.taxa) == 3:  # only the root tells these trees apart
        is_cherry &= nodes == branches.roots[:, np.newaxis]
    keys = is_cherry[block.presence.all(axis=1)] @ (1 << np.arange(len(pairs)))
    return Counter(keys.tolist())


def count_topologies(forest: Forest, min_support: float | None) -> dict[str, int]:
    """Return how many trees have each fully resolved topology of all the taxa, commonest first."""
    if not 3 <= len(forest.taxa) <= _MOST_TAXA:
        return {}
    blocks = forest.map_blocks(partial(_count_cherries, min_support=min_support), with_paths=False)
    names, counts = list(map(quote_name, forest.taxa)), {}
    for key, count in sum(blocks, Counter[int]()).items():
        cherries = [pair for bit, pair in enumerate(combinations(names, 2)) if key >> bit & 1]
        if len(cherries) == len(names) // 2:
            parts = [f"({one},{other})" for one, other in cherries]
            parts[1:1] = [name for name in names if not any(name in pair for pair in cherries)]
            counts[f"({','.join(parts)});"] = count
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
