"""The sources build outside the checkout. Slow, so only `make check-package` names this file."""

import shutil

import pytest

from harness import ROOT

pytestmark = pytest.mark.timeout(1800)


@pytest.fixture(scope="module")
def shared_target(tmp_path_factory):
    """Starts with the dependencies that the checkout has compiled."""
    target = tmp_path_factory.mktemp("target")
    if (ROOT / "target/release").exists():
        shutil.copytree(ROOT / "target/release", target / "release")
    return target


@pytest.fixture
def build(run, shared_target):
    """Builds a source tree with a command. Only the dependencies carry over between builds."""

    def build(source, *command):
        (source / "target").symlink_to(shared_target)
        clean = ["cargo", "clean", "--release", "--package", "exzset", "--target-dir", "target"]
        run(*clean, cwd=source)
        library = source / "target/release/libexzset.so"
        assert not library.exists()
        run(*command, cwd=source)
        return library

    return build


def test_the_packaged_crate_builds_and_serves(run, build, check_library, crate_version, tmp_path):
    run("cargo", "package", "--locked", "--allow-dirty", "--no-verify", "--target-dir", tmp_path)
    run("tar", "-xf", f"package/exzset-{crate_version}.crate", cwd=tmp_path)
    command = ["cargo", "build", "--locked", "--release", "--target-dir", "target"]
    check_library(build(tmp_path / f"exzset-{crate_version}", *command))


def test_a_clone_builds_and_serves(run, build, check_library, tmp_path):
    run("git", "clone", ROOT.as_uri(), tmp_path / "clone")
    check_library(build(tmp_path / "clone", "make", "build"))
