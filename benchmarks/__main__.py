"""Run the benchmarks on one thread; exit 1 if any misses its target."""

import argparse
import importlib
import os
import sys

SUITES = (
    "engine",
    "transformers",
    "scaling",
    "circuits",
    "matching",
    "filters",
    "parts",
    "limit",
    "lines",
    "tolerance",
    "tuning",
    "waiting",
)
#: These run only when they are named.
SLOW_SUITES = ("fullwave",)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES + SLOW_SUITES)}"
    )
    suites = parser.parse_args().suites or SUITES
    if unknown := set(suites) - set(SUITES + SLOW_SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    for name in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS":
        os.environ[name] = "1"  # before numpy loads

    missed = 0
    for suite in suites:
        print(f"\n{suite}")
        for text, met in importlib.import_module(f"benchmarks.{suite}").run():
            print(f"  {'ok    ' if met else 'MISSED'} {text}", flush=True)
            missed += not met
    return 1 if missed else 0


sys.exit(main())
