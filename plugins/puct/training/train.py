"""Teaches a small Go network the labels of a larger one, on a GPU if there is one.

Run it again with the same arguments to go on from its checkpoint, which lies beside the network.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from network import Network, Output
from rows import HELD_OUT, Batch, Rows, read_folders
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, huber_loss

CHECKPOINT_VERSION = 1
# A batch has as many points as this many positions of 19x19, on any board.
BATCH = 32
STEPS_BETWEEN_CHECKPOINTS = 500
# The share of a policy's target that goes to the move that a person played.
PLAYED_SHARE = 0.2
MOMENTUM = 0.95
WEIGHT_DECAY = 0.05


def losses(output: Output, batch: Batch) -> dict[str, Tensor]:
    """The terms of the loss, each with its weight. The policy's is a relative entropy."""

    def relative_entropy(logits: Tensor, target: Tensor) -> Tensor:
        return (torch.xlogy(target, target) - target * logits.log_softmax(1)).sum(1).mean()

    logits = output.policy.masked_fill(batch.policy == 0, -1e4)
    played = PLAYED_SHARE * batch.played * (batch.policy > 0)
    # A flattened policy shows how the unlikely moves rank, which the plain one hardly does.
    flattened = batch.policy ** (1 / 3)
    win, loss, score, deviation, lead, _ = batch.values.unbind(1)
    results = torch.stack([win, loss, (1 - win - loss).clamp(min=0)], dim=1)
    return {
        "policy": relative_entropy(logits, played + (1 - played.sum(1, True)) * batch.policy),
        "flattened": 4 * relative_entropy(logits / 3, flattened / flattened.sum(1, True)),
        "result": 1.5 * relative_entropy(output.results, results),
        "lead": 0.012 * huber_loss(output.lead, lead, delta=4),
        "score": 0.003 * huber_loss(output.score, score, delta=4),
        "deviation": 0.003 * huber_loss(output.deviation, deviation, delta=4),
        "ownership": 6
        * binary_cross_entropy_with_logits(2 * output.ownership, (1 + batch.ownership) / 2),
    }


def orthogonalised(update: Tensor) -> Tensor:
    """Muon's step (Jordan and others, 2024): the update with its singular values brought near 1."""
    matrix = update.flatten(1)
    matrix = matrix / (matrix.norm() + 1e-9)
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = 3.4445 * matrix + (-4.7750 * gram + 2.0315 * gram @ gram) @ matrix
    return matrix.view(update.shape)


class Trainer:
    """Muon moves the convolutions of the blocks, and Adam the rest."""

    def __init__(self, network: Network, device: torch.device) -> None:
        self.network, self.device, self.step = network, device, 0
        network.to(device, memory_format=torch.channels_last)  # type: ignore[call-overload, unused-ignore]
        self.kernels = [it for it in network.blocks.parameters() if it.dim() == 4]
        self.momenta = [torch.zeros_like(kernel) for kernel in self.kernels]
        others = [it for it in network.parameters() if all(it is not k for k in self.kernels)]
        self.adam = torch.optim.AdamW(others, betas=(0.9, 0.98), fused=True)

    def run(self, batch: Batch) -> Output:
        with torch.autocast(self.device.type, torch.bfloat16):
            output: Output = self.network(batch.planes, batch.globals)
        return output

    def learn(self, batch: Batch, rate: float) -> None:
        self.network.zero_grad()
        torch.autograd.backward(torch.stack([*losses(self.run(batch), batch).values()]).sum())
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 5.0)
        self.adam.param_groups[0]["lr"] = rate / 5
        self.adam.step()
        with torch.no_grad():
            for kernel, momentum in zip(self.kernels, self.momenta, strict=True):
                assert kernel.grad is not None
                momentum.lerp_(kernel.grad, 1 - MOMENTUM)
                update = orthogonalised(kernel.grad.lerp(momentum, MOMENTUM))
                kernel.mul_(1 - WEIGHT_DECAY * rate).sub_(update, alpha=rate)
        self.step += 1

    @torch.no_grad()
    def measure(self, rows: Rows) -> str:
        batch = rows.batch(np.arange(0, len(rows.rows), HELD_OUT)[:256], self.device)
        output = self.run(batch)
        terms = " ".join(f"{name} {it:.3f}" for name, it in losses(output, batch).items())
        return f"{terms}, lead off by {(output.lead - batch.values[:, 4]).abs().mean():.1f}"

    def save(self, path: Path) -> None:
        state = [self.step, self.network.state_dict(), self.momenta, self.adam.state_dict()]
        torch.save({"version": CHECKPOINT_VERSION, "state": state}, path.with_suffix(".part"))
        path.with_suffix(".part").replace(path)

    def load(self, path: Path) -> None:
        stored = torch.load(path, self.device)
        if stored["version"] != CHECKPOINT_VERSION:
            raise SystemExit(f"{path} has version {stored['version']}, which is not known here")
        self.step, weights, self.momenta, adam = stored["state"]
        self.network.load_state_dict(weights)
        self.adam.load_state_dict(adam)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="what label_positions wrote")
    parser.add_argument("--out", type=Path, required=True, help="the network, such as go.bin.gz")
    parser.add_argument("--start", type=Path, help="a network of this shape to go on from")
    parser.add_argument("--blocks", type=int, default=6)
    parser.add_argument("--channels", type=int, default=64)
    parser.add_argument("--steps", type=int, required=True, help="in all, with earlier runs")
    parser.add_argument("--pause", type=int, help="a step at which to stop for now")
    parser.add_argument("--cooling", type=int, default=0, help="last steps, over which rate falls")
    parser.add_argument("--rate", type=float, default=0.006)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    torch.set_num_threads(args.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(1)
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    network = Network(args.blocks, args.channels)
    if args.start:
        network.load(args.start)
    trainer = Trainer(network, device)
    checkpoint = args.out.with_name(args.out.name + ".checkpoint")
    if checkpoint.exists():
        trainer.load(checkpoint)
    rng, started = np.random.default_rng(trainer.step), time.process_time()
    last = args.pause or args.steps
    while trainer.step < last:
        # Labelling may go on meanwhile, so the folders are read again.
        sizes = read_folders(args.folders)
        points = np.array([len(rows.rows) * rows.area for rows in sizes])
        for _ in range(min(STEPS_BETWEEN_CHECKPOINTS, last - trainer.step)):
            rows = sizes[rng.choice(len(sizes), p=points / points.sum())]
            chosen = rng.integers(1, len(rows.rows), BATCH * 361 // rows.area)
            chosen -= chosen % HELD_OUT == 0
            left = (args.steps - trainer.step) / max(args.cooling, 1)
            trainer.learn(rows.batch(chosen, device), args.rate * min(1, trainer.step / 50, left))
        trainer.save(checkpoint)
        trainer.network.save(args.out)
        seconds, largest = time.process_time() - started, sizes[points.argmax()]
        print(f"step {trainer.step}, {seconds:.0f} s: {trainer.measure(largest)}", flush=True)


if __name__ == "__main__":
    main()
