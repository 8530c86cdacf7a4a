"""The Node examples of docs/clients.md, on a real server and cluster: `make check-node`.

Each runs after the `setup` block of its library.
"""

import os
import subprocess

import pytest

from docs.test_examples import blocks
from harness import ROOT, stretched
from harness.proxy import Proxy

PAGE = ROOT / "docs/clients.md"
NODE = ROOT / ".cache/node-venv/bin/node"
CLIENTS = ROOT / ".cache/node-clients"


def example(library, address):
    (setup,) = blocks(PAGE, f"js {library} setup")
    (code,) = (code for code in blocks(PAGE, f"js {library}") if f"env.{address}" in code)
    return setup + code


def run(program, address, server):
    assert (CLIENTS / "ready").exists(), "Node is missing: `make check-node` installs it"
    done = subprocess.run(
        [NODE, "--input-type=module", "--eval", program],
        cwd=CLIENTS,
        env=os.environ | {address: f"redis://{server.host}:{server.port}"},
        capture_output=True,
        text=True,
        timeout=stretched(60),
    )
    assert done.returncode == 0, done.stderr


def redirections(cluster):
    return [node.admin.info("errorstats").get("errorstat_MOVED") for node in cluster.primaries]


@pytest.mark.parametrize(("library", "key"), [("redis", "medals"), ("ioredis", "app:medals")])
def test_one_server(start_server, library, key):
    server = start_server(tcp=True)
    run(example(library, "REDIS_URL"), "REDIS_URL", server)
    assert server.admin("EXZRANGE", key, 0, -1) == ["CHN", "USA"]


@pytest.mark.parametrize("library", ["redis", "ioredis"])
def test_every_command_goes_straight_to_its_node(start_cluster, library):
    cluster = start_cluster()
    run(example(library, "CLUSTER_URL"), "CLUSTER_URL", cluster.primaries[0])
    keys = {key for node in cluster.primaries for key in node.admin("KEYS", "*")}
    assert keys == {f"app:day:{day}" for day in range(100)}
    assert redirections(cluster) == [None] * 3


def test_the_warning_about_call_in_ioredis_is_still_true(start_cluster):
    program = """
        import { Cluster } from "ioredis";
        const cluster = new Cluster([process.env.CLUSTER_URL], { keyPrefix: "app:" });
        for (let day = 0; day < 100; day++) await cluster.call("EXZADD", `day:${day}`, 1, "ann");
        await cluster.quit();
    """
    cluster = start_cluster()
    run(program, "CLUSTER_URL", cluster.primaries[0])
    assert any(redirections(cluster))
    assert cluster.client()("day:7", "EXZCARD", "day:7") == 1


@pytest.mark.parametrize(("option", "points"), [('"ONCE", match, 3600, ', "10"), ("", "20")])
def test_ioredis_resends_a_command_whose_reply_is_lost(start_server, option, points):
    (setup,), (code,) = blocks(PAGE, "js ioredis setup"), blocks(PAGE, "js ioredis once")
    server = start_server()
    with Proxy(server) as proxy:
        proxy.lose_replies(b"EXZUPDATE")
        run(setup + code.replace('"ONCE", match, 3600, ', option), "REDIS_URL", proxy)
        assert proxy.lost == 1
    assert server.admin("EXZSCORE", "race", "ann") == points


def test_no_example_is_left_out():
    assert PAGE.read_text().count("```js") == 2 * 3 + 1
