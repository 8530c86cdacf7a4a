"""Under Valkey's `import-mode` a sync tool does the expiring, as it does for native keys."""

import pytest

from timed.clock import let_the_timer_try
from timed.keys import counter, named, wait_for_members

pytestmark = [pytest.mark.one_protocol, pytest.mark.needs("import_mode")]


@pytest.mark.parametrize("from_the_start", [True, False])
def test_overdue_members_stay_until_the_mode_ends(start_server, from_the_start):
    server = start_server({"import-mode": "yes"} if from_the_start else {})
    db = server.client(text=True)
    if not from_the_start:
        db("CONFIG", "SET", "import-mode", "yes")
    db("EXZADD", "z", "PXAT", 1, 500, "ann", 400, "bob", 300, "cy")
    assert db("EXZPEXPIREAT", "z", 2, *named("bob")) == [1]
    let_the_timer_try(db)
    assert db("EXZPERSIST", "z", *named("ann")) == [1]
    assert db("EXZPOPMIN", "z") == ["cy", "300"]
    assert (db("EXZCARD", "z"), counter(server, "timer_lag_ms")) == (2, 0)
    db("CONFIG", "SET", "import-mode", "no")
    wait_for_members(server, 1)
    assert db("EXZRANGE", "z", 0, -1) == ["ann"]
