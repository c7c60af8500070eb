"""What the Python package adds to the library's time, and how soon Ctrl-C stops it.

    python_package.py LAYER [EFFORT]...

For each effort, prints the time of vorofit.fit over the sum of the stages' own times in the same
call, as the median of three. Then it interrupts fits at five moments, and prints the longest wait
for KeyboardInterrupt and for the library's threads to end.
"""

from __future__ import annotations

import signal
import statistics
import sys
import threading
import time
import warnings

import geopandas

import vorofit

REPEATS = 3
MOMENTS = (0.02, 0.1, 0.3, 0.6, 0.85)  # parts of a fit's time


def timed_fit(source: geopandas.GeoDataFrame, effort: str) -> tuple[float, float]:
    start = time.perf_counter()
    sites = vorofit.fit(source, effort=effort, progress=False)
    return time.perf_counter() - start, sum(vorofit.report(sites)["seconds"].values())


def interrupted_fit(
    source: geopandas.GeoDataFrame, effort: str, after: float
) -> tuple[float, float]:
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    due = time.perf_counter() + after
    signal.setitimer(signal.ITIMER_REAL, after)
    try:
        vorofit.fit(source, effort=effort, progress=False)
    except KeyboardInterrupt:
        raised = time.perf_counter() - due
        while threading.active_count() > 1:
            time.sleep(0.001)
        return raised, time.perf_counter() - due
    signal.setitimer(signal.ITIMER_REAL, 0)
    return interrupted_fit(source, effort, 0.8 * after)  # this fit was the quicker


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", vorofit.Notice)
    source = geopandas.read_file(sys.argv[1])
    print(f"{len(source):,} rows, {len(source.columns) - 1} columns")
    for effort in sys.argv[2:] or ["normal"]:
        times = [timed_fit(source, effort) for _ in range(REPEATS)]
        ratio = statistics.median(whole / stages for whole, stages in times)
        shortest = min(stages for _, stages in times)
        added = statistics.median(whole - stages for whole, stages in times)
        print(
            f"{effort}: {ratio:.3f} times the stages' {shortest:.2f} s; {added:.2f} s more",
            flush=True,
        )
        waits = [interrupted_fit(source, effort, moment * shortest) for moment in MOMENTS]
        raised, ended = map(max, zip(*waits))
        print(f"{effort}: Ctrl-C raises within {raised:.2f} s; the work ends within {ended:.2f} s")


if __name__ == "__main__":
    main()
