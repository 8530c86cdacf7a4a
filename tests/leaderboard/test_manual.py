"""The Python examples of the manual run, in order and in one namespace."""

import inspect
import re

import pytest
import redis
import redis.asyncio

import exzset
from harness import RESP, ROOT

MANUAL = ROOT / "docs/python.md"
GUIDE = ROOT / "docs/python-guide.md"
README = ROOT / "python/README.md"


@pytest.mark.parametrize("page", [MANUAL, GUIDE, README], ids=["manual", "guide", "readme"])
def test_examples_run(page, server, monkeypatch):
    client = server.redis()
    address = {"unix_socket_path": str(server.socket_path), "protocol": RESP}
    connect_asyncio = redis.asyncio.Redis

    def refuse(*_, **__):
        pytest.fail("an example may connect only with Redis()")

    monkeypatch.setattr(redis, "Redis", lambda *_, **__: client)
    monkeypatch.setattr(redis.asyncio, "Redis", lambda *_, **__: connect_asyncio(**address))
    monkeypatch.setattr(redis, "RedisCluster", refuse)
    monkeypatch.setattr(redis.asyncio, "RedisCluster", refuse)

    text, namespace = page.read_text(), {"client": client}
    for block in re.finditer(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        # The padding makes a traceback show the line of the page.
        padding = "\n" * text.count("\n", 0, block.start(1))
        exec(compile(padding + block[1], str(page), "exec"), namespace)
    assert client.dbsize() > 0


def test_the_manual_names_the_whole_interface():
    methods = [name for name, _ in inspect.getmembers(exzset.Leaderboard) if name[0] != "_"]
    text = MANUAL.read_text()
    assert [n for n in (*exzset.__all__, *methods) if not re.search(rf"`{n}\b", text)] == []
