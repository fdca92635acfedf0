"""A Kiban plugin that plays every game by flat Monte Carlo.

It tries each move in many random games, and takes the one that did best. The host supplies the
rules. kiban_sdk.py is the reference.
"""

import random

from kiban_sdk import Algorithm, Board, Line, Option, Options, Position, Search, Task, serve

# A random game that is not over after this many moves counts as a draw.
HORIZON = 200


class FlatMonteCarlo(Algorithm):
    name = "@NAME@"
    description = "Flat Monte Carlo"
    games = ("shogi", "go", "renju", "gdl")
    analyses = True
    options = (
        Option.integer("playouts", 0, 0, 10**9, "Random games a move; 0 follows the clock"),
        Option.integer("seed", 0, 0, 2**31 - 1, "Random seed; 0 differs on every run"),
    )

    def configure(self, options: Options, task: Task) -> None:
        # Import large packages and load models here. Kiban runs the top of this file at each start.
        self.playouts: int = options["playouts"]
        self.random = random.Random(options["seed"] or None)

    def search(self, position: Position, request: Search, task: Task) -> str | None:
        board = task.board(position)
        moves = [move for move in board.moves if move not in request.excluded]
        if not moves:
            return None  # The host asks its next algorithm.
        self.random.shuffle(moves)
        wins, games = dict.fromkeys(moves, 0.0), dict.fromkeys(moves, 0)

        def lines() -> list[Line]:
            rates = {move: (wins[move] + 0.5) / (games[move] + 1) for move in moves}
            best = sorted(moves, key=lambda move: -rates[move])[:10]
            return [Line([move], games[move], rates[move]) for move in best]

        # A playout has no depth, so each ply that the GUI asks for stands for 100 of them.
        asked = request.nodes or 100 * (request.depth or 0)
        played, most = 0, asked or self.playouts or float("inf")
        while played < most and not task.is_due():
            move = moves[played % len(moves)]
            wins[move] += self.playout(board, move, position.role, task)
            games[move] += 1
            played += 1
            if task.wants_report():
                task.report(lines(), nodes=played)
        task.report(lines(), nodes=played)
        return lines()[0].moves[0]

    def playout(self, board: Board, move: str, role: int, task: Task) -> float:
        """What `role` gets from one random game that begins with `move`."""
        board.make(move)
        made = 1
        while board.moves and made < HORIZON and not task.should_stop():
            board.make(self.random.choice(board.moves))
            made += 1
        reward = board.rewards[role] if board.rewards else 0.5
        board.unmake(made)
        return reward


if __name__ == "__main__":
    serve("@NAME@", "0.1.0", [FlatMonteCarlo])
