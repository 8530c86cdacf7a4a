"""Every suite, in the order in which they run."""

from benches.suites import (
    boards,
    churn,
    client,
    core,
    details,
    files,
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
    for module in (
        core,
        shapes,
        ranks,
        scale,
        stalls,
        churn,
        boards,
        timed,
        details,
        lapses,
        shards,
        client,
        files,
    )
]
