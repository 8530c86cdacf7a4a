"""Boards of both kinds behind one blocking face, a reference board, and a tap on the wire."""

import asyncio
import functools
import importlib
import inspect
import itertools

import redis
from redis.crc import key_slot

from exzset import AsyncLeaderboard, AsyncSeasons, Dimension, Entry, Leaderboard, Seasons
from harness import RESP, Cluster, stretched

NAME = "season-7"
MARKER = "season-7:exzset-shards"
RACE = [Dimension("points"), Dimension("seconds", lower_is_better=True)]
STAMPED = [Dimension("points"), Dimension("reached", stamped=True)]


def _client_of(library, target, arguments):
    """`library` is redis or valkey, or the asyncio package of either."""
    kind = library.__name__.partition(".")[0].title()
    arguments = {"protocol": RESP, "socket_timeout": stretched(60)} | arguments
    if isinstance(target, Cluster):
        seeds = [library.cluster.ClusterNode(node.host, node.port) for node in target.primaries]
        return getattr(library, f"{kind}Cluster")(startup_nodes=seeds, **arguments)
    if target.port:
        return getattr(library, kind)(host=target.host, port=target.port, **arguments)
    return getattr(library, kind)(unix_socket_path=str(target.socket_path), **arguments)


class BlockingBoards:
    """Opens boards on one client of a server or a cluster."""

    board_class, seasons_class = Leaderboard, Seasons

    def __init__(self, target, library="redis", **arguments):
        self.client = _client_of(importlib.import_module(library), target, arguments)

    def run(self, result):
        return result

    def __call__(self, dimensions=RACE, *, name=NAME, **options):
        return self._face(self.board_class(self.client, name, dimensions, **options))

    def create(self, dimensions=RACE, *, name=NAME, **options):
        return self._face(
            self.run(self.board_class.create(self.client, name, dimensions, **options))
        )

    def open(self, name=NAME, **options):
        return self._face(self.run(self.board_class.open(self.client, name, **options)))

    def find(self, name=NAME, **options):
        return self._face(self.run(self.board_class.find(self.client, name, **options)))

    def seasons(self, dimensions=RACE, *, name="kills", **options):
        return self._face(self.seasons_class(self.client, name, dimensions, **options))

    def close(self):
        self.client.close()

    def _face(self, board):
        return board


class AsyncioBoards(BlockingBoards):
    """The same with an asyncio client, whose calls run on a loop of its own."""

    board_class, seasons_class = AsyncLeaderboard, AsyncSeasons

    def __init__(self, target, library="redis", **arguments):
        self._loop = asyncio.new_event_loop()
        super().__init__(target, f"{library}.asyncio", **arguments)

    def run(self, result):
        return self._loop.run_until_complete(result)

    def close(self):
        self.run(self.client.aclose())
        self._loop.close()

    def _face(self, board):
        return _Awaited(board, self.run)


class _Awaited:
    def __init__(self, board, run):
        self._board = board
        self._run = run

    def __getattr__(self, name):
        found = getattr(self._board, name)
        return functools.partial(self._call, found) if callable(found) else found

    def _call(self, method, /, *arguments, **options):
        arguments = [each._board if isinstance(each, _Awaited) else each for each in arguments]
        result = method(*arguments, **options)
        result = self._run(result) if inspect.isawaitable(result) else result
        return _Awaited(result, self._run) if hasattr(result, "entries") else result

    def entries(self, **options):
        return self._drain(self._board.entries(**options))

    def __iter__(self):
        return self._drain(aiter(self._board))

    def _drain(self, entries):
        while entry := self._run(_next_or_none(entries)):
            yield entry


async def _next_or_none(entries):
    return await anext(entries, None)


def race(points, seconds=0):
    return {"points": points, "seconds": seconds}


def merit(member, scores):
    """Greater is further ahead on a RACE board."""
    return scores["points"], -scores["seconds"], member.encode("utf-8", "surrogateescape")


def expected_entries(results, ties="ordinal"):
    """The whole RACE board for member -> scores, from a plain sorted list."""
    ordered = sorted(results.items(), key=lambda result: merit(*result), reverse=True)
    entries = []
    for level, (_, tied) in enumerate(itertools.groupby(ordered, lambda result: result[1]), 1):
        first = len(entries) + 1
        for member, scores in tied:
            rank = {"ordinal": len(entries) + 1, "shared": first, "dense": level}[ties]
            entries.append(Entry(rank, member, scores))
    return entries


def random_results(rng, count, spread=50):
    return {f"p{i}": race(rng.randrange(spread), rng.randrange(3)) for i in range(count)}


def members(entries):
    return [entry.member for entry in entries]


def assert_orderly(entries, ties="ordinal"):
    """What holds whatever others write: board order, ranks to match, no member twice."""
    assert len(set(members(entries))) == len(entries)
    assert all(entry.rank >= 1 for entry in entries)
    for ahead, behind in itertools.pairwise(entries):
        assert merit(ahead.member, ahead.scores) > merit(behind.member, behind.scores)
        if ties == "shared" and ahead.scores == behind.scores:
            assert ahead.rank == behind.rank
        else:
            assert ahead.rank < behind.rank


def shard_of(member, shards):
    return key_slot(member.encode()) % shards


@functools.cache
def members_in_shard(shard, shards, count):
    names = (f"m{number}" for number in itertools.count())
    return tuple(itertools.islice((m for m in names if shard_of(m, shards) == shard), count))


def commands_run(server, call):
    """How many commands the server runs during the call."""
    before = server.admin.info("stats")["total_commands_processed"]
    call()
    return server.admin.info("stats")["total_commands_processed"] - before - 1


def lifetimes(client):
    """The seconds that each key of the server has left."""
    return [client("TTL", key) for key in client("KEYS", "*")]


def write_like_java(client, results, shards):
    """Alibaba's DistributedLeaderBoard: plain EXZADDs to numbered keys, and nothing else."""
    for member, scores in results.items():
        score = f"{scores['points']}#{-scores['seconds']}"
        client("EXZADD", f"{NAME}_{shard_of(member, shards)}", score, member)


class Wire:
    """Watches a client's socket. A round is one write to it, a row one [rank, member, score]."""

    def __init__(self, server):
        self.before_round = lambda: None
        wire = self

        class Tapped(redis.UnixDomainSocketConnection):
            def send_packed_command(self, *args, **kwargs):
                wire.before_round()
                wire.rounds += 1
                super().send_packed_command(*args, **kwargs)

            def read_response(self, *args, **kwargs):
                reply = super().read_response(*args, **kwargs)
                wire.commands += 1
                if isinstance(reply, list):
                    wire.rows += len(reply)
                return reply

        self.reset()
        pool = redis.ConnectionPool(Tapped, path=str(server.socket_path), protocol=RESP)
        self.client = redis.Redis.from_pool(pool)
        self.client.ping()
        self.reset()

    def reset(self):
        self.rounds = self.commands = self.rows = 0

    def board(self, dimensions=RACE, **options):
        return Leaderboard(self.client, NAME, dimensions, **options)
