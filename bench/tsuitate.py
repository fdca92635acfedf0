"""Redoes Tables 2 and 3 of Sakuta and Iida's paper, then times whole runs with optimality.

python3 bench/tsuitate.py PROBLEMS.tsv [--time 5]
"""

import argparse
import statistics
from collections.abc import Sequence

from engine import Result, solve

GAMMAS = [(0.5, 0.2), (0.8, 0.3), (1.1, 0.4), (1.5, 0.5), (1.8, 0.6)]


def settled(results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result["result"] != "unknown"]


def seconds(results: Sequence[Result]) -> str:
    return f"{sum(result['seconds'] for result in results):.2f}"


def mean(results: Sequence[Result], field: str) -> float:
    return statistics.fmean([result[field] for result in results] or [0])


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems")
    parser.add_argument("--time", type=float, default=5, help="seconds for each problem")
    args = parser.parse_args()

    # The paper counts a problem as solved at its first proof.
    searches: list[tuple[str, list[str]]] = [("id", []), ("pds", [])]
    searches += [("upds", [f"gamma_p={p}", f"gamma_d={d}"]) for p, d in GAMMAS]
    searches += [(name, []) for name in ("uidid", "dpupds", "uidupds", "tsuitate")]
    header("Search", "Solved", "Seconds, solved", "Seconds, all", "Uncertainty", "Nodes")
    for name, settings in searches:
        results = solve(args.problems, name, args.time, "shortest=false", *settings)
        solved = settled(results)
        label = " ".join([name, *(setting.split("=")[1] for setting in settings)])
        means = f"{mean(solved, 'mean_uncertainty'):.1f}", f"{mean(solved, 'nodes'):,.0f}"
        row(label, len(solved), seconds(solved), seconds(results), *means)

    header("Search", "Optimal or refuted", "Seconds")
    for name in ("tsuitate", "uidupds"):
        results = solve(args.problems, name, 12 * args.time)
        done = sum(result["optimal"] or result["result"] == "nomate" for result in results)
        row(name, done, seconds(results))


if __name__ == "__main__":
    main()
