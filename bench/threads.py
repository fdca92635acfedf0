"""Measures what more threads gain a solver, on the problems that take one thread long.

python3 bench/threads.py PROBLEMS... [--algorithm dfpn] [--set KEY=VALUE] [--least 1] [--runs 3]

A first pass picks the problems that one thread finishes in between --least and --time seconds. Each
is then solved with one thread and with --threads in turn, so that a change in the machine's speed
falls on both alike.
"""

import argparse

from engine import Result, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+")
    parser.add_argument("--algorithm", default="dfpn")
    parser.add_argument("--set", action="append", default=[], help="an option of the solver")
    parser.add_argument("--least", type=float, default=1, help="seconds")
    parser.add_argument("--time", type=float, default=4, help="seconds")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()

    def run(problems: str, threads: int, seconds: float) -> list[Result]:
        return solve(problems, args.algorithm, seconds, *args.set, f"threads={threads}")

    tried = [result for path in args.problems for result in run(path, 1, args.time)]
    slow = [result for result in tried if args.least <= result["seconds"] < args.time]
    if not slow:
        raise SystemExit(f"no problem takes between {args.least} and {args.time} s")
    print(len(slow), "problems:", *(result["id"] for result in slow))
    for _ in range(args.runs):
        seconds, nodes = [0.0, 0.0], [0, 0]
        for problem in slow:
            for side, threads in enumerate((1, args.threads)):
                [result] = run(problem["sfen"], threads, 10 * args.time)
                seconds[side] += result["seconds"]
                nodes[side] += result["nodes"]
        print(
            f"{seconds[0]:.2f} s against {seconds[1]:.2f} s: {seconds[0] / seconds[1]:.2f} times"
            f" as fast, with {nodes[1] / nodes[0]:.2f} times the nodes",
            flush=True,
        )


if __name__ == "__main__":
    main()
