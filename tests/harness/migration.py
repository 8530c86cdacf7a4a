"""An atomic slot migration, on Redis from 8.4 and on Valkey from 9, which spell it differently."""

from harness.client import as_dict
from harness.waiting import wait_until


class Migration:
    """Starts at once, and stops short of the hand-over until `finish` or `cancel`."""

    def __init__(self, source, target, first, last):
        self.source, self.target = source, target
        self._is_valkey = source.flavour == "valkey"
        self._hold(True)
        if self._is_valkey:
            node = target.admin("CLUSTER", "MYID")
            source.admin("CLUSTER", "MIGRATESLOTS", "SLOTSRANGE", first, last, "NODE", node)
            self._job = as_dict(source.admin("CLUSTER", "GETSLOTMIGRATIONS")[0])["name"]
        else:
            self._job = target.admin("CLUSTER", "MIGRATION", "IMPORT", first, last)

    def wait_for_stream(self):
        """Returns once the target has the snapshot, and follows the source's writes."""
        self._wait_for("waiting-to-pause", "wait-stream-eof")

    def finish(self):
        self._hold(False)
        self._wait_for("success", "completed")

    def cancel(self):
        """Also for one that a failover has cut, which Redis would otherwise take up again."""
        for node in filter(lambda node: node.running, (self.target, self.source)):
            if self._is_valkey:
                node.admin.reply("CLUSTER", "CANCELSLOTMIGRATIONS")
            else:
                node.admin("CLUSTER", "MIGRATION", "CANCEL", "ALL")
        if self.source.running:
            self._hold(False)

    def _hold(self, holds):
        if self._is_valkey:
            self.source.admin("DEBUG", "SLOTMIGRATION", "PREVENT-PAUSE", int(holds))
        else:
            point = ("migrate-main-channel", "handoff-prep") if holds else ("", "")
            self.source.admin("DEBUG", "ASM-FAILPOINT", *point)

    def _wait_for(self, *goals):
        def reached():
            if self._is_valkey:
                jobs = map(as_dict, self.source.admin("CLUSTER", "GETSLOTMIGRATIONS"))
                job = next(job for job in jobs if job["name"] == self._job)
                assert job["state"] not in ("failed", "cancelled"), job
            else:
                status = self.target.admin("CLUSTER", "MIGRATION", "STATUS", "ID", self._job)
                job = as_dict(status[0])
                # Redis tries again by itself while the source is not ready.
                assert job["state"] != "canceled", job
                self.source.check_alive()
            return job["state"] in goals

        wait_until(reached, f"the migration is at {' or '.join(goals)}")
