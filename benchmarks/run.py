"""Run the benchmarks: ``python benchmarks/run.py [NAME ...]``.

Each ratio is our time over the baseline's, so smaller is better.
"""

import importlib
import os
import platform
import sys
from pathlib import Path


def main(names):
    available = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(available):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(available)}.")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(f"{'work':46}{'baseline':26}{'ratio':>8}{'target':>8}{'peak MB':>9}")
    for name in names or available:
        for row in importlib.import_module(f"bench_{name}").run():
            target = "" if row.target is None else f"{row.target:.3g}"
            peak = "" if row.peak_mb is None else f"{row.peak_mb:.1f}"
            verdict = "  MISS" if row.target is not None and row.ratio > row.target else ""
            print(
                f"{row.work:46}{row.baseline:26}{row.ratio:8.3g}{target:>8}{peak:>9}{verdict}"
            )


if __name__ == "__main__":
    main(sys.argv[1:])
