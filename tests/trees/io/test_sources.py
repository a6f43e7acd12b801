"""Folders, archives, compression and standard input."""

import bz2
import gc
import gzip
import io
import lzma
import sys
from functools import partial

import pytest

from sktrop.trees import read_trees
from tests.trees.io.packing import tarred, zipped
from tests.trees.io.test_read import BOTH, ONE, ROWS, TWO
from tests.trees.reference import vectors

GENES = {
    "genes/gene10.treefile": TWO.encode(),
    "genes/gene2.nwk.gz": gzip.compress(ONE.encode()),
    "genes/gene2.iqtree": f"Tree in newick format:\n\n{ONE}\n".encode(),
    "genes/._gene2.nwk": b"\0\5\26\7",
    "genes/gene2.fasta": b">A\nACGT\n",
}
ARCHIVES = {"zip": zipped} | {f"tar {c}": partial(tarred, compression=c) for c in ("", "gz", "xz")}


def _check_genes(path):
    with pytest.warns(UserWarning, match=r"skipped 3 of its entries.*gene2\.iqtree"):
        trees = read_trees(path)
    assert ([tree.name for tree in trees], vectors(trees)) == (["gene2", "gene10"], ROWS)


def test_a_folder_is_read_in_natural_order_and_names_its_trees(tmp_path):
    (tmp_path / "genes").mkdir()
    for name, data in GENES.items():
        (tmp_path / name).write_bytes(data)
    _check_genes(tmp_path / "genes")
    _check_genes(tmp_path)


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_reads_as_its_folder(write, kind):
    _check_genes(write(ARCHIVES[kind](GENES)))


def test_a_folder_for_each_gene(write):
    trees = read_trees(write(zipped({"run/a/best.tre": ONE, "run/b/best.tre": TWO})))
    assert ([tree.name for tree in trees], vectors(trees)) == (["a/best", "b/best"], ROWS)


def test_two_files_of_one_gene_are_pointed_out(write):
    with pytest.warns(UserWarning, match=r"both 'a\.contree' and 'a\.treefile'"):
        assert len(read_trees(write(zipped({"a.treefile": ONE, "a.contree": TWO})))) == 2


def test_a_broken_tree_file_in_a_folder_is_not_skipped(write, tmp_path):
    write(ONE, "a.nwk"), write("((A:1,B:2):3,C:4));", "b.nwk")
    with pytest.raises(ValueError, match=r"b\.nwk, tree 1"):
        read_trees(tmp_path)


def test_a_folder_without_trees(write, tmp_path):
    write("Nothing to see.", "notes.txt")
    with pytest.raises(ValueError, match="holds no files of trees"):
        read_trees(tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files_and_standard_input(write, monkeypatch, pack):
    data = pack(BOTH.encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert vectors(read_trees("-")) == vectors(read_trees(write(data))) == ROWS


@pytest.mark.parametrize("kind", ARCHIVES)
def test_the_files_of_an_archive_share_one_limit(write, monkeypatch, kind):
    monkeypatch.setattr("sktrop._files.compression.MAX_EXPANDED", 3_000_000)
    member = gzip.compress((ONE + " " * 2_000_000).encode())
    assert len(read_trees(write(ARCHIVES[kind]({"a.nwk.gz": member})))) == 1
    with pytest.raises(ValueError, match=r"limit is 3\.0 MB"):
        read_trees(write(ARCHIVES[kind]({"a.nwk.gz": member, "b.nwk.gz": member})))


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_that_is_cut_off_is_refused(write, kind):
    files = {f"{k}.nwk": f"(A:{k**9},B:1);".encode() for k in range(40)}
    data = ARCHIVES[kind](files)
    with pytest.raises(ValueError, match="sample"):
        read_trees(write(data[: len(data) // 2]))


def test_too_many_members(write, monkeypatch):
    monkeypatch.setattr("sktrop._files.archives.MAX_MEMBERS", 2)
    with pytest.raises(ValueError, match="more than 2 files"):
        read_trees(write(zipped(dict.fromkeys("abc", ONE))))


@pytest.mark.parametrize("is_enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was_found(write, is_enabled):
    (gc.enable if is_enabled else gc.disable)()
    try:
        with pytest.raises(ValueError, match="tree 2"):
            read_trees(write("(A,B);(A,A);"))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
