import csv
import errno
import io
import os
import signal
import stat
import subprocess
import sys
import warnings
from argparse import Namespace
from pathlib import Path

import numpy as np
import pytest

from sktrop import __version__
from sktrop._cli.csv_text import csv_chunks
from sktrop._cli.messages import one_line_warnings
from sktrop._cli.outputs import EXPLORE_FILES, check_folder, check_outputs, write_outputs

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, devices and modes")
COMMAND = [sys.executable, "-m", "sktrop"]


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_a_file_gets_what_standard_output_would(sktrop):
    run = sktrop("map genes.nwk -o out.csv")
    assert (run.status, run.out) == (0, "")
    assert Path("out.csv").read_text() == sktrop("map genes.nwk").out
    assert folder().keys() == {"genes.nwk", "out.csv"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o ./bad.nwk", "same file as the input bad.nwk"),
        ("--medians bad.nwk", "same file as the input bad.nwk"),
        ("-o a.png --plot ./a.png", "same file as -o a.png"),
        ("--medians -", "same file as standard output"),
        ("-o nowhere/a.csv", "Cannot write nowhere/a.csv: No such file"),
        ("-o .", "names no file"),
        ("--plot a.jpg", "must end in .png, .svg or .pdf"),
    ],
)
def test_outputs_are_checked_before_anything_is_read(sktrop, flags, words):
    Path("bad.nwk").write_text("((")
    before = folder()
    assert words in sktrop(f"map bad.nwk {flags}").error
    assert folder() == before


def test_matplotlib_is_checked_before_anything_is_read(sktrop, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install matplotlib" in sktrop("map absent.nwk --plot a.png").error


@posix_only
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_to_an_input_is_refused(sktrop, link):
    link("genes.nwk", "alias")
    assert "same file as the input" in sktrop("median genes.nwk -o alias").error


@posix_only
def test_permissions_and_links_are_kept(sktrop):
    Path("old").touch()
    Path("old").chmod(0o640)
    Path("ordinary").touch()
    Path("link").symlink_to("old")
    sktrop("map genes.nwk -o link --medians new")
    assert Path("link").is_symlink()
    assert Path("old").read_text().startswith("file,")
    assert stat.S_IMODE(os.stat("old").st_mode) == 0o640
    assert os.stat("new").st_mode == os.stat("ordinary").st_mode


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(sktrop):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        sktrop("median genes.nwk -o pipe")
        assert reader.read() == sktrop("median genes.nwk").out
    assert Path("pipe").is_fifo()


@posix_only
def test_a_descriptor_s_file_is_not_replaced(sktrop):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        sktrop(f"median genes.nwk -o /dev/fd/{log.fileno()}")
    assert Path("log").read_text() == "earlier\n" + sktrop("median genes.nwk").out


def test_standard_output_that_leads_to_an_input_is_refused(sktrop, monkeypatch):
    with open("genes.nwk", "a") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        assert "standard output is the same file as the input" in sktrop("median genes.nwk").error


def test_a_full_disk_leaves_every_file_as_it_was(sktrop, monkeypatch):
    for name in ("out.csv", "m.nwk"):
        Path(name).write_text("old")
    before, calls = folder(), []

    def fail_on_the_second(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail_on_the_second)
    error = sktrop("map genes.nwk -o out.csv --medians m.nwk").error
    assert "Cannot write out.csv: No space left" in error
    assert folder() == before


@posix_only
def test_a_broken_pipe_is_quiet_and_a_plain_run_needs_no_matplotlib(sktrop):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], "map", "genes.nwk", "--medians", "m"]
    result = subprocess.run(line, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert result.returncode == 141
    assert all(line.startswith("import time:") for line in result.stderr.splitlines())
    assert "matplotlib" not in result.stderr
    assert Path("m").read_text().endswith(";\n")


@pytest.mark.parametrize(
    ("arguments", "words"), [(["--version"], __version__), (["map", "--help"], "--clusters")]
)
def test_help_and_version_import_nothing_heavy(arguments, words):
    line = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    result = subprocess.run(line, capture_output=True, text=True, check=True)
    assert words in result.stdout
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numpy", "sklearn", "numba"}


def test_the_deprecations_of_libraries_are_not_shown(capsys):
    class LibraryDeprecation(UserWarning, DeprecationWarning):
        pass

    with one_line_warnings():
        warnings.warn("an old name", LibraryDeprecation, stacklevel=1)
        warnings.warn("a cut tree", stacklevel=1)
    assert capsys.readouterr().err == "sktrop: warning: a cut tree\n"


def test_a_file_name_that_the_locale_could_not_decode_stays_text():
    names = [name.decode("ascii", "surrogateescape") for name in ("é.nwk".encode(), b"\xff.nwk")]
    assert b"".join(csv_chunks([names])).decode() == "é.nwk,\\xff.nwk\n"


def test_every_row_of_a_long_table_reads_back():
    rows = [(f'say "{i}"', f"t{i}", i, -i / 7, np.float64(i / 3), None) for i in range(2500)]
    text = b"".join(csv_chunks(iter(rows))).decode()
    expected = [[*map(str, row[:-1]), ""] for row in rows]
    assert list(csv.reader(io.StringIO(text))) == expected


@pytest.mark.parametrize("name", ["=A1", "+A1", "-A1", "@A1", "  =A1"])
def test_a_formula_is_disarmed(name):
    with pytest.warns(UserWarning, match="formulas"):
        assert b"".join(csv_chunks([[name], ["b"]])).decode() == f"'{name}\nb\n"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_stream_that_fails_leaves_the_files_as_they_were(sktrop):
    Path("m.nwk").write_text("old")
    before = folder()
    assert "No space left" in sktrop("map genes.nwk --medians m.nwk -o /dev/full").error
    assert folder() == before


@posix_only
def test_a_replaced_file_keeps_its_group_and_is_new(sktrop):
    Path("old").touch()
    others = {4321} if os.getuid() == 0 else set(os.getgroups()) - {os.stat("old").st_gid}
    if not others:
        pytest.skip("needs a second group")
    os.chown("old", -1, group := others.pop())
    os.utime("old", (0, 0))
    write_outputs([("old", [])])
    assert os.stat("old").st_gid == group
    assert os.stat("old").st_mtime > 0


STOPPED_RUN = """
import os, signal, sys, sktrop._cli as cli
from sktrop._cli.outputs import write_outputs
number, moment = getattr(signal, sys.argv[1]), sys.argv[2]
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_IGN if moment == "ignored" else signal.SIG_DFL)

def content():
    yield b"new"
    if moment in ("writing", "ignored"):
        signal.raise_signal(number)

def replace(*paths, replace=os.replace):
    replace(*paths)
    if moment == "replacing":
        signal.raise_signal(number)

def run(options):
    if moment == "working":
        signal.raise_signal(number)
    write_outputs([("a", [b"new"]), ("made/b", content())])

os.replace, cli._load, sys.argv = replace, lambda *_, **__: run, ["sktrop", "map", "a"]
sys.exit(cli.main())
"""


def _stopped_run(tmp_path, name, moment):
    (tmp_path / "a").write_text("old")
    line = [sys.executable, "-c", STOPPED_RUN, name, moment]
    result = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    assert result.stderr == ""
    left = {path.name: path.is_file() and path.read_text() for path in tmp_path.rglob("*")}
    return result.returncode, left


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("moment", ["working", "writing", "replacing"])
def test_a_signal_ends_the_process_with_all_files_or_none(tmp_path, name, moment):
    files = {"a": "new", "made": False, "b": "new"} if moment == "replacing" else {"a": "old"}
    assert _stopped_run(tmp_path, name, moment) == (-getattr(signal, name), files)


@posix_only
def test_a_run_under_nohup_goes_on(tmp_path):
    files = {"a": "new", "made": False, "b": "new"}
    assert _stopped_run(tmp_path, "SIGHUP", "ignored") == (0, files)


def _options(command, output, files, **more):
    unset = dict.fromkeys(["plot", "medians", "rename", "metadata", "positions", "species_tree"])
    return Namespace(command=command, output=output, files=files, **unset | more)


@pytest.fixture
def genes(sktrop):
    Path("genes").mkdir()
    for path in ("genes/a.nwk", "genes/pruned.nwk", "trees.csv"):
        Path(path).touch()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (_options("map", "genes/a.nwk", ["genes"]), "same file as the input genes.a.nwk"),
        (_options("map", "trees.csv", ["genes"], rename="trees.csv"), "the input trees.csv"),
        (_options("explore", "genes", ["genes"]), "same file as the input genes.pruned.nwk"),
        (_options("explore", ".", ["genes"], metadata="trees.csv"), "the input trees.csv"),
        (_options("explore", "trees.csv", ["genes"]), "is a file"),
        (_options("explore", "trees.csv/out", ["genes"]), "Cannot write trees.csv/out"),
        (_options("explore", "-", ["genes"]), "names no folder"),
        (_options("explore", "out", ["genes"], metadata="absent.csv"), "absent.csv"),
    ],
)
def test_folders_and_tables_count_as_inputs(genes, options, words):
    with pytest.raises((ValueError, OSError), match=words):
        check_outputs(options)


def test_a_folder_in_a_file_s_place_is_refused(genes):
    with pytest.raises(ValueError, match="genes is a folder"):
        check_folder(".", ["genes"], [])


def test_standard_input_is_an_input(genes, monkeypatch):
    with open("genes.nwk") as file:
        monkeypatch.setattr(sys, "stdin", file)
        check_outputs(_options("map", "-", ["-"], medians="genes/new.nwk"))
        with pytest.raises(ValueError, match="same file as standard input"):
            check_outputs(_options("map", "genes.nwk", ["-"]))


def test_the_folder_is_made_only_when_its_files_are_written(genes):
    options = _options("explore", "genes/deep/out", ["genes"])
    check_outputs(options)
    assert not Path("genes/deep").exists()
    write_outputs([(f"genes/deep/out/{name}", [b"text"]) for name in EXPLORE_FILES])
    assert sorted(os.listdir("genes/deep/out")) == sorted(EXPLORE_FILES)
    check_outputs(options)  # a second run may replace the results of the first
