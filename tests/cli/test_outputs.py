import errno
import os
import stat
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

from sktrop import __version__
from sktrop._cli.csv_text import csv_chunks
from sktrop._cli.messages import one_line_warnings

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
