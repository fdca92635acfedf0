"""The built-in network: a small residual trunk, saved in format 8 of KataGo's files.

It has no batch normalisation, which would take a third of a step on a CPU. The format has biases
only in its normalisations, so each is saved as one that does nothing but add.
"""

import gzip
import io
from dataclasses import dataclass
from pathlib import Path

import torch
from rows import GLOBAL_FEATURES, POINT_FEATURES
from torch import Tensor, nn
from torch.nn.functional import relu, softplus

# The channels of the heads, and those of a block that are pooled over the board.
HEAD = 16
POOLED = 16
VALUE_HIDDEN = 64
# The format's unit of scores, in points.
SCORE_UNIT = 20


@dataclass
class Output:
    policy: Tensor
    results: Tensor
    score: Tensor
    deviation: Tensor
    lead: Tensor
    ownership: Tensor


def convolution(inputs: int, outputs: int, side: int, gain: float, bias: bool = True) -> nn.Conv2d:
    layer = nn.Conv2d(inputs, outputs, side, padding=side // 2, bias=bias)
    nn.init.normal_(layer.weight, std=gain / (inputs * side * side) ** 0.5)
    if layer.bias is not None:
        nn.init.zeros_(layer.bias)
    return layer


def pool(planes: Tensor, for_value: bool = False) -> Tensor:
    size, mean = (planes.shape[2] - 14) / 10, planes.mean((2, 3))
    third = mean * (size * size - 0.1) if for_value else planes.amax((2, 3))
    return torch.cat([mean, mean * size, third], dim=1)


class Writer:
    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def words(self, *words: object) -> None:
        self.parts.append(" ".join(map(str, words)).encode() + b"\n")

    def floats(self, numbers: Tensor) -> None:
        # Half of each float's bits are dropped, so that gzip halves the file.
        rounded = numbers.detach().cpu().half().float().contiguous()
        self.parts.append(b"@BIN@" + rounded.numpy().astype("<f4").tobytes() + b"\n")

    def convolution(self, weight: Tensor) -> None:
        outputs, inputs, side, _ = weight.shape
        self.words("conv", side, side, inputs, outputs, 1, 1)
        self.floats(weight.permute(2, 3, 1, 0))

    def dense(self, layer: nn.Linear) -> None:
        self.words("dense", layer.in_features, layer.out_features)
        self.floats(layer.weight.T)
        if layer.bias is not None:
            self.words("bias", layer.out_features)
            self.floats(layer.bias)

    def shifted_relu(self, bias: Tensor | None) -> None:
        assert bias is not None
        self.words("norm", len(bias), 1e-20, 0, 1)
        for numbers in (torch.zeros_like(bias), torch.ones_like(bias), bias):
            self.floats(numbers)
        self.words("relu")


class Reader(Writer):
    """Takes a `Writer`'s steps through a saved file, and copies its numbers into the layers."""

    def __init__(self, path: Path) -> None:
        self.file = io.BytesIO(gzip.decompress(path.read_bytes()))

    def words(self, *words: object) -> None:
        if self.file.readline().decode().split() != [str(word) for word in words]:
            raise SystemExit("the network to start from has another shape")

    def floats(self, numbers: Tensor) -> None:
        marked = self.file.read(len("@BIN@") + 4 * numbers.numel() + len("\n"))
        stored = torch.frombuffer(bytearray(marked[len("@BIN@") : -1]), dtype=torch.float32)
        numbers.detach().copy_(stored.view(numbers.shape))


class Pooling(nn.Module):
    """A convolution whose channels are shifted by what the whole board shows in further ones."""

    def __init__(self, inputs: int, outputs: int, side: int) -> None:
        super().__init__()
        self.outputs = outputs
        self.first = convolution(inputs, outputs + POOLED, side, 1.2)
        self.shifts = nn.Linear(3 * POOLED, outputs, bias=False)

    def forward(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        regular, unpooled = self.first(planes).split([self.outputs, POOLED], dim=1)
        pooled = pool(relu(unpooled))
        return relu(regular + self.shifts(pooled)[:, :, None, None]), pooled

    def write(self, out: Writer) -> None:
        assert self.first.bias is not None
        out.convolution(self.first.weight[: self.outputs])
        out.convolution(self.first.weight[self.outputs :])
        out.shifted_relu(self.first.bias[self.outputs :])
        out.dense(self.shifts)
        out.shifted_relu(self.first.bias[: self.outputs])


class Block(nn.Module):
    def __init__(self, channels: int, pools: bool) -> None:
        super().__init__()
        width = channels - POOLED * pools
        self.first = Pooling(channels, width, 3) if pools else convolution(channels, width, 3, 1.2)
        self.last = convolution(width, channels, 3, 0.2)

    def forward(self, trunk: Tensor) -> Tensor:
        inner = self.first(relu(trunk))
        added: Tensor = self.last(inner[0] if isinstance(inner, tuple) else inner.relu_())
        return added.add_(trunk)

    def write(self, out: Writer, trunk_bias: Tensor) -> None:
        """`trunk_bias` is the sum of the biases that the trunk has had."""
        out.words("gpool_block" if isinstance(self.first, Pooling) else "ordinary_block", "block")
        out.shifted_relu(trunk_bias)
        if isinstance(self.first, Pooling):
            self.first.write(out)
        else:
            out.convolution(self.first.weight)
            out.shifted_relu(self.first.bias)
        out.convolution(self.last.weight)


class Network(nn.Module):
    def __init__(self, blocks: int, channels: int) -> None:
        super().__init__()
        self.stem = convolution(POINT_FEATURES, channels, 3, 1.5)
        self.globals = nn.Linear(GLOBAL_FEATURES, channels, bias=False)
        # A feature that no position has had then changes nothing.
        nn.init.zeros_(self.globals.weight)
        self.blocks = nn.Sequential(*(Block(channels, it % 3 == 2) for it in range(blocks)))
        self.policy = Pooling(channels, 2 * HEAD, 1)
        self.points = convolution(2 * HEAD, 1, 1, 0.3, bias=False)
        self.passes = nn.Linear(3 * POOLED, 1, bias=False)
        self.value = convolution(channels, 2 * HEAD, 1, 1.0)
        self.hidden = nn.Linear(6 * HEAD, VALUE_HIDDEN)
        self.results = nn.Linear(VALUE_HIDDEN, 3)
        self.scores = nn.Linear(VALUE_HIDDEN, 4)
        self.ownership = convolution(2 * HEAD, 1, 1, 0.3, bias=False)

    def forward(self, planes: Tensor, globals_: Tensor) -> Output:
        tip = relu(self.blocks(self.stem(planes) + self.globals(globals_)[:, :, None, None]))
        (policy, pooled), value = self.policy(tip), self.value(tip).relu_()
        points, ownership = self.points(policy).flatten(1), self.ownership(value).flatten(1)
        with torch.autocast(tip.device.type, enabled=False):
            hidden = relu(self.hidden(pool(value.float(), for_value=True)))
            scores = self.scores(hidden)
            return Output(
                policy=torch.cat([points.float(), self.passes(pooled.float())], dim=1),
                results=self.results(hidden),
                score=SCORE_UNIT * scores[:, 0],
                deviation=SCORE_UNIT * softplus(scores[:, 1]),
                lead=SCORE_UNIT * scores[:, 2],
                ownership=ownership.float(),
            )

    def trunk_biases(self) -> list[Tensor]:
        lasts = [block.last for block in self.blocks if isinstance(block, Block)]
        return [layer.bias.detach() for layer in [self.stem, *lasts] if layer.bias is not None]

    def save(self, path: Path) -> None:
        out = Writer()
        self.write(out, torch.stack(self.trunk_biases()).cumsum(0))
        path.write_bytes(gzip.compress(b"".join(out.parts), mtime=0))

    def load(self, path: Path) -> None:
        sums = torch.zeros(len(self.blocks) + 1, self.stem.out_channels)
        self.write(Reader(path), sums)
        for bias, own in zip(
            self.trunk_biases(), sums.diff(dim=0, prepend=0 * sums[:1]), strict=True
        ):
            bias.copy_(own)

    def write(self, out: Writer, bias_sums: Tensor) -> None:
        blocks, channels = len(self.blocks), self.stem.out_channels
        out.words(f"kiban-b{blocks}c{channels}", 8, POINT_FEATURES, GLOBAL_FEATURES)
        out.words("trunk", blocks, channels, channels, channels - POOLED, POOLED, POOLED)
        out.convolution(self.stem.weight)
        out.dense(self.globals)
        for block, trunk_bias in zip(self.blocks, bias_sums[:-1], strict=True):
            assert isinstance(block, Block)
            block.write(out, trunk_bias)
        out.shifted_relu(bias_sums[-1])
        out.words("policy")
        self.policy.write(out)
        out.convolution(self.points.weight)
        out.dense(self.passes)
        out.words("value")
        out.convolution(self.value.weight)
        out.shifted_relu(self.value.bias)
        out.dense(self.hidden)
        out.words("relu")
        out.dense(self.results)
        out.dense(self.scores)
        out.convolution(self.ownership.weight)
