"""Learns 7x7 Go from nothing: self-play, train, match, and again. It draws the Elo in elo.png.

Usage: python learn.py RUN_FOLDER [MINUTES]
"""

import json
import math
import subprocess
import sys
import time
from pathlib import Path

import numpy
import torch
from matplotlib.figure import Figure
from network import Network
from torch.nn import functional

SIZE, VISITS, GAMES, MATCH_GAMES = 7, 24, 128, 16
GAME = ["--game", "go", "--size", str(SIZE), "--komi", "8.5", "--nodes", str(VISITS)]
OPPONENT = "uct,playouts=100"
PLUGIN = Path(__file__).resolve().parent


def kiban(command: str, model: Path, *flags: str) -> subprocess.Popen[bytes]:
    engine = ["--engine", "puct,evaluator=zero", "--set", f"zero.model={model}"]
    words = ["kiban", command, "--plugin-dir", str(PLUGIN), *GAME, *engine, *flags]
    return subprocess.Popen(words, stdout=subprocess.DEVNULL)


def self_play(model: Path, folder: Path) -> None:
    """Plays a shard of the games on each of two cores."""
    flags = ["--games", str(GAMES), "--temperature-plies", "12", "--out", str(folder)]
    shards = [kiban("selfplay", model, *flags, "--shard", f"{n}/2") for n in (1, 2)]
    if any([shard.wait() for shard in shards]):
        sys.exit("self-play failed")


def train(network: Network, optimiser: torch.optim.Optimizer, folders: list[Path]) -> None:
    """Makes one pass over the games in `folders`."""
    files = [numpy.load(path) for folder in folders for path in folder.glob("*.npz")]
    planes, policy, value = (
        torch.from_numpy(numpy.concatenate([file[name] for file in files]))
        for name in ("planes", "policy", "value")
    )
    for step, rows in enumerate(torch.randperm(len(value)).split(128)):
        # The board has eight symmetries, and each step sees one of them.
        inputs, points = planes[rows], policy[rows, :-1].reshape(-1, 1, SIZE, SIZE)
        inputs, points = (
            (it.flip(3) if step & 4 else it).rot90(step % 4, (2, 3)) for it in (inputs, points)
        )
        logits, values = network(inputs)
        wanted = torch.cat([points.flatten(1), policy[rows, -1:]], 1)
        loss = functional.cross_entropy(logits, wanted) + functional.mse_loss(values, value[rows])
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()


def elo(model: Path, folder: Path) -> float:
    """The lead over the opponent. One draw is added, so that a clean sweep has a finite rating."""
    flags = ["--engine", OPPONENT, "--games", str(MATCH_GAMES), "--concurrency", "2"]
    if kiban("match", model, *flags, "--out", str(folder)).wait():
        sys.exit("the match failed")
    result = json.loads((folder / "summary.json").read_text())["pairings"][0]
    return 400 * math.log10((result["wins"] + 0.5) / (result["losses"] + 0.5))


def main(run: Path, minutes: float) -> None:
    run.mkdir()
    network, start = Network(), time.monotonic()
    optimiser = torch.optim.AdamW(network.parameters(), lr=2e-3)
    model = run / "model-0.pt"
    torch.save(network.state_dict(), model)
    folders: list[Path] = []
    ratings: dict[float, float] = {}
    while time.monotonic() - start < 60 * minutes:
        folders.append(run / f"games-{len(folders)}")
        self_play(model, folders[-1])
        train(network, optimiser, folders[-4:])
        model = run / f"model-{len(folders)}.pt"
        torch.save(network.state_dict(), model)
        rating, now = elo(model, run / f"match-{len(folders)}"), (time.monotonic() - start) / 60
        print(f"{now:4.1f} minutes: {model} is {rating:+.0f} Elo from {OPPONENT}", flush=True)
        ratings[now] = rating
        figure = Figure()
        axes = figure.add_subplot(xlabel="Minutes", ylabel=f"Elo over {OPPONENT}")
        axes.plot(list(ratings), list(ratings.values()), marker="o")
        figure.savefig(run / "elo.png")
    print(f"To play it, copy {model} to {PLUGIN / 'model.pt'}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else 20)
