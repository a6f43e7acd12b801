"""Released names keep working. Add to these lists; never take from them."""

import importlib
import inspect
import pkgutil

import pytest

import sktrop

SEARCH = "n_init max_iter random_state n_jobs verbose"
PUBLIC = {
    "sktrop": {
        "__version__": None,
        "FermatWeberSet": None,
        "NoTriangleError": None,
        "TropicalClustering": "n_clusters * n_init random_state n_jobs",
        "TropicalImputer": "* n_neighbors copy n_jobs",
        "TropicalKMedians": f"n_clusters * {SEARCH}",
        "TropicalPCA": f"n_components * vertices output {SEARCH}",
        "TropicalTriangleProjector": f"strategy * output fermat_weber_point on_failure {SEARCH}",
        "fermat_weber_point": "X * sample_weight solver nan_policy",
        "fermat_weber_set": "X * sample_weight",
        "is_fermat_weber_point": "X y * sample_weight nan_policy",
    },
    "sktrop.datasets": {
        "make_gene_trees": "n_trees * n_taxa n_species_trees depth rate_spread branch_spread "
        "long_tips missing random_state"
    },
    "sktrop.diagnostics": {
        "Association": None,
        "Branch": None,
        "Concordance": None,
        "Contrast": None,
        "Distinction": None,
        "Exploration": None,
        "Move": None,
        "Region": None,
        "TaxonSummary": None,
        "concordance": "trees reference * min_support",
        "find_regions": "trees positions * threshold",
        "split_runs": "trees",
        "Finding": "topic text is_warning",
        "Outlier": "index taxon kind score",
        "RunComparison": "agree asdsf separation burnin ess trace differences rooted clades "
        "frequencies n_disputed max_difference max_clade length_trace height_trace axis_trace "
        "slowest has_one_topology copy_of",
        "compare_runs": "runs * burnin",
        "explore_runs": "runs * burnin taxa n_clusters species_tree outgroup min_support metadata "
        "random_state n_jobs verbose",
        "explore_trees": "trees * taxa n_clusters species_tree outgroup min_support positions "
        "ordered metadata threshold keep random_state n_jobs verbose",
        "find_outliers": "trees * threshold",
    },
    "sktrop.geometry": {
        "coordinate_triangle": "X columns * margin",
        "distance": "u v",
        "normalize": "X",
        "pairwise_distances": "X Y",
        "project": "X vertices",
        "segment": "u v",
    },
    "sktrop.metrics": {
        "MapQuality": None,
        "map_quality": "X embedding * metric n_neighbors max_samples random_state",
    },
    "sktrop.plot": {
        "TreeReport": "exploration * metadata code",
        "TriangleDisplay": "* points outline y",
        "draw_figure": "exploration kind * figure",
    },
    "sktrop.trees": {
        "Tree": None,
        "TreeClustering": "n_clusters * view random_state n_jobs",
        "TreeEmbedding": "n_components * view random_state n_jobs",
        "consensus_tree": "trees * taxa outgroup min_support",
        "TreeVectorizer": "* taxa missing scale branch_lengths power rooted",
        "make_tree_pipeline": "steps options",
        "median_tree": "trees * taxa missing",
        "read_trees": "paths * burnin thin encoding rename",
    },
}


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    by_place = [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY]
    by_name = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return " ".join(by_place + ["*"] * bool(by_name) + by_name)


def test_no_other_module_is_public():
    names = [module.name for module in pkgutil.walk_packages(sktrop.__path__, "sktrop.")]
    assert {"sktrop", *(name for name in names if "._" not in name)} == set(PUBLIC)


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names_and_arguments(name):
    module = importlib.import_module(name)
    assert set(module.__all__) == set(PUBLIC[name])
    for member, arguments in PUBLIC[name].items():
        value = getattr(module, member)
        assert arguments is None or _arguments(value) == arguments
        assert member == "__version__" or "See Also" in value.__doc__
