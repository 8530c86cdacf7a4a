"""The library, and the ways in which make hands it out."""

import hashlib
import os
import platform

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


def test_dist_gives_a_versioned_archive_and_its_checksum(
    run, tmp_path, crate_version, check_library
):
    run("make", "dist", USE_THIS_BUILD, f"DIST_DIR={tmp_path}")
    release = f"exzset-{crate_version}-linux-{platform.machine()}"
    archive, checksum = sorted(tmp_path.iterdir())
    assert (archive.name, checksum.name) == (f"{release}.tar.gz", f"{release}.tar.gz.sha256")
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    assert checksum.read_text().split() == [digest, archive.name]

    run("tar", "-xf", archive, cwd=tmp_path)
    unpacked = {path.name for path in (tmp_path / release).iterdir()}
    assert unpacked == {"libexzset.so", "README.md", "CONTRIBUTING.md", "LICENSE", "docs"}
    check_library(tmp_path / release / "libexzset.so")
