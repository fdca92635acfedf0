"""The visits a second of `puct` on one thread, in turns with KataGo's on the same network.

python3 bench/go_network.py KATAGO NETWORK [VISITS [KIBAN_SETTING...]]
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from engine import KIBAN, running

ROUNDS = 3
# A few moves in, so that neither engine gains by the board's symmetry.
POSITIONS = {9: "E5 C4 G4 D7", 19: "Q16 D4 C16 R4 K10 F17 O3 C10"}

KATAGO_CONFIG = """
logAllGTPCommunication = false
logSearchInfo = false
logToStderr = false
rules = chinese
ponderingEnabled = false
numSearchThreads = 1
numEigenThreadsPerModel = 1
maxVisits = {visits}
"""


def rate(command: list[str], size: int) -> float:
    """By the time from the request for a move to its answer, and the visits that it reports."""
    with running(*command) as engine:
        plays = [f"play {'bw'[ply % 2]} {move}" for ply, move in enumerate(POSITIONS[size].split())]
        engine.send(f"boardsize {size}", "komi 7.5", "kata-raw-nn 0", *plays, "1 name")
        engine.until("=1")
        started = time.perf_counter()
        engine.send("kata-genmove_analyze b 100000")
        words = engine.until("play ")[-2].split()
        seconds = time.perf_counter() - started
    return sum(int(words[at + 1]) for at, word in enumerate(words) if word == "visits") / seconds


def main() -> None:
    katago, network = sys.argv[1:3]
    visits = sys.argv[3] if len(sys.argv) > 3 else "200"
    ours = [KIBAN, "--algorithm", "puct"]
    for setting in [f"model={network}", f"playouts={visits}", *sys.argv[4:]]:
        ours += ["--set", setting]
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "gtp.cfg")
        config.write_text(KATAGO_CONFIG.format(visits=visits))
        theirs = [katago, "gtp", "-model", network, "-config", str(config)]
        for size in POSITIONS:
            rounds = [(rate(ours, size), rate(theirs, size)) for _ in range(ROUNDS)]
            kiban, peer = (statistics.median(rates) for rates in zip(*rounds, strict=True))
            print(f"{size}x{size}: Kiban {kiban:.1f}/s, KataGo {peer:.1f}/s, {kiban / peer:.2f}x")


if __name__ == "__main__":
    main()
