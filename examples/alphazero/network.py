"""A residual network for Go. It has only convolutions and means, so it takes any board size."""

from pathlib import Path

import numpy
import torch
from torch import Tensor, nn

PLANES, CHANNELS, BLOCKS = 12, 32, 3


def convolution(inputs: int) -> nn.Module:
    return nn.Sequential(nn.Conv2d(inputs, CHANNELS, 3, padding=1), nn.BatchNorm2d(CHANNELS))


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = convolution(PLANES)
        self.blocks = nn.ModuleList(
            nn.Sequential(convolution(CHANNELS), nn.ReLU(), convolution(CHANNELS))
            for _ in range(BLOCKS)
        )
        self.points = nn.Conv2d(CHANNELS, 1, 1)
        self.pass_and_value = nn.Sequential(nn.Linear(CHANNELS, 32), nn.ReLU(), nn.Linear(32, 2))
        self.to(memory_format=torch.channels_last)

    def forward(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        """The logits of the points and the pass, and the values from -1 to 1."""
        inputs = planes.float().contiguous(memory_format=torch.channels_last)
        inputs[:, -2:] /= 16  # The last two planes count the komi in half points.
        trunk = self.first(inputs).relu()
        for block in self.blocks:
            trunk = (trunk + block(trunk)).relu()
        passes, values = self.pass_and_value(trunk.mean((2, 3))).split(1, 1)
        return torch.cat([self.points(trunk).flatten(1), passes], 1), values[:, 0].tanh()

    def evaluate(self, planes: memoryview) -> tuple[Tensor, Tensor]:
        with torch.inference_mode():
            logits, values = self(torch.from_numpy(numpy.asarray(planes)))
            return logits.softmax(1), values


def load(path: Path) -> Network:
    torch.set_num_threads(1)
    network = Network()
    network.load_state_dict(torch.load(path))
    return network.eval()
