"""Every suite, in the order in which they run."""

from benches.suites import churn, core, ranks, scale, shapes, shards, stalls

SUITES = [module.SUITE for module in (core, shapes, ranks, scale, stalls, churn, shards)]
