"""How fast an evaluator in Python is fed on 9x9 Go, and self-play beside OpenSpiel's Python MCTS.

python3 bench/evaluators.py

It needs NumPy, PyTorch and open_spiel. Both self-plays have one core, and the worked example's
network with random weights, first in a smaller size.
"""

import json
import os
import runpy
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy
import pyspiel
import torch
from engine import KIBAN
from open_spiel.python.algorithms import mcts

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "alphazero"
ROUNDS, VISITS, PLIES = 3, 100, 60
SIZES = [(16, 1), (32, 3)]
NOTHING = """
import numpy, pathlib, time
from kiban_sdk import *

class Nothing(Algorithm):
    name, games, count, started = "nothing", ("go",), 0, None

    def evaluate(self, batch, task):
        self.count, self.started = self.count + len(batch), self.started or time.perf_counter()
        return numpy.ones((len(batch), batch.moves), "f"), numpy.zeros(len(batch), "f")

    def close(self):
        rate = self.count / (time.perf_counter() - self.started)
        pathlib.Path(__file__).with_name("rate").write_text(str(rate))

serve("nothing", "1", [Nothing])
"""


def new_plugin(folder: Path) -> Path:
    command = [KIBAN, "plugin", "new", str(folder), "--lang", "python", "--evaluator"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return folder


def positions_a_second(plugin: Path, visits: int = 50_000) -> float:
    flags = ["--plugin-dir", str(plugin), "--algorithm", "puct", "--set", "evaluator=nothing"]
    flags += ["--set", f"playouts={visits}", "--set", "hash_mb=1024"]
    script = b"boardsize 9\ngenmove b\n"
    subprocess.run([KIBAN, *flags], input=script, check=True, stdout=subprocess.DEVNULL)
    return float((plugin / "rate").read_text())


def kiban_moves_a_second(plugin: Path, out: Path) -> float:
    """The time starts once PyTorch is loaded, as OpenSpiel's does. It includes the files."""
    command = [KIBAN, "selfplay", "--plugin-dir", str(plugin), "--engine", "puct,evaluator=zero"]
    command += ["--game", "go", "--games", "32", "--nodes", str(VISITS), "--max-moves", str(PLIES)]
    subprocess.run([*command, "--out", str(out)], check=True, stdout=subprocess.DEVNULL)
    # The settings are stored when the evaluator is ready.
    times = [path.stat().st_mtime for path in [out / "selfplay.json", *out.glob("*.npz")]]
    games = map(json.loads, (out / "selfplay.jsonl").read_text().splitlines())
    return sum(len(game["decisions"]) for game in games) / (max(times) - times[0])


class OpenSpielEvaluator:
    """It runs the network once for a position, as that of OpenSpiel's AlphaZero does."""

    def __init__(self, network: Any) -> None:
        self.network = network
        self.known: dict[str, tuple[Any, float]] = {}

    def outputs(self, state: Any) -> tuple[Any, float]:
        key = state.history_str()
        if key not in self.known:
            planes = numpy.zeros((1, 12, 9, 9), numpy.uint8)
            planes[0, :4] = numpy.reshape(state.observation_tensor(), (4, 9, 9))
            priors, values = self.network.evaluate(planes)
            self.known[key] = priors[0].tolist(), values.item()
        return self.known[key]

    def evaluate(self, state: Any) -> list[float]:
        value = self.outputs(state)[1]
        return [value, -value]

    def prior(self, state: Any) -> list[tuple[int, float]]:
        priors = self.outputs(state)[0]
        return [(action, priors[action]) for action in state.legal_actions()]


def open_spiel_moves_a_second(network: Any) -> float:
    game = pyspiel.load_game("go", {"board_size": 9})
    evaluator, rule = OpenSpielEvaluator(network), mcts.SearchNode.puct_value
    bot = mcts.MCTSBot(game, 1.4, VISITS, evaluator, solve=False, child_selection_fn=rule)
    state, started = game.new_initial_state(), time.perf_counter()
    while len(state.history()) < PLIES and not state.is_terminal():
        state.apply_action(bot.step(state))
    return len(state.history()) / (time.perf_counter() - started)


def compare(plugin: Path, channels: int, blocks: int) -> list[float]:
    source = (EXAMPLE / "network.py").read_text().replace("12, 32, 3", f"12, {channels}, {blocks}")
    (plugin / "network.py").write_text(source)
    module, rounds = runpy.run_path(str(plugin / "network.py")), []
    for seed in range(ROUNDS):
        torch.manual_seed(seed)
        torch.save(module["Network"]().state_dict(), plugin / "model.pt")
        theirs = open_spiel_moves_a_second(module["load"](plugin / "model.pt"))
        with tempfile.TemporaryDirectory() as out:
            rounds.append((kiban_moves_a_second(plugin, Path(out)), theirs))
    return [statistics.median(rates) for rates in zip(*rounds, strict=True)]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        nothing, zero = (new_plugin(Path(temporary, name)) for name in ("nothing", "zero"))
        (nothing / "plugin.py").write_text(NOTHING)
        rate = statistics.median(positions_a_second(nothing) for _ in range(ROUNDS))
        print(f"One search with an evaluator that does nothing: {rate:,.0f} positions a second")

        shutil.copytree(EXAMPLE, zero, dirs_exist_ok=True)
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
        for channels, blocks in SIZES:
            ours, theirs = compare(zero, channels, blocks)
            rates = f"Kiban {ours:.1f}, OpenSpiel {theirs:.1f}, {ours / theirs:.1f}x"
            print(f"{blocks}x{channels} network, moves a second: {rates}")


if __name__ == "__main__":
    main()
