"""Time and memory of one call."""

import time
import tracemalloc


def timed(call, repeats, clock=time.perf_counter):
    """Return the call's result and its shortest time in seconds."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = call()
        times.append(clock() - start)
    return result, min(times)


def raced(*calls, rounds, clock=time.perf_counter):
    """Time the calls in turn, again and again, so that a busy spell slows them all alike.

    Return (result, shortest time in seconds) for each.
    """
    runs = [[timed(call, 2, clock) for call in calls] for _ in range(rounds)]
    return [min(own, key=lambda run: run[1]) for own in zip(*runs, strict=True)]


def peak_megabytes(call):
    """Return the most memory that the call holds at once, numpy's arrays included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
