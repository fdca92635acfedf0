"""Kiban beside KataGo on one network: how far their outputs differ, and how long a game takes.

python3 bench/go_analysis.py KATAGO NETWORK GAME.sgf [VISITS]

The game is on 19x19. Without VISITS, only the outputs are compared.
"""

import json
import re
import sys
import tempfile
import time
from pathlib import Path

from engine import KIBAN, running

CONFIG = """
logAllGTPCommunication = false
logSearchInfo = false
logToStderr = false
rules = chinese
numSearchThreads = 1
numAnalysisThreads = 2
numEigenThreadsPerModel = 2
nnMaxBatchSize = 1
nnCacheSizePowerOfTwo = 18
"""
FIELDS = ["whiteWin", "whiteLead", "policy", "whiteOwnership"]


def outputs(command: list[str], moves: list[list[str]]) -> dict[str, list[float]]:
    """What the network says of every twentieth position."""
    found: dict[str, list[float]] = {}
    with running(*command) as engine:
        engine.send("komi 7.5")
        for ply, move in enumerate(moves):
            engine.send(f"play {' '.join(move)}")
            if ply % 20 == 10:
                engine.send("kata-raw-nn 0", "1 name")
                for word in " ".join(engine.until("=1")).split():
                    if re.fullmatch(r"[a-z]\w+", word):
                        numbers = found.setdefault(word, [])
                    elif re.fullmatch(r"-?\d+\.\d+", word):
                        numbers.append(float(word))
    return found


def seconds(command: list[str], moves: list[list[str]], visits: int) -> float:
    """The time for every turn of the game, once the network is loaded."""
    game = {"id": "game", "rules": "chinese", "boardXSize": 19, "boardYSize": 19, "moves": moves}
    with running(*command) as engine:
        engine.send(json.dumps(game | {"maxVisits": 1}))
        engine.until("{")
        started, turns = time.perf_counter(), list(range(len(moves)))
        engine.send(json.dumps(game | {"maxVisits": visits, "analyzeTurns": turns}))
        for _ in turns:
            engine.until("{")
        return time.perf_counter() - started


def main() -> None:
    katago, network, record, *visits = sys.argv[1:]
    nodes = re.findall(r";\s*([BW])\[([a-s])([a-s])]", Path(record).read_text(encoding="latin-1"))
    moves = [[c, f"{'ABCDEFGHJKLMNOPQRST'[ord(x) - 97]}{116 - ord(y)}"] for c, x, y in nodes]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "both.cfg").write_text(CONFIG)
        flags = ["-model", network, "-config", f"{folder}/both.cfg"]
        ours, theirs = (outputs([it, "gtp", *flags], moves) for it in (KIBAN, katago))
        for field in FIELDS:
            gaps = (abs(a - b) for a, b in zip(ours[field], theirs[field], strict=True))
            print(f"{field} differs by at most {max(gaps):.4f}")
        for count in map(int, visits):
            own, peer = (seconds([it, "analysis", *flags], moves, count) for it in (KIBAN, katago))
            print(f"{len(moves)} turns: Kiban {own:.1f} s, KataGo {peer:.1f} s, {peer / own:.1f}x")


if __name__ == "__main__":
    main()
