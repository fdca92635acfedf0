"""The positions that the example `label_positions` writes, as batches to learn from.

`9.rows-v1` holds the positions of 9x9. A row is little-endian floats, all for the side to move: the
chances of a win and of a loss, the score's mean and deviation, the lead, the place of the move that
a person played or -1, the 19 global features, each point's 22 features as the bits of a whole
number, each point's owner, and each point's prior and then the pass's. An illegal move has prior 0.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import torch
from torch import Tensor

POINT_FEATURES = 22
GLOBAL_FEATURES = 19
VALUES = 6
# One row in this many is kept out of training, to measure it by.
HELD_OUT = 256


@dataclass
class Batch:
    planes: Tensor
    globals: Tensor
    values: Tensor
    ownership: Tensor
    policy: Tensor
    # 1 at the move that a person played, if any did.
    played: Tensor


class Rows:
    """The positions of one board size."""

    def __init__(self, path: Path) -> None:
        self.side = int(path.stem)
        self.area = self.side**2
        width = VALUES + GLOBAL_FEATURES + 3 * self.area + 1
        self.rows = np.memmap(path, "<f4", "r", shape=(path.stat().st_size // 4 // width, width))
        grid = np.arange(self.area).reshape(self.side, self.side)
        turned = [np.rot90(board, turns) for board in (grid, grid.T) for turns in range(4)]
        self.symmetries = torch.tensor(np.array([[*it.ravel(), self.area] for it in turned]))

    def batch(self, chosen: npt.NDArray[np.int64], device: torch.device) -> Batch:
        """The rows `chosen`, each turned and mirrored at random."""
        parts = [VALUES, GLOBAL_FEATURES, self.area, self.area, self.area + 1]
        rows = torch.from_numpy(self.rows[chosen]).to(device)
        values, globals_, points, ownership, policy = rows.split(parts, dim=1)
        order = self.symmetries[torch.randint(8, (len(rows),))].to(device)
        bits = points.int().gather(1, order[:, :-1]).view(-1, self.side, self.side, 1)
        planes = (bits >> torch.arange(POINT_FEATURES, device=device, dtype=torch.int32)) & 1
        return Batch(
            planes=planes.float().permute(0, 3, 1, 2),
            globals=globals_,
            values=values,
            ownership=ownership.gather(1, order[:, :-1]),
            policy=policy.gather(1, order),
            played=(order == values[:, 5:6]).float(),
        )


def read_folders(folders: list[Path]) -> list[Rows]:
    found = [Rows(path) for folder in folders for path in sorted(folder.glob("*.rows-v1"))]
    return [rows for rows in found if len(rows.rows) > 8 * HELD_OUT]
