"""The library, and the ways in which make hands it out."""

import os

import pytest

from harness import MODULE, ROOT

pytestmark = pytest.mark.one_protocol
# Relative, because make cannot have a space in a prerequisite.
USE_THIS_BUILD = f"EXZSET_MODULE={os.path.relpath(MODULE, ROOT)}"


def test_only_the_entry_point_is_exported(run):
    symbols = run("nm", "--dynamic", "--defined-only", MODULE).splitlines()
    assert [line.split()[-1] for line in symbols] == ["RedisModule_OnLoad"]


def test_module_list_shows_the_crates_version(check_library):
    check_library(MODULE)


@pytest.mark.parametrize(
    ("variables", "folder"),
    [
        (["PREFIX={}/my prefix"], "my prefix"),
        (["DESTDIR={}"], "usr/local"),
        (["DESTDIR={}/stage", "PREFIX=/opt/x"], "stage/opt/x"),
    ],
)
def test_install_honours_prefix_and_destdir(run, tmp_path, variables, folder):
    run("make", "install", USE_THIS_BUILD, *(variable.format(tmp_path) for variable in variables))
    installed = tmp_path / folder / "lib/redis/modules/libexzset.so"
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [installed]
    assert installed.read_bytes() == MODULE.read_bytes()
    assert installed.stat().st_mode & 0o777 == 0o755  # A server loads only an executable file.
