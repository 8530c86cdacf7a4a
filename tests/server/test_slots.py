"""In a cluster, each command is routed by its true keys."""

import pytest

from harness import key_slot
from harness.samples import GOOD_CALLS, TYPICAL_CALLS, each_call, fill

pytestmark = pytest.mark.one_protocol

HERE, ELSEWHERE = "{here}", "{elsewhere}"


@pytest.fixture
def owner(cluster):
    client = cluster.owner(key_slot(HERE)).client(text=True)
    fill(client, HERE)
    return client


@each_call(TYPICAL_CALLS)
def test_only_the_owner_of_the_slot_answers(cluster, owner, db, call):
    words, slot = call.renamed(lambda key: HERE + key), key_slot(HERE)
    node = cluster.owner(slot)
    stranger = next(other for other in cluster.primaries if other is not node)
    assert stranger.client().error(*words) == f"MOVED {slot} {node.host}:{node.port}"
    fill(db, HERE)
    assert owner(*words) == db(*words)


@each_call([call for call in GOOD_CALLS if len(set(call.keys)) > 1])
def test_keys_in_different_slots(owner, call):
    for stray in call.keys:
        names = {key: (ELSEWHERE if key == stray else HERE) + key for key in call.keys}
        assert owner.error(*call.renamed(names.get)).startswith("CROSSSLOT"), stray


@each_call([call for call in TYPICAL_CALLS if call.command.numkeys_at])
def test_routing_survives_a_wrong_numkeys(owner, call):
    for numkeys in (0, -1, 100, 2**31 - 1, 2**32 + 1, 2**63 - 1, "x"):
        words = call.renamed(lambda key: HERE + key)
        words[call.command.numkeys_at] = numkeys
        assert owner.error(*words).startswith("ERR"), numkeys
