"""Count the vector instructions in each kernel. Exit with 1 if a kernel's loops have none."""

import os
import re
import sys
import tempfile

# A kernel that comes from the cache cannot be inspected.
cache = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = cache.name

# Following lists and heaps is serial work, as is all reading and walking of trees.
SERIAL = {"_best_ranks", "_cheapest_piece", "_move_cost", "_remove", "tree_point"}
NO_ARITHMETIC_LOOP = {"_four_columns", "_higher", "_lower", "_record", "_room"}
VECTOR_ARITHMETIC = re.compile(
    r"= (?:fadd|fsub|fcmp|(?:tail )?call)[a-z ]* <(\d+) x (?:double|float)>"
)


def main() -> int:
    from measure import gaussian, print_header, print_row
    from numba.extending import is_jitted

    from sktrop import TropicalImputer, TropicalTriangleProjector
    from sktrop.geometry import pairwise_distances

    X = gaussian(100, 10)
    pairwise_distances(X)
    for strategy in ("best_fit", "max_spread"):
        TropicalTriangleProjector(strategy, on_failure="closest", random_state=0).fit(X)
    wide = gaussian(20, 200)
    wide[0, 0] = float("nan")
    TropicalImputer().fit_transform(wide)
    kernels = {
        name: value
        for module_name, module in sorted(sys.modules.items())
        if module_name.startswith("sktrop") and not module_name.startswith("sktrop.trees")
        for name, value in vars(module).items()
        if is_jitted(value) and name not in SERIAL | NO_ARITHMETIC_LOOP
    }
    print_header("kernel", "vector instructions", "most lanes")
    status = 0
    for name, kernel in kernels.items():
        lanes = VECTOR_ARITHMETIC.findall("".join(kernel.inspect_llvm().values()))
        print_row(f"`{name}`", len(lanes), max(map(int, lanes), default=1))
        status |= not lanes
    return status


if __name__ == "__main__":
    with cache:
        sys.exit(main())
