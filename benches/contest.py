"""Contenders, each in a server of its own, taking turns on the same commands."""

import contextlib
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from benches.contender import BenchmarkError, Contender, start_contender
from benches.options import Options
from benches.results import MODULE, NATIVE, PEER, Figures, median
from benches.wire import Batch

TURNS = 15


class Contest:
    def __init__(self, contenders: dict[str, Contender]) -> None:
        self.contenders = contenders
        self._order = deque(contenders)

    def having(self, command: str) -> "Contest":
        """The contest among those that know a command."""
        return Contest({name: one for name, one in self.contenders.items() if one.knows(command)})

    def mean(self, batches: Iterable[Batch]) -> Figures:
        """Nanoseconds of CPU a command, over all the batches."""
        spent: Counter[str] = Counter()
        commands = 0
        for batch in batches:
            commands += len(batch)
            # Whoever goes first finds the caches as the making of the batch left them.
            self._order.rotate()
            for name in self._order:
                spent[name] += self.contenders[name].run(batch)
        return {name: spent[name] / commands for name in self.contenders}

    def turns(self, make_batch: Callable[[], Batch], count: int = TURNS) -> Figures:
        """Nanoseconds of CPU a command in the median turn."""
        return median([self.mean([make_batch()]) for _ in range(count)])

    def memory(self) -> Figures:
        return {name: contender.memory() for name, contender in self.contenders.items()}

    def bytes_since(self, before: Figures, items: int) -> Figures:
        """The memory gained since an earlier reading, for each of so many items."""
        return {name: (now - before[name]) / items for name, now in self.memory().items()}

    def expect(self, reply: object, name: str, *arguments: str | int) -> None:
        """Guards against timing work that was not done."""
        for who, contender in self.contenders.items():
            if (actual := contender.call(name, *arguments)) != reply:
                raise BenchmarkError(f"{who}: {name} {arguments} gave {actual!r}, not {reply!r}")


@contextlib.contextmanager
def start_contest(options: Options, *, module_only: bool = False) -> Iterator[Contest]:
    modules: dict[str, Path | None] = {MODULE: options.module}
    if not module_only:
        modules[NATIVE] = None
        if options.peer:
            modules[PEER] = options.peer
    with contextlib.ExitStack() as stack:
        yield Contest({n: stack.enter_context(start_contender(so)) for n, so in modules.items()})
