"""The first files in the compact layout open whole, and their keys are saved as the same bytes."""

import json

import pytest

from harness import ROOT, payload
from harness.sets import assert_sound
from harness.workload import contents

pytestmark = pytest.mark.one_protocol

FROZEN = ROOT / "tests/data/release-0.2.0"
EXPECTED, HEX_DUMPS = (
    json.loads((FROZEN / name).read_text()) for name in ("contents.json", "payloads.json")
)
STARTS = {
    "dump.rdb": "dump.rdb",
    "commands.aof": "appendonly.aof",
    "preamble.aof": "appendonly.aof",
    "payloads.json": None,
}


@pytest.mark.parametrize(("source", "file"), STARTS.items(), ids=list(STARTS))
def test_the_keys_are_whole(start_server, source, file):
    server = start_server(
        {"rdbcompression": "no", "appendonly": "yes" if file == "appendonly.aof" else "no"},
        files=file and {file: FROZEN / source},
        module_args=["save-format", "compact"],
    )
    client = server.client()
    for key, dumped in zip(HEX_DUMPS, map(bytes.fromhex, HEX_DUMPS.values()), strict=True):
        if not file:
            client("RESTORE", key, 0, dumped)
        assert_sound(server.admin, key)
        assert client("DUMP", key).startswith(dumped[: -payload.FOOTER_BYTES]), key
    assert {key: list(parts) for key, parts in contents(server).items()} == EXPECTED
