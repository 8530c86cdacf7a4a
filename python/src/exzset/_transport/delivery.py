"""How each kind of round reaches the servers, free of I/O like the plans themselves.

A client's own routing will not do for all: it repeats commands, reads from replicas and, in older
releases, has no transactions on a cluster. Those rounds go straight to a connection of the client.
"""

from contextlib import suppress
from typing import Any

from .._plan import Command, Fresh, Once, Round, Watched
from . import internals
from .library import Library
from .refusals import explain
from .steps import Direct, Routed, Steps, first_error, on_the_wire

_MOST_ATTEMPTS = 16


class Delivery:
    def __init__(self, client: Any, library: Library) -> None:
        self._client = client
        self._library = library
        self._errors = library.errors

    def steps(self, commands: Round) -> Steps[list[Any]]:
        try:
            if not commands:
                return []
            if isinstance(commands, (Once, Watched)):
                replies = yield from self._to_primary(commands)
            elif isinstance(commands, Fresh):
                replies = yield from self._read_fresh(commands)
            elif self._library.clustered:
                replies = yield from self._route(commands, pipelined=len(commands) > 1)
            else:
                replies = yield Routed(commands, len(commands) > 1)
            if error := first_error(replies):
                raise error
            return replies
        except Exception as error:
            if explained := explain(error):
                raise explained from error
            raise

    def _route(self, commands: Round, *, pipelined: bool = True) -> Steps[list[Any]]:
        try:
            return (yield Routed(commands, pipelined))
        except AttributeError:
            # This is how a cluster client fails on an ASK to a node that has no slot yet.
            return (yield from self._to_primaries(commands, len(commands)))

    def _read_fresh(self, reads: Fresh) -> Steps[list[Any]]:
        if not self._library.clustered:
            replies = yield Routed(list(map(on_the_wire, reads)))
        elif self._reads_replicas or reads[reads.needed :] or any(c[0] == "TIME" for c in reads):
            replies = yield from self._to_primaries(
                reads, len(reads) if reads.insist else reads.needed
            )
        else:
            return (yield from self._route(reads))
        fatal = self._library.outages if reads.insist else ()
        return replies[: reads.needed] + [
            None if isinstance(reply, Exception) and not isinstance(reply, fatal) else reply
            for reply in replies[reads.needed :]
        ]

    def _to_primaries(self, commands: Round, awaited: int) -> Steps[list[Any]]:
        """Asks node after node. Only for the first `awaited` commands is an outage waited out."""
        places: dict[str | None, list[int]] = {}
        for place, command in enumerate(commands):
            try:
                places.setdefault(self._primary(command).name, []).append(place)
            except self._library.outages:
                places.setdefault(None, []).append(place)
        replies: dict[int, Any] = {}
        for group in places.values():
            batch, patient = [commands[place] for place in group], group[0] < awaited
            answers = yield from self._to_primary(batch, patient=patient)
            for place, answer in zip(group, answers, strict=True):
                replies[place] = answer
                if isinstance(answer, self._errors.AskError):
                    (replies[place],) = yield from self._to_primary(
                        [commands[place]], patient=patient
                    )
        return [replies[place] for place in range(len(commands))]

    def _to_primary(self, commands: Round, *, patient: bool = True) -> Steps[list[Any]]:
        """Tries again after a redirection or an outage, but not a `Once` that may have run."""
        once, first = isinstance(commands, Once), commands[0]
        node, asking = None, False
        for _ in range(_MOST_ATTEMPTS):
            step = Direct(commands, node, asking, self._reads_replicas and not once)
            try:
                step.node = node or self._primary(first)
                replies = yield step
            except self._library.outages as error:
                if once and step.sent:
                    yield from self._after_loss(first)
                    raise
                replies = [error] * len(commands)
            trouble = replies[0] if replies else None
            if isinstance(trouble, self._library.outages) and patient:
                yield from self._wait_for_primary(first)
                node, asking = None, False
            elif isinstance(trouble, self._errors.AskError) and (once or len(commands) == 1):
                node = internals.node_at(self._client, trouble.host or step.node.host, trouble.port)
                asking = not isinstance(trouble, self._errors.MovedError)
                if patient and not asking and self._primary(first).name != node.name:
                    yield from self._wait_for_primary(first)
            else:
                return replies
        if isinstance(trouble, self._errors.AskError):
            raise self._errors.ClusterError(f"the key {_key(first)!r} was redirected too often")
        return replies

    def _wait_for_primary(self, command: Command) -> Steps[None]:
        """Has the client meet the same trouble with an empty write.

        It then retries as its settings say, mends its map of the slots, or raises.
        """
        try:
            yield Routed([("EXZREMRANGEBYRANK", _key(command), 1, 0)], pipelined=False)
        except (self._errors.ResponseError, AttributeError) as error:
            if isinstance(error, self._library.outages):
                raise

    def _after_loss(self, command: Command) -> Steps[None]:
        """Keeps the next call from going to a node that is no longer the primary."""
        if self._library.clustered:
            with suppress(Exception):
                yield from self._wait_for_primary(command)

    def _primary(self, command: Command) -> Any:
        return self._client.get_node_from_key(_key(command)) if self._library.clustered else None

    @property
    def _reads_replicas(self) -> bool:
        settings = ("read_from_replicas", "load_balancing_strategy")
        return any(getattr(self._client, setting, None) for setting in settings)


def _key(command: Command) -> str | bytes | int:
    return command[3 if command[0] == "EVAL" else 1]
