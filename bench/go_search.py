"""The speed of alsb's whole Go search on one thread, in turns with Pachi's.

python3 bench/go_search.py [PACHI]

Pachi is run in its own folder, where it finds its patterns.
"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from engine import KIBAN

ROUNDS = 3
# A few moves in, so that no opening book answers.
POSITIONS = {9: ("E5 C4 G4 D7", 20_000), 19: ("Q16 D4 C16 R4 K10 F17 O3 C10", 5_000)}


def rate(command: list[str], size: int, folder: Path | None = None) -> float:
    """Playouts a second, by the time from genmove to its answer."""
    moves, playouts = POSITIONS[size]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True, cwd=folder
    ) as engine:

        def ask(line: str) -> None:
            assert engine.stdin and engine.stdout
            print(line, file=engine.stdin, flush=True)
            assert engine.stdout.readline().startswith("="), line
            while engine.stdout.readline().strip():
                pass

        ask(f"boardsize {size}")
        ask("clear_board")
        ask("komi 7.5")
        if folder is None:
            ask("kiban-set threads 1")  # This loads the models.
        for number, move in enumerate(moves.split()):
            ask(f"play {'bw'[number % 2]} {move}")
        started = time.perf_counter()
        ask("genmove b")
        return playouts / (time.perf_counter() - started)


def main() -> None:
    pachi = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else None
    for size, (_, playouts) in POSITIONS.items():
        ours, theirs = [], []
        for _ in range(ROUNDS):
            ours.append(rate([KIBAN, "--algorithm", "alsb", "--set", f"playouts={playouts}"], size))
            if pachi:
                command = [str(pachi), "--nojoseki", "-t", f"={playouts}", "threads=1,pondering=0"]
                theirs.append(rate(command, size, pachi.parent))
        line = f"{size}x{size}: Kiban {statistics.median(ours):.0f}/s"
        if theirs:
            ratio = statistics.median(ours) / statistics.median(theirs)
            line += f", Pachi {statistics.median(theirs):.0f}/s, ratio {ratio:.2f}"
        print(line)


if __name__ == "__main__":
    main()
