"""Every suite, in the order in which they run."""

from benches.suites import (
    boards,
    churn,
    client,
    core,
    lapses,
    ranks,
    scale,
    shapes,
    shards,
    stalls,
    timed,
)

SUITES = [
    module.SUITE
    for module in (core, shapes, ranks, scale, stalls, churn, boards, timed, lapses, shards, client)
]
