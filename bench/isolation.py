"""What a plugin's own process costs, beside the same library inside Kiban.

python3 bench/isolation.py
"""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from engine import KIBAN, Engine, running

ROUNDS = 7


def seconds(engine: Engine, *commands: str) -> float:
    started = time.perf_counter()
    engine.send(*commands)
    engine.until("bestmove")
    return time.perf_counter() - started


def move(engine: Engine) -> float:
    """A search that has nothing to do, since only one move is legal."""
    engine.send("position sfen 8k/9/9/9/9/9/9/1r7/K8 b - 1")
    return statistics.median(seconds(engine, "go nodes 1") for _ in range(300))


def stop(engine: Engine) -> float:
    delays = []
    for _ in range(20):
        engine.send("position startpos", "go infinite")
        time.sleep(0.01)
        delays.append(seconds(engine, "stop"))
    return statistics.median(delays)


def playouts(engine: Engine) -> float:
    return seconds(engine, "position startpos", "go nodes 100")


def measure(work: Callable[[Engine], float], folder: Path, in_process: str) -> float:
    flags = ["--plugin-dir", str(folder), "--set", f"plugins.in_process={in_process}"]
    with running(KIBAN, *flags, "--algorithm", "flat", "--set", "clock.move_time=1h") as engine:
        engine.send("isready")
        engine.until("readyok")
        return 1000 * work(engine)


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, "flat")
        for command in (
            [KIBAN, "plugin", "new", str(folder), "--lang", "c"],
            ["make", "-C", str(folder)],
        ):
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        for name, work in ("a move", move), ("a stop", stop), ("100 playouts", playouts):
            rounds = [[measure(work, folder, it) for it in ("flat", "")] for _ in range(ROUNDS)]
            inside, apart = (statistics.median(times) for times in zip(*rounds, strict=True))
            print(f"{name}: {inside:.3f} ms inside, {apart:.3f} ms apart, {apart / inside:.2f}x")


if __name__ == "__main__":
    main()
