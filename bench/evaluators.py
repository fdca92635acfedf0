"""How fast an evaluator in Python is fed on 9x9 Go, and self-play beside OpenSpiel's Python MCTS.

python3 bench/evaluators.py

It needs NumPy, PyTorch and open_spiel. Both self-plays have the worked example's network with
random weights, and one core each.
"""

import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy
import pyspiel
import torch
from engine import KIBAN, running
from open_spiel.python.algorithms import mcts

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "alphazero"
ROUNDS, VISITS, PLIES = 3, 100, 40
NOTHING = """
import numpy
from kiban_sdk import *

class Nothing(Algorithm):
    name, games = "nothing", ("go",)

    def evaluate(self, batch, task):
        return numpy.ones((len(batch), batch.moves), "f"), numpy.zeros(len(batch), "f")

serve("nothing", "1", [Nothing])
"""


def new_plugin(folder: Path) -> Path:
    command = [KIBAN, "plugin", "new", str(folder), "--lang", "python", "--evaluator"]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return folder


def positions_a_second(plugin: Path, visits: int = 50_000) -> float:
    flags = ["--plugin-dir", str(plugin), "--algorithm", "puct", "--set", "evaluator=nothing"]
    flags += ["--set", f"playouts={visits}", "--set", "hash_mb=1024"]
    with running(KIBAN, *flags) as engine:
        engine.send("boardsize 9", "genmove b", "clear_board")
        for _ in range(3):
            engine.until("=")
        started = time.perf_counter()
        engine.send("genmove b")
        engine.until("=")
        return visits / (time.perf_counter() - started)


def kiban_moves_a_second(plugin: Path, out: Path) -> float:
    """It includes the start of the plugin, and writing the arrays."""
    command = [KIBAN, "selfplay", "--plugin-dir", str(plugin), "--engine", "puct,evaluator=zero"]
    command += ["--game", "go", "--games", "32", "--nodes", str(VISITS), "--max-moves", str(PLIES)]
    started = time.perf_counter()
    subprocess.run([*command, "--out", str(out)], check=True, stdout=subprocess.DEVNULL)
    games = map(json.loads, (out / "selfplay.jsonl").read_text().splitlines())
    return sum(len(game["decisions"]) for game in games) / (time.perf_counter() - started)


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


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        nothing, zero = (new_plugin(Path(temporary, name)) for name in ("nothing", "zero"))
        (nothing / "plugin.py").write_text(NOTHING)
        rate = statistics.median(positions_a_second(nothing) for _ in range(ROUNDS))
        print(f"One search with an evaluator that does nothing: {rate:,.0f} positions a second")

        shutil.copytree(EXAMPLE, zero, dirs_exist_ok=True)
        sys.path.append(str(zero))
        module = __import__("network")
        torch.save(module.Network().state_dict(), zero / "model.pt")
        network = module.load(zero / "model.pt")
        os.sched_setaffinity(0, {0})
        rounds = [
            (kiban_moves_a_second(zero, Path(temporary, str(n))), open_spiel_moves_a_second(network))
            for n in range(ROUNDS)
        ]
        ours, theirs = (statistics.median(rates) for rates in zip(*rounds, strict=True))
        print(f"Moves a second: Kiban {ours:.1f}, OpenSpiel {theirs:.1f}, {ours / theirs:.1f}x")


if __name__ == "__main__":
    main()
