"""Write a Kiban plugin in Python 3.10 or later. SPDX-License-Identifier: MIT OR Apache-2.0

Subclass `Algorithm`, override what it can do, and pass the class to `serve`. This file speaks
version 1 of Kiban's pipe protocol, and needs nothing but the standard library. Whatever the plugin
prints goes to standard error.
"""

from __future__ import annotations

import array
import base64
import itertools
import json
import math
import os
import queue
import sys
import threading
import time
import traceback
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Literal

# Each option's value by name: a bool, an int, a float, a str, or for a path a Path or None.
Options = dict[str, Any]
# A NumPy array, a PyTorch tensor, or a list of numbers or of such lists.
Numbers = Any
_Message = dict[str, Any]


class Refusal(Exception):
    """Ends a call with this message. Any other exception is a bug, and shows its traceback."""


class IllegalMove(ValueError):
    """The rules refuse a move or a position."""


@dataclass(frozen=True)
class Option:
    """It becomes a config key, a USI option and a GTP setting.

    Options that mean the same share a name: threads, hash_mb, seed, playouts, nodes, model.
    """

    name: str
    default: str
    help: str
    type: str
    min: float | None = None
    max: float | None = None
    choices: Sequence[str] = ()

    @staticmethod
    def switch(name: str, default: bool, help: str) -> Option:
        return Option(name, str(default).lower(), help, "bool")

    @staticmethod
    def integer(name: str, default: int, least: int, most: int, help: str) -> Option:
        return Option(name, str(default), help, "int", least, most)

    @staticmethod
    def number(name: str, default: float, least: float, most: float, help: str) -> Option:
        return Option(name, str(default), help, "float", least, most)

    @staticmethod
    def choice(name: str, choices: Sequence[str], help: str) -> Option:
        """The first choice is the default."""
        return Option(name, choices[0], help, "choice", choices=choices)

    @staticmethod
    def text(name: str, default: str, help: str) -> Option:
        return Option(name, default, help, "string")

    @staticmethod
    def path(name: str, help: str) -> Option:
        return Option(name, "", help, "path")

    def _value(self, text: str) -> Any:
        if self.type == "bool":
            return text == "true"
        if self.type == "path":
            return Path(text) if text else None
        return {"int": int, "float": float}.get(self.type, str)(text)


@dataclass(frozen=True)
class Command:
    """A command of the algorithm's own. GTP offers it under exactly this name."""

    name: str
    label: str
    # What a GUI should ask for, each one of: point, points, player, text, path.
    arguments: Sequence[str] = ()
    shows: Literal["nothing", "text", "points", "labels"] = "text"


@dataclass(frozen=True)
class Position:
    """A start and the moves from it.

    game    setup                                        a move
    shogi   an SFEN                                      7g7f  8h2b+  P*5e  win
    go      size=9x9 komi=7.5 handicap=0 turn=b ...      D4  pass  b:D4 (out of turn)
    renju   size=15x15 rule=renju turn=b ...             h8
    gdl     the rulesheet                                a term; in `moves`, a joint move
    """

    game: str
    setup: str
    moves: list[str]
    # Whom the request is for: 0 Black, 1 White, or a GDL role's index.
    role: int


@dataclass(frozen=True)
class Search:
    """A request for a move. Pondering and analysis go on until `Task.is_due`."""

    mode: Literal["play", "ponder", "analyse"]
    may_resign: bool
    # Go: capture the dead stones before passing.
    cleanup: bool
    # The GUI wants this many exact lines.
    lines: int
    depth: int | None
    nodes: int | None
    # Moves not to choose.
    excluded: list[str]


@dataclass(frozen=True)
class Line:
    """A candidate move and its continuation, valued for the side to move. Rates are 0 to 1."""

    moves: Sequence[str]
    visits: int = 0
    win_rate: float | None = None
    prior: float | None = None
    centipawns: int | None = None
    # The plies to a proved win; negative for a loss.
    mate: int | None = None

    def _message(self) -> _Message:
        """A network may give a fraction for a whole number, or NaN, which is left out."""
        counts = {"visits": self.visits, "centipawns": self.centipawns, "mate": self.mate}
        rates = {"win_rate": self.win_rate, "prior": self.prior}
        given = {key: float(it) for key, it in (counts | rates).items() if it is not None}
        known = {key: it for key, it in given.items() if math.isfinite(it)}
        whole = {key: round(min(max(known[key], -1e9), 1e9)) for key in counts if key in known}
        for key in rates:
            if not -0.01 <= known.get(key, 0) <= 1.01:
                raise ValueError(f"{key} is {known[key]}, and must be from 0 to 1")
        moves = [self.moves] if isinstance(self.moves, str) else self.moves
        return {"moves": [str(move) for move in moves], **known, **whole}


@dataclass(frozen=True)
class Solution:
    """Say `mate`, `nomate` and `optimal` only when they are proved."""

    result: Literal["mate", "nomate", "unknown"]
    line: Sequence[str] = ()
    optimal: bool = False
    nodes: int = 0
    # The plies of the solution, if not those of `line`.
    length: int | None = None
    # Fields that join the result in JSON, the solution for a person, and the same as a page.
    details: dict[str, Any] = field(default_factory=dict)
    text: str | None = None
    html: str | None = None
    # With `unknown`, what ended the search: time, memory, or a noun of your own.
    ran_out: str | None = None


@dataclass(frozen=True)
class Batch:
    """Positions for an evaluator. The manual's page "Planes and move indexes" describes them."""

    # Bytes by position, plane, row and column. `numpy.asarray` takes them without a copy.
    planes: memoryview
    # The length of a position's priors.
    moves: int
    # The version of the planes and the indexes.
    encoding: int

    def __len__(self) -> int:
        return len(self.planes)


class Board:
    """A game in progress under the host's rules. Each `make` is a message to the host."""

    def __init__(self, host: _Host, position: Position) -> None:
        self._host, self._number, self._taken_back = host, host.take_board_number(), 0
        self._states = [host.ask_rules(board=self._number, open=asdict(position))]

    def __del__(self) -> None:
        self._host.free_boards.append(self._number)

    @property
    def moves(self) -> list[str]:
        """The legal moves, of which there are none once the game is over. Go's include `pass`."""
        return self._states[-1]["moves"]  # type: ignore[no-any-return]

    @property
    def turn(self) -> int:
        """The role to move. In GDL the roles name their parts of a joint move in turn."""
        return int(self._states[-1]["turn"])

    @property
    def rewards(self) -> list[float] | None:
        """Once the game is over, each role's result: 1 won, 0.5 drawn, 0 lost."""
        return self._states[-1]["rewards"]  # type: ignore[no-any-return]

    def make(self, move: str) -> None:
        """Plays a move, or raises `IllegalMove` and changes nothing."""
        count, self._taken_back = self._taken_back, 0
        self._states.append(self._host.ask_rules(board=self._number, take_back=count, play=move))

    def unmake(self, count: int = 1) -> None:
        if not 0 <= count < len(self._states):
            raise IllegalMove("there is no move to take back")
        del self._states[len(self._states) - count :]
        self._taken_back += count


class Task:
    """The host's side of one call. Any thread may use it until the call returns."""

    def __init__(self, host: _Host, report_ms: int) -> None:
        self._host, self._interval, self._reported = host, report_ms / 1000, 0.0
        self._files: list[str] = []
        # In `solve`, the `condition`, `line` and `line_error` that the problem's file gives.
        self.composition: dict[str, Any] = {}

    def time(self) -> tuple[float, float, float]:
        """The seconds since the request, what the move deserves, and when to stop.

        The last two are infinite where there is no limit, and can change during the call.
        """
        start, target, limit = self._host.clock
        return time.perf_counter() - start, target, limit

    def should_stop(self) -> bool:
        """Return as soon as this is true. It is cheap, so ask every few milliseconds."""
        elapsed, _, limit = self.time()
        return elapsed >= limit

    def is_due(self) -> bool:
        """Whether the move has had the time that it deserves."""
        elapsed, target, limit = self.time()
        return elapsed >= min(target, limit)

    def board(self, position: Position) -> Board:
        return Board(self._host, position)

    def wants_report(self) -> bool:
        return self.time()[0] >= self._reported + self._interval

    def report(self, lines: Iterable[Line], nodes: int = 0, depth: int = 0) -> None:
        """Shows the best lines, best first. If the search fails, the host plays the first."""
        self._reported = self.time()[0]
        sent = [line._message() for line in lines]
        self._host.send("report", lines=sent, nodes=int(nodes), depth=int(depth))

    def estimate_go(self, leads: dict[str, float], owners: Iterable[float] = ()) -> None:
        """Adds to the next report the mover's lead after each move, and each point's owner."""
        known = [(move, float(lead)) for move, lead in leads.items() if math.isfinite(lead)]
        shares = [float(owner) if math.isfinite(owner) else 0.0 for owner in owners]
        self._host.send("estimate", leads=known, owners=shares)

    def progress(self, stage: str, done: int, total: int | None = None) -> None:
        self._host.send("progress", stage=stage, done=done, total=total)

    def info(self, text: str) -> None:
        self._host.send("info", text=text)

    def warn(self, text: str) -> None:
        self._host.send("warning", text=text)

    def uses_file(self, path: Path) -> None:
        """In `configure`: names a file that steers play, so that a match records its checksum."""
        self._files.append(os.path.abspath(path))


class Algorithm:
    """An algorithm's state for one game. It can do what it overrides."""

    name: ClassVar[str]
    description: ClassVar[str] = ""
    # Any of shogi, go, renju and gdl.
    games: ClassVar[Sequence[str]]
    options: ClassVar[Sequence[Option]] = ()
    commands: ClassVar[Sequence[Command]] = ()
    # Whether the lines that `search` reports are worth showing as analysis.
    analyses: ClassVar[bool] = False

    def __init__(self, game: str, data_dir: Path) -> None:
        self.game = game
        # Where plugins keep what they learn. It may not exist yet.
        self.data_dir = data_dir

    def configure(self, options: Options, task: Task) -> None:
        """Comes before any other use and after every change. Load models here."""

    def search(
        self, position: Position, request: Search, task: Task
    ) -> str | tuple[str, str] | None:
        """A move, `resign`, a move with the reply to ponder on, or None to leave it to others."""
        raise Refusal("does not play")

    def new_game(self, task: Task) -> None:
        """The next position belongs to another game."""

    def game_over(self, position: Position, reward: float | None, task: Task) -> None:
        """The game as far as the host saw it, and what its role got if the GUI said."""

    def solve(self, position: Position, task: Task) -> Solution:
        """Looks for a forced win for the side to move."""
        raise Refusal("does not solve")

    def train(self, start: Position, inputs: list[Path], output: Path, task: Task) -> str:
        """Learns from `inputs`, writes the model to `output`, and returns a summary."""
        raise Refusal("does not train")

    def run(self, position: Position, name: str, arguments: list[str], task: Task) -> str:
        """Runs one of `commands`. It must check the arguments, and refuse wrong ones."""
        raise Refusal("has no commands")

    def ownership(self, position: Position, task: Task) -> Iterable[float]:
        """Go: the expected owner of each point, row by row from A1, from 1 Black to -1 White."""
        raise Refusal("does not judge life and death")

    def evaluate(self, batch: Batch, task: Task) -> tuple[Numbers, Numbers]:
        """The priors and the values of the positions, for a search such as `puct,evaluator=NAME`.

        A position has `batch.moves` priors from 0 up, of which those of illegal moves are ignored.
        Its value is what the side to move expects, from -1 for a loss to 1 for a win.
        """
        raise Refusal("does not evaluate")

    def close(self) -> None:
        """The instance ends. A crash skips this, so store what must last as you go."""


def serve(name: str, version: str, algorithms: Sequence[type[Algorithm]]) -> None:
    """Answers the host until it closes the pipe."""
    if sys.stdin.isatty():
        sys.exit("This is a plugin for Kiban. Try: kiban plugin check .")
    host, instance = _Host(), None
    declared = [_declaration(algorithm) for algorithm in algorithms]
    host.send("hello", protocol=1, name=name, version=version, algorithms=declared)
    while call := host.calls.get():
        try:
            if call["type"] == "create":
                chosen = next(it for it in algorithms if it.name == call["algorithm"])
                instance = chosen(call["game"], Path(call["data_dir"]))
            assert instance is not None
            task = Task(host, call.get("report_ms", 500))
            if call["type"] == "evaluate":
                host.send_line(_evaluate(instance, call, task))
                continue
            given = _answer(instance, call, task)
            answers = {key: [str(it) for it in values] for key, values in given.items()}
            host.send("done", answers=answers)
        except Refusal as refusal:
            host.send("failed", cause=str(refusal))
        except _WrongShape as fault:
            host.send("failed", cause=str(fault), broken=True)
        except Exception:
            host.send("failed", cause=_traceback(), broken=True)
    if instance:
        instance.close()


def _declaration(algorithm: type[Algorithm]) -> _Message:
    methods = {"play": "search"} | {it: it for it in ("solve", "train", "ownership", "evaluate")}
    abilities = [
        ability
        for ability, method in methods.items()
        if getattr(algorithm, method) is not getattr(Algorithm, method)
    ]
    return {
        "name": algorithm.name,
        "description": algorithm.description,
        "games": [algorithm.games] if isinstance(algorithm.games, str) else algorithm.games,
        "abilities": abilities + ["analyse"] * algorithm.analyses,
        "options": [asdict(option) for option in algorithm.options],
        "commands": [asdict(command) for command in algorithm.commands],
    }


def _answer(instance: Algorithm, call: _Message, task: Task) -> dict[str, Iterable[object]]:
    def position() -> Position:
        return Position(**{key: call["position"][key] for key in Position.__match_args__})

    match call["type"]:
        case "create":
            pass
        case "configure":
            values = {it.name: it._value(call["options"][it.name]) for it in instance.options}
            instance.configure(values, task)
            return {"file": task._files}
        case "new_game":
            instance.new_game(task)
        case "game_over":
            instance.game_over(position(), call["reward"], task)
        case "search":
            request = Search(**{key: call[key] for key in Search.__match_args__})
            choice = instance.search(position(), request, task)
            if isinstance(choice, tuple):
                return {"move": choice[:1], "ponder": choice[1:]}
            return {} if choice is None else {"move": [choice]}
        case "solve":
            task.composition = call.get("composition", {})
            found = instance.solve(position(), task)
            parts = asdict(found) | {"optimal": str(found.optimal).lower(), "line": None}
            parts["details"] = _json(found.details) if found.details else None
            given = {key: [value] for key, value in parts.items() if value is not None}
            return {**given, "line": found.line}
        case "train":
            inputs = [Path(path) for path in call["inputs"]]
            return {"text": [instance.train(position(), inputs, Path(call["output"]), task)]}
        case "command":
            return {"text": [instance.run(position(), call["name"], call["arguments"], task)]}
        case "ownership":
            return {"owner": [float(owner) for owner in instance.ownership(position(), task)]}
        case other:
            raise Refusal(f"its SDK does not know the call {other}")
    return {}


class _WrongShape(Exception):
    """An evaluator's fault, which `plugin check` must not take for a refusal of its board."""


def _evaluate(instance: Algorithm, call: _Message, task: Task) -> bytes:
    """The reply. Base64 needs no escapes, and `json` would take long to look for them."""
    planes = bytearray(base64.b64decode(call["planes"]))
    count, moves = len(planes) // math.prod(call["shape"]), call["moves"]
    batch = Batch(memoryview(planes).cast("B", [count, *call["shape"]]), moves, call["encoding"])
    priors, values = instance.evaluate(batch, task)
    numbers = _floats("priors", priors, count, moves), _floats("values", values, count, 1)
    return b'{"type":"evaluated","priors":"%b","values":"%b"}\n' % numbers


def _floats(name: str, numbers: Numbers, rows: int, columns: int) -> bytes:
    """Little-endian 32-bit floats in Base64. Each of `rows` must have `columns` of them."""
    if hasattr(numbers, "detach"):
        numbers = numbers.detach().float().cpu().numpy()
    if hasattr(numbers, "astype"):
        shape, data = tuple(numbers.shape), numbers.astype("<f4").tobytes()
    else:
        nested = [row if isinstance(row, Sequence) else [row] for row in numbers]
        floats = array.array("f", list(itertools.chain.from_iterable(nested)))
        if sys.byteorder == "big":
            floats.byteswap()
        shape, data = (len(nested), *sorted({len(row) for row in nested})), floats.tobytes()
    if shape[:1] != (rows,) or math.prod(shape[1:]) != columns or len(data) != 4 * rows * columns:
        raise _WrongShape(f"its {name} have the shape {shape}, and should have {(rows, columns)}")
    return base64.b64encode(data)


def _traceback() -> str:
    """That of the exception in hand, from the plugin's own first frame on."""
    kind, error, frames = sys.exc_info()
    while frames and frames.tb_next and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next
    return "".join(traceback.format_exception(kind, error, frames)).strip()


def _json(value: object) -> str:
    def plain(other: Any) -> Any:
        """The numbers and arrays of NumPy and PyTorch turn into Python's."""
        if not hasattr(other, "tolist"):
            raise TypeError(f"a {type(other).__name__} cannot be sent to the host")
        return other.tolist()

    return json.dumps(value, default=plain, allow_nan=False)


class _Host:
    """The pipe. A thread reads it, so that a stop is seen while the plugin thinks."""

    def __init__(self) -> None:
        sys.stdout.flush()
        # A batch of positions is one long line, which a small buffer would read in many pieces.
        self._in = os.fdopen(os.dup(0), "rb", buffering=1 << 20)
        self._out = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        # An earlier print may have left its line open.
        self._out.write(b"\n")
        # By default the reading thread would wait 5 ms for its turn.
        sys.setswitchinterval(0.001)
        self.calls: queue.SimpleQueue[_Message | None] = queue.SimpleQueue()
        self.clock = (time.perf_counter(), float("inf"), float("inf"))
        self.free_boards: list[int] = []
        self._board_numbers = itertools.count()
        self._rulings: queue.SimpleQueue[_Message] = queue.SimpleQueue()
        self._sending, self._asking = threading.Lock(), threading.Lock()
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        for line in self._in:
            message = json.loads(line)
            if message["type"] == "time":
                times = (message[key] for key in ("elapsed_us", "target_us", "limit_us"))
                elapsed, target, limit = (float("inf") if it is None else it / 1e6 for it in times)
                self.clock = (time.perf_counter() - elapsed, target, limit)
            elif message["type"] in ("board", "illegal"):
                self._rulings.put(message)
            else:
                self.calls.put(message)
        self.clock = (self.clock[0], 0.0, 0.0)
        self._rulings.put({"type": "illegal", "cause": "the host has gone"})
        self.calls.put(None)

    def send(self, kind: str, **fields: object) -> None:
        self.send_line(_json({"type": kind, **fields}).encode() + b"\n")

    def send_line(self, line: bytes) -> None:
        with self._sending:
            self._out.write(line)
            self._out.flush()

    def take_board_number(self) -> int:
        with self._asking:
            return self.free_boards.pop() if self.free_boards else next(self._board_numbers)

    def ask_rules(self, **fields: object) -> _Message:
        with self._asking:
            self.send("rules", **fields)
            ruling = self._rulings.get()
        if ruling["type"] == "illegal":
            raise IllegalMove(ruling["cause"])
        return ruling
