"""Measures the renju solvers on the public problems.

python3 bench/renju.py threats DATA [--quintet PATH]    the threat solver, beside quintet's `solve`
python3 bench/renju.py plans DATA --plot FILE.svg       plans by length and by games learned from
"""

import argparse
import csv
import re
import subprocess
import tempfile
from pathlib import Path

from engine import KIBAN, Result, solve

Row = dict[str, str]
LENGTHS = range(3, 17, 2)
GAMES = [100, 1_000, 10_000]
COLOURS = ["#cc79a7", "#009e73", "#d55e00", "#0072b2"]
UNITS = {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}


def rows(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def summary(results: list[Result]) -> str:
    mates = sum(result["result"] == "mate" for result in results)
    seconds = sum(result["seconds"] for result in results)
    return f"{mates} of {len(results)} in {seconds:.2f} s"


def quintet_seconds(program: str, row: Row) -> float:
    """The time that quintet reports for its search alone."""
    attacker = "o" if row["attacker"] == "black" else "x"
    command = [program, "vcf", "255", "0", attacker, f"{row['black']}/{row['white']}"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    found = re.search(r"Elapsed: ([\d.]+)(\S+)", output)
    assert found and "Moves:" in output, row["id"]
    return float(found[1]) * UNITS[found[2]]


def threats(puzzles: Path, quintet: str | None) -> None:
    print("VCF:", summary(solve(str(puzzles / "vcf.tsv"), "threats", 60, "mode=vcf")), flush=True)
    if quintet:
        seconds = sum(quintet_seconds(quintet, row) for row in rows(puzzles / "vcf.tsv"))
        print(f"quintet: {seconds:.2f} s", flush=True)
    results = solve(str(puzzles / "vct.tsv"), "threats", 1)
    refuted = sum(result["result"] == "nomate" for result in results)
    print(f"VCT at 1 s: {summary(results)}; {refuted} refuted")


def listed_plies(row: Row) -> int:
    return len(row["quintet_line"].split(","))


def plans(data: Path, folder: Path, plot: Path) -> None:
    def by_plans(problems: list[Row], seconds: float, *settings: str) -> list[Result]:
        with (folder / "problems.tsv").open("w") as file:
            writer = csv.DictWriter(file, list(problems[0]), delimiter="\t")
            writer.writeheader()
            writer.writerows(problems)
        return solve(file.name, "plans", seconds, "mode=vcf", *settings)

    problems = [row for row in rows(data / "puzzles/vcf.tsv") if listed_plies(row) <= LENGTHS[-1]]
    curves = {}
    for games in [*GAMES, None]:
        model = str(folder / "plans")
        if games:
            train = [KIBAN, "train", "plans", str(data / "records"), "--out", model]
            subprocess.run([*train, "--set", f"most_games={games}"], check=True)
        results = by_plans(problems, 0.05, f"model={model if games else ''}")
        pairs = list(zip(map(listed_plies, problems), results, strict=True))
        groups = [[it["result"] == "mate" for plies, it in pairs if plies == n] for n in LENGTHS]
        name = f"{games:,} games" if games else "built in"
        curves[name] = [sum(group) / len(group) for group in groups]
        print(name, "up to 7 plies:", summary([it for plies, it in pairs if plies <= 7]))
        print(" ", [f"{share:.0%}" for share in curves[name]], flush=True)
    plot.write_text(svg(curves))
    for sharing in ["true", "false"]:
        results = by_plans(
            [it for it in problems if listed_plies(it) <= 7], 10, f"sharing={sharing}"
        )
        work = sum(result["nodes"] for result in results)
        print(f"sharing={sharing}: {summary(results[1:])}, {work} sub-plans tried")


def svg(curves: dict[str, list[float]]) -> str:
    def x(plies: int) -> int:
        return 60 + 30 * (plies - LENGTHS[0])

    def y(share: float) -> int:
        return round(220 - 180 * share)

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    parts.append('<text x="60" y="22" font-weight="bold">VCF problems solved by plans</text>')
    parts.append('<text x="170" y="258">Plies of the listed line</text>')
    for share in [0, 0.25, 0.5, 0.75, 1]:
        parts.append(f'<path d="M60 {y(share)}H{x(LENGTHS[-1])}" stroke="#ddd"/>')
        parts.append(f'<text x="52" y="{y(share) + 4}" text-anchor="end">{share:.0%}</text>')
    parts += [f'<text x="{x(n)}" y="238" text-anchor="middle">{n}</text>' for n in LENGTHS]
    for index, (name, shares) in enumerate(curves.items()):
        points = " ".join(f"{x(n)},{y(share)}" for n, share in zip(LENGTHS, shares, strict=True))
        colour = COLOURS[index]
        parts.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        parts.append(f'<text x="436" y="{110 - 20 * index}" fill="{colour}">{name}</text>')
    head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 540 270" width="540" '
    return "\n".join([head + 'font-family="sans-serif" font-size="12">', *parts, "</svg>\n"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["threats", "plans"])
    parser.add_argument("data", type=Path)
    parser.add_argument("--quintet")
    parser.add_argument("--plot", type=Path, default=Path("plans.svg"))
    args = parser.parse_args()
    if args.what == "threats":
        threats(args.data / "renju/puzzles", args.quintet)
    else:
        with tempfile.TemporaryDirectory() as folder:
            plans(args.data / "renju", Path(folder), args.plot)


if __name__ == "__main__":
    main()
