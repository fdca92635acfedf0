"""Python plugins as a new user makes them, and real engines as algorithms."""

import json
import os
import subprocess
import sys

import pytest

EVERYTHING = """
import numpy
from kiban_sdk import *

print("printed as it loads", end="")

class All(Algorithm):
    name, games, analyses = "all", ("shogi", "go"), True
    options = (Option.choice("act", ["play", "raise", "refuse"], ""), Option.path("model", ""))
    commands = (Command("all-count", "Count the moves"),)

    def configure(self, options, task):
        self.act = options["act"]

    def search(self, position, request, task):
        print("bestmove resign")
        if self.act == "raise":
            return {}["oops"]
        if self.act == "refuse":
            raise Refusal("not today")
        while request.mode != "play" and not task.is_due():
            pass
        move = task.board(position).moves[0]
        task.estimate_go({move: numpy.float32(1.5)})
        task.report([Line([move], numpy.int64(7), numpy.float32(0.25), numpy.nan, 12.5)])
        return move

    def solve(self, position, task):
        board = task.board(position)
        with __import__("contextlib").suppress(IllegalMove):
            board.make("9z9z")
        for move in board.moves:
            board.make(move)
            if board.rewards:
                return Solution("mate", [move], optimal=True, details={"mine": 1})
            board.unmake()
        return Solution("unknown")

    def train(self, start, inputs, output, task):
        task.progress("learning", 1, 1)
        output.write_text(start.setup)
        return "learned"

    def run(self, position, name, arguments, task):
        return str(len(task.board(position).moves))

    def ownership(self, position, task):
        return -numpy.ones(25)

serve("all", "1", [All])
"""

MISSPELT = """
from kiban_sdk import *

class Typo(Algorithm):
    name, games = "typo", ("go",)

    def serach(self, position, request, task):
        return "pass"

serve("typo", "1", [Typo])
"""


@pytest.fixture
def everything(user, tmp_path):
    user("plugin new all --lang python")
    (tmp_path / "all" / "plugin.py").write_text(EVERYTHING)
    user("plugin install all")


def test_a_new_python_plugin_passes_installs_and_sees_a_win(user):
    user("plugin new mybot --lang python")
    assert "All 17 tests passed" in user("plugin check mybot")
    assert f"It runs with {os.path.dirname(sys.executable)}" in user("plugin install mybot")
    stones = "".join(f"{x},0,1\n{x},4,2\n" for x in range(4))
    script = f"START 5\nINFO max_node 400\nBOARD\n{stones}DONE\n"
    assert user("--algorithm mybot --set seed=1", script).endswith("\n4,0\n")


def test_a_python_plugin_does_everything_without_the_authors_path(user, everything, tmp_path):
    script = "boardsize 5\nall-count\nkata-genmove_analyze b 10\nfinal_status_list dead\n"
    out = user("--algorithm all", script, path="")
    assert "= 26\n" in out and "visits 7 winrate 0.250000 scoreMean 1.500" in out
    assert out.endswith("= " + out.split("play ")[1].split()[0] + "\n\n")
    assert "resign" not in user("--algorithm all", "go infinite\nstop\n")
    (tmp_path / "p.sfen").write_text("4k4/9/4P4/9/9/9/9/9/9 b G 1")
    found = json.loads(user("solve p.sfen --algorithm all --json"))
    assert (found["line"], found["optimal"], found["mine"]) == (["G*5b"], True, 1)
    assert user("train all --game go --out m") == "learned\n"
    assert "size=" in (tmp_path / "m").read_text()


def test_an_exception_shows_its_traceback_and_costs_one_search(user, everything, kiban, tmp_path):
    script = "go\nsetoption name act value refuse\ngo\nsetoption name act value play\ngo\n"
    warnings = [
        line
        for line in user("--algorithm all --set act=raise", script).split("\n")
        if "warn" in line
    ]
    assert "Traceback" in warnings[0] and "in search" in warnings[0] and "KeyError" in warnings[0]
    assert warnings[1:] == ["info string warning: all: not today; the host chose the move"]

    (tmp_path / "all" / "plugin.py").write_text("import absent_package")
    done = subprocess.run([kiban, "plugin", "check", tmp_path / "all"], capture_output=True)
    assert b'plugin.py", line 1' in done.stdout and b"ModuleNotFoundError" in done.stdout
    for source, finding in [("\nprint(", b'plugin.py", line 2'), (MISSPELT, b"can do nothing")]:
        (tmp_path / "all" / "plugin.py").write_text(source)
        done = subprocess.run([kiban, "plugin", "check", tmp_path / "all"], capture_output=True)
        assert finding in done.stdout


def test_a_python_plugin_plays_in_sabakis_client(user, kiban, run, program, shared):
    user("plugin new mybot --lang python")
    user("plugin install mybot")
    flags = ["--algorithm", "mybot", "--set", "clock.move_time=200ms"]
    run(program("node"), shared / "tools" / "sabaki_client.js", kiban, *flags, env=user.env)


@pytest.mark.parametrize(
    ("game", "name", "flags", "option"),
    [("go", "gnugo", "--mode gtp", "level"), ("shogi", "fairy-stockfish", "", '"Skill Level"')],
)
def test_a_real_engine_plays_through_kiban(user, program, tmp_path, game, name, flags, option):
    engine = f"[engines.it]\ncommand = '{program(name)} {flags}'\noption.{option} = 5"
    (tmp_path / "k.toml").write_text(f"{game}.play = 'it'\n{engine}")
    time = "1s --size 7" if game == "go" else "50ms"
    limits = f"--move-time {time} --time-margin 5s --max-moves 150"
    user(
        f"match --config k.toml --game {game} --engine it --engine uct,playouts=20 {limits} --out m"
    )
    for line in (tmp_path / "m" / "games.jsonl").read_text().splitlines():
        played = json.loads(line)
        assert played[played["winner"]] == "it", played
