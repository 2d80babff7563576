"""What the tests of local sweeps and of clusters share."""

from dataclasses import replace
from functools import cache

import knapnumba as kn

LONG = ["--items", "14", "--evaluations", "10000", "--runs", "40"]


def timeless(runs):
    return sorted((replace(run, seconds=0) for run in runs), key=lambda run: run.seed)


def stored(path):
    return len(kn.read_store(path)) if path.exists() and path.stat().st_size else 0


@cache
def long_runs():
    return timeless(kn.sweep(items=14, evaluations=10_000, runs=40))
