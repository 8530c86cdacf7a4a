"""The archives, and their own libraries in a server. Slow, so only `make check-dist` names this."""

import hashlib
import platform
import re
import sys

import pytest

pytestmark = pytest.mark.timeout(1800)

OLDEST_GLIBC = (2, 17)
GLIBC_LIBRARIES = r"(libc|libm|libdl|libpthread|ld-linux[\w-]*)\.so\.\d"
# They load it, check its version, and hold it to TairZset's replies and to a model of groups.
TESTS = [
    "tests/packaging/test_library.py::test_only_the_entry_point_is_exported",
    "tests/packaging/test_library.py::test_module_list_shows_the_crates_version",
    "tests/commands/test_tairzset_data.py",
    "tests/boards/test_groups.py",
    "tests/boards/test_frozen_files.py",
]


@pytest.mark.parametrize("processor", sorted({platform.machine(), "aarch64"}))
def test_an_archive(run, environment, tmp_path, crate_version, processor):
    run("make", "dist", f"PROCESSORS={processor}", f"DIST_DIR={tmp_path}")
    release = f"exzset-{crate_version}-linux-{processor}"
    archive, checksum = sorted(tmp_path.iterdir())
    assert (archive.name, checksum.name) == (f"{release}.tar.gz", f"{release}.tar.gz.sha256")
    digest = hashlib.sha256(archive.read_bytes()).hexdigest()
    assert checksum.read_text().split() == [digest, archive.name]

    run("tar", "-xf", archive, cwd=tmp_path)
    unpacked = {path.name for path in (tmp_path / release).iterdir()}
    assert unpacked == {"libexzset.so", "README.md", "CONTRIBUTING.md", "LICENSE", "docs"}

    library = tmp_path / release / "libexzset.so"
    needs = run("readelf", "--dynamic", "--version-info", library)
    versions = re.findall(r"Name: GLIBC_([\d.]+)", needs)
    assert max(tuple(map(int, version.split("."))) for version in versions) <= OLDEST_GLIBC
    for name in re.findall(r"Shared library: \[(.*)\]", needs):
        assert re.fullmatch(GLIBC_LIBRARIES, name)

    environment["EXZSET_MODULE"] = str(library)
    if processor != platform.machine():
        environment["EXZSET_SERVER"] = run(sys.executable, "-m", "scripts.arm").strip()
    run(sys.executable, "-m", "pytest", *TESTS)
