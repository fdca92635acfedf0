"""Compares Kiban with a YaneuraOu that is built for one architecture, on a random network.

python3 bench/shogi_networks.py PEER ARCHITECTURE POSITIONS

ARCHITECTURE is the name that PEER was built with, such as SFNN_halfka2_1024_7_64_k3k3 or
halfkpvm_256x2_32_32. POSITIONS has an SFEN in the first column of each line. With a folder as a
fourth argument, the network stays there, for example for bench/shogi.py.
"""

import math
import random
import re
import struct
import sys
import tempfile
from pathlib import Path
from typing import BinaryIO

from engine import KIBAN, running
from shogi import prepare

# Each feature set's number of features, and its hash.
FEATURES = {
    "kp": (1710, 0x3F5717FF),
    "ka2": (1791, 0x97D5765E),
    "halfkp": (125_388, 0x5D69D5B8),
    "halfkpe9": (1_128_492, 0x5D69D5B8),
    "halfkpvm": (69_660, 0x0B6B1D9A),
    "halfka1": (138_510, 0x5F134CB8),
    "halfkahm1": (76_950, 0x7F134CB8),
    "halfka2": (131_949, 0x5F234CB8),
    "halfkahm2": (73_305, 0x7F234CB8),
}
RANDOM = random.Random(1)


def words(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}I", *(number % 2**32 for number in numbers))


def small(count: int, most: int, modulus: int = 256) -> bytes:
    """Numbers from -most to most, a byte each. With a modulus of 128 they are in LEB128."""
    table = bytes((byte % (2 * most + 1) - most) % modulus for byte in range(256))
    return RANDOM.randbytes(count).translate(table)


def write_stack(file: BinaryIO, sizes: list[tuple[int, int]]) -> None:
    for inputs, outputs in sizes:
        file.write(words(*(RANDOM.randint(-2000, 4000) for _ in range(outputs))))
        file.write(small(outputs * math.ceil(inputs / 32) * 32, 8 if inputs > 128 else 40))


def write_plain(file: BinaryIO, name: str) -> None:
    features, width, _, first, second = re.split("[_x-]", name)
    (count, mark), both = FEATURES[features], 2 * int(width)
    sizes = [(both, int(first)), (int(first), int(second)), (int(second), 1)]
    layers = 0xEC42E90D ^ both
    for _, outputs in sizes:
        layers = (0xCC03DAE4 + outputs) ^ (layers >> 1) ^ (layers << 31)
        layers = (layers + (0x538D24C7 if outputs > 1 else 0)) % 2**32
    file.write(words(0x7AF32F16, mark ^ both ^ layers, 0, mark ^ both))
    signs = bytes(255 * (byte > 127) for byte in range(256))
    for _ in range(count + 1):
        row = bytearray(both)
        row[::2] = small(both // 2, 15)
        row[1::2] = row[::2].translate(signs)
        file.write(row)
    file.write(words(layers))
    write_stack(file, sizes)


def write_sfnn(file: BinaryIO, name: str) -> None:
    _, features, *rest = name.split("_")
    width, first, second = map(int, rest[:3])
    stacks = math.prod(int(count) for count in re.findall(r"_(?:hand|progress)(\d+)", name))
    stacks *= math.prod(int(count) ** 2 for count in re.findall(r"_k(\d+)k", name))
    description = f"Network={name.upper()}{{LayerStack={stacks}}}".encode()
    file.write(words(0x7AF32F16, 0x3C203B32, len(description)) + description + words(0x5F134AB8))
    for rows in (1, FEATURES[features][0]):
        file.write(b"COMPRESSED_LEB128" + words(rows * width))
        file.writelines(small(width, 15, 128) for _ in range(rows))
    if "progress" in name:
        file.write(words(0x6F50524F, *(RANDOM.randint(-20_000, 20_000) for _ in range(125_389))))
    for _ in range(stacks):
        file.write(words(0x6333718A))
        write_stack(file, [(width, math.ceil(first / 8) * 8), (2 * first, second), (second, 1)])


def values(program: str, command: str, folder: str, sfens: list[str]) -> list[int]:
    with running(program) as engine:
        prepare(engine, {"EvalDir": folder, "FV_SCALE": "4", "Threads": "1", "USI_Hash": "16"})
        found = []
        for sfen in sfens:
            engine.send(f"position sfen {sfen}", command)
            found.append(int(engine.until("eval =")[-1].split()[-1]))
    return found


def main() -> None:
    peer, name, path, *kept = sys.argv[1:]
    sfens = [line.split("\t")[0] for line in Path(path).read_text().splitlines() if "/" in line]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(kept[0] if kept else scratch).resolve()
        with (folder / "nn.bin").open("xb") as file:
            (write_sfnn if name.upper().startswith("SFNN") else write_plain)(file, name.lower())
        theirs = values(peer, "e", str(folder), sfens)
        ours = values(KIBAN, "eval", str(folder), sfens)
    equal = sum(one == other for one, other in zip(ours, theirs, strict=True))
    print(f"{name}: {equal} of {len(sfens)} values are equal, and {len(set(ours))} are distinct")


if __name__ == "__main__":
    main()
