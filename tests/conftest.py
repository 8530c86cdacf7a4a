"""Fixtures that start servers, and marks that select tests for the server and protocol in use."""

import contextlib
import signal

import pytest
import redis

from harness import (
    IO_THREADS,
    MODULE,
    RESP,
    VALGRIND,
    Cluster,
    Server,
    server_binary,
    stretched,
    supports,
)

TEST_TIMEOUT_SECONDS = 300
MARKS = [
    "needs(feature): runs only on a server that has the feature (see harness/features.py)",
    "one_protocol: slow and independent of the protocol, so left out of the RESP3 pass",
    "not_under_valgrind: means nothing under valgrind, or is too heavy for it",
]


def pytest_configure(config):
    # A shell's background job ignores Ctrl-C, and the programs that tests interrupt would too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for mark in MARKS:
        config.addinivalue_line("markers", mark)
    try:
        server_binary()
    except (FileNotFoundError, ValueError) as error:
        raise pytest.UsageError(str(error)) from error
    if VALGRIND and server_binary().allocator != "libc":
        raise pytest.UsageError(f"valgrind needs a server with libc's malloc: {server_binary()}")
    if supports("debug_assertions"):
        Server.common_options = {"enable-debug-assert": "yes"}


def pytest_report_header():
    return f"{server_binary()}, RESP{RESP}, {MODULE}" + (", under valgrind" if VALGRIND else "")


def pytest_collection_modifyitems(config, items):
    config.hook.pytest_deselected(items=[item for item in items if not _applies(item)])
    items[:] = filter(_applies, items)
    if VALGRIND:
        for item in items:
            item.add_marker(pytest.mark.timeout(stretched(TEST_TIMEOUT_SECONDS)), append=False)


def _applies(item):
    return (
        all(supports(*mark.args) for mark in item.iter_markers("needs"))
        and not (RESP == 3 and item.get_closest_marker("one_protocol"))
        and not (VALGRIND and item.get_closest_marker("not_under_valgrind"))
    )


@pytest.fixture(scope="session")
def shared_server():
    with Server() as server:
        yield server


@pytest.fixture
def server(shared_server):
    """The shared server, empty. Change its settings with `server.configure`, which is undone."""
    if not shared_server.running:
        shared_server.start()
    yield shared_server
    try:
        shared_server.reset()
    except redis.ConnectionError:
        status = shared_server.wait_for_exit()
        pytest.fail(f"the server exited with status {status}:\n{shared_server.crash_report}")
    # DEBUG RELOAD leaves a file, which a restart after a crash would load.
    (shared_server.directory / "dump.rdb").unlink(missing_ok=True)


@pytest.fixture
def client(server):
    """A client of the shared server that gives strings as bytes."""
    return server.client()


@pytest.fixture
def db(server):
    """A client of the shared server that gives strings as Latin-1 text."""
    return server.client(text=True)


@pytest.fixture
def start_server():
    """Starts private servers, which end with the test. Takes the arguments of Server."""
    with contextlib.ExitStack() as stack:
        yield lambda *args, **kwargs: stack.enter_context(Server(*args, **kwargs))


@pytest.fixture
def start_cluster():
    """Starts private clusters, which end with the test. Takes the arguments of Cluster."""
    with contextlib.ExitStack() as stack:
        yield lambda *args, **kwargs: stack.enter_context(Cluster(*args, **kwargs))


@pytest.fixture(scope="session")
def shared_cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    """The shared cluster of three primaries without replicas, empty."""
    yield shared_cluster
    shared_cluster.reset()


@pytest.fixture(scope="session")
def shared_threaded_cluster():
    with Cluster(IO_THREADS) as cluster:
        yield cluster


@pytest.fixture(params=["shared_cluster", "shared_threaded_cluster"], ids=["plain", "threads"])
def either_cluster(request):
    """Like `cluster`, once without I/O threads and once with them."""
    cluster = request.getfixturevalue(request.param)
    yield cluster
    cluster.reset()
