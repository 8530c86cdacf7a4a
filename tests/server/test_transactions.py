"""Every command does the same inside MULTI and inside a script as it does alone."""

from harness import as_resp2
from harness.samples import CALLS, each_call, fill


def outcome(server, db, call, run):
    db("FLUSHALL")
    fill(db)
    before, reply = server.digest(), run()
    if call.reads_clock:
        return type(reply), server.digest() != before
    return str(reply) if isinstance(reply, Exception) else reply, server.digest()


def outcome_alone(server, db, call):
    return outcome(server, db, call, lambda: db.reply(*call.words))


@each_call(CALLS)
def test_in_multi(server, db, call):
    def in_multi():
        db.pipeline([("MULTI",), call.words])
        (reply,) = db("EXEC")
        return reply

    assert outcome(server, db, call, in_multi) == outcome_alone(server, db, call)


@each_call(CALLS)
def test_in_a_script(server, db, call):
    def in_script():
        script = "return redis.pcall(unpack(ARGV))"
        return db.reply("EVAL", script, len(call.keys), *call.keys, *call.words)

    reply, digest = outcome_alone(server, db, call)
    # A script speaks RESP2, whatever its client speaks.
    assert outcome(server, db, call, in_script) == (as_resp2(reply), digest)
