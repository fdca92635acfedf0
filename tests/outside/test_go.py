import itertools
import json
import random
import subprocess
from contextlib import contextmanager

import pytest
from sgfmill import common, sgf

GNUGO = "--mode gtp --chinese-rules --positional-superko --seed 1"


@contextmanager
def gtp(*command):
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True
    ) as process:

        def ask(line):
            print(line, file=process.stdin, flush=True)
            return "".join(itertools.takewhile(str.strip, process.stdout)).strip()

        yield ask


@pytest.mark.parametrize(("size", "games"), [(3, 20), (5, 10), (9, 2)])
def test_legality_agrees_with_gnu_go_in_random_games(kiban, program, size, games):
    """GNU Go runs with simple ko here, which is what `play` holds a GUI to."""
    rng = random.Random(size)
    points = [common.format_vertex((y, x)) for x in range(size) for y in range(size)]
    with gtp(kiban) as ours, gtp(program("gnugo"), "--mode", "gtp") as theirs:
        for _ in range(games):
            for ask in (ours, theirs):
                ask(f"boardsize {size}")
                ask("clear_board")
            for number in range(3 * size * size):
                colour = "bw"[number % 2]
                legal = theirs(f"all_legal {colour}").split()[1:]
                for point in points:
                    accepted = ours(f"play {colour} {point}") == "="
                    assert accepted == (point in legal), theirs("showboard")
                    if accepted:
                        ours("undo")
                move = f"play {colour} {rng.choice([*legal, 'pass'])}"
                assert ours(move) == theirs(move) == "="


def test_whole_games_against_gnu_go(kiban, program, run, tmp_path):
    opponent = f"cmd:{program('gnugo')} {GNUGO} --level 1 --capture-all-dead"
    engines = ["--engine", "uct", "--engine", opponent]
    clock = ["--move-time", "200ms", "--time-margin", "2s"]
    run(kiban, "match", "--game", "go", *engines, *clock, "--out", "m")
    for line in (tmp_path / "m" / "games.jsonl").read_text().splitlines():
        game = json.loads(line)
        assert game["reason"] in ("score", "resignation")
        record = sgf.Sgf_game.from_bytes((tmp_path / "m" / game["record"]).read_bytes())
        moves = [
            common.format_vertex(node.get_move()[1]) for node in record.get_main_sequence()[1:]
        ]
        assert (moves, record.get_winner()) == (game["moves"], game["winner"][0])


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_scores_agree_with_gnu_go(kiban, program, seed):
    gnugo = [
        program("gnugo"),
        *GNUGO.split(),
        "--level",
        "0",
        "--never-resign",
        "--seed",
        str(seed),
    ]
    with gtp(kiban) as ours, gtp(*gnugo) as theirs:
        for ask in (ours, theirs):
            ask("boardsize 9")
            ask("komi 7.5")
        moves = []
        while moves[-2:] != ["PASS", "PASS"]:
            colour = "bw"[len(moves) % 2]
            moves.append(theirs(f"genmove {colour}")[2:])
            assert ours(f"play {colour} {moves[-1]}") == "="
        dead = [set(ask("final_status_list dead").split()) for ask in (ours, theirs)]
        assert dead[0] == dead[1], theirs("showboard")
        assert ours("final_score") == theirs("final_score")


def test_sabakis_client_with_analysis(kiban, program, run, shared):
    output = run(program("node"), shared / "tools" / "sabaki_client.js", kiban)
    assert "analysis updates" in output
    assert "OK" in output.splitlines()
