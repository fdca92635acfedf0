"""Packaged against conventional co-evolution on the paper's three lines, then solving rates.

python3 bench/coevolution.py [PROBLEMS...] [--time 1] [--first 200]
"""

import argparse
import statistics
import tempfile
from itertools import pairwise
from pathlib import Path

from engine import solve

THREE_LINES = "6k2/7r1/5SNb1/5LP2/9/9/9/9/9 b Grb3g3s3n3l17p 1"
SEEDS = range(1, 31)


def compare(packaging: bool, generations: int) -> None:
    settings = ["runs=1", "plies=3", f"generations={generations}", f"packaging={packaging}"]
    runs = [solve(THREE_LINES, "coevolution", 60, f"seed={seed}", *settings)[0] for seed in SEEDS]
    best = [[max(shares) for shares in run["history"]] for run in runs]
    holds = sum(course[-1] == 1 for course in best)
    falls = [sum(after < before for before, after in pairwise(course)) for course in best]
    print(
        f"{'packaged' if packaging else 'conventional'}, {generations} generations: "
        f"{holds} of {len(runs)} runs end with both strategies; "
        f"the best score falls {statistics.fmean(falls):.1f} times a run"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", type=Path, help="files of one SFEN a line")
    parser.add_argument("--time", type=float, default=1, help="seconds for each problem")
    parser.add_argument("--first", type=int, help="how many of each file's problems to try")
    args = parser.parse_args()
    for packaging in (True, False):
        for generations in (20, 100):
            compare(packaging, generations)
    for path in args.problems:
        with tempfile.TemporaryDirectory() as folder:
            part = Path(folder) / path.name
            part.write_text("\n".join(path.read_text().splitlines()[: args.first]))
            results = solve(str(part), "coevolution", args.time, "seed=1")
        print(f"{path.name}: {sum(r['result'] == 'mate' for r in results)} of {len(results)}")


if __name__ == "__main__":
    main()
