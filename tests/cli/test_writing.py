"""Outputs are replaced all or none."""

import errno
import os
from pathlib import Path

import pytest

from sktrop._cli.writing import write_outputs

NAMES = ["first", "made/second", "third", "fourth"]
BEFORE = {"first": "old", "third": "old", "fourth": "old"}


def files():
    return {path.name: path.is_file() and path.read_text() for path in Path().rglob("*")}


@pytest.fixture(params=["links", "no links"], autouse=True)
def folder(request, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.chdir(tmp_path)
    if request.param == "no links":
        monkeypatch.setattr(os, "link", refuse)
    for name, text in BEFORE.items():
        Path(name).write_text(text)


def fail_to_replace(monkeypatch, error, *, from_then_on=False):
    failed = []

    def replace(draft, target, replace=os.replace):
        if (target.name == "third" and not failed) or (failed and from_then_on):
            failed.append(target)
            raise error
        replace(draft, target)

    monkeypatch.setattr(os, "replace", replace)


def test_success_leaves_nothing_else():
    write_outputs((name, [b"new"]) for name in NAMES)
    assert files() == dict.fromkeys([*BEFORE, "second"], "new") | {"made": False}


@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "In use"), KeyboardInterrupt()])
def test_a_third_file_that_fails_leaves_all_as_they_were(monkeypatch, error):
    fail_to_replace(monkeypatch, error)
    with pytest.raises(type(error), match="Cannot write third" if error.args else None):
        write_outputs((name, [b"new"]) for name in NAMES)
    assert files() == BEFORE


def test_a_file_that_cannot_be_put_back_is_kept_and_named(monkeypatch):
    fail_to_replace(monkeypatch, OSError(errno.EIO, "Gone"), from_then_on=True)
    with pytest.raises(OSError, match="Gone"), pytest.warns(UserWarning, match="put back") as said:
        write_outputs((name, [b"new"]) for name in NAMES)
    assert Path(str(said[-1].message).split("kept as ")[1][:-1]).read_text() == "old"
