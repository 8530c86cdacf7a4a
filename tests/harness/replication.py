"""Attaching a replica and waiting for it to catch up."""

from harness.waiting import wait_until


def follow(replica, primary):
    """Makes `replica` a copy of `primary`, which must have been started with `tcp=True`."""
    assert primary.port, "a primary needs a port"
    replica.admin("REPLICAOF", primary.host, primary.port)
    wait_for_sync(replica, primary)


def wait_for_sync(replica, primary):
    """Returns once the replica has applied all that the primary has done so far."""
    offset = primary.admin.info("replication")["master_repl_offset"]

    def caught_up():
        ours, theirs = replica.admin.info("replication"), primary.admin.info("replication")
        return (
            ours.get("master_link_status") == "up"
            and ours["master_replid"] == theirs["master_replid"]
            and ours["slave_repl_offset"] >= offset
        )

    wait_until(caught_up, "the replica has caught up")
