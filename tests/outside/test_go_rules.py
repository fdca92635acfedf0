"""Kiban's count beside KataGo's, under every combination of the terms of a rule."""

import itertools
import json
import random

import pytest
from sgfmill import boards, common
from test_go import gtp

NETWORK = "data/networks/go/g170-b6c96-s175395328-d26788732.bin.gz"
# With its cleanup phases, KataGo counts a territory game exactly after six passes.
CONFIG = """
rules = tromp-taylor
preventCleanupPhase = false
numSearchThreads = 1
maxVisits = 1
logAllGTPCommunication = false
logSearchInfo = false
"""
TERMS = {
    "ko": ["SIMPLE", "POSITIONAL", "SITUATIONAL"],
    "scoring": ["AREA", "TERRITORY"],
    "tax": ["NONE", "SEKI", "ALL"],
    "suicide": [False, True],
    "hasButton": [False, True],
    "whiteHandicapBonus": ["0", "N-1", "N"],
    "friendlyPassOk": [False, True],
}
NAMES = """chinese chinese-kgs japanese korean aga bga aga-button new-zealand ing tromp-taylor
stone-scoring ancient-territory {} {"score":"TERRITORY"} koSIMPLEscoreAREAtaxSEKIsui0whbN-1"""


@pytest.fixture
def katago(program, shared, tmp_path):
    (tmp_path / "gtp.cfg").write_text(CONFIG)
    flags = ["-model", shared / NETWORK, "-config", tmp_path / "gtp.cfg"]
    with gtp(program("katago"), "gtp", *flags) as ask:
        yield ask


def random_moves(rng, size, handicap, limit, suicide):
    """Moves that fill no eye and repeat no board, until both players have none or `limit` is up."""
    board, seen, moves = boards.Board(size), set(), []
    points = list(itertools.product(range(size), repeat=2))

    def after(colour, row, column):
        sides = [(row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)]
        friends = [board.get(*side) == colour for side in sides if side in points]
        corners = itertools.product([row - 1, row + 1], [column - 1, column + 1])
        enemies = sum(board.get(*at) not in (None, colour) for at in corners if at in points)
        if board.get(row, column) or (all(friends) and enemies + (len(friends) < 4) < 2):
            return None
        changed = board.copy()
        changed.play(row, column, colour)
        is_legal = changed.get(row, column) or (suicide and any(friends) and rng.random() < 0.5)
        return changed if is_legal and str(changed.board) not in seen else None

    while len(moves) < limit and [vertex for _, vertex in moves[-2:]] != ["pass"] * 2:
        colour = "b" if len(moves) < handicap or not moves or moves[-1][0] == "w" else "w"
        tries = ((point, after(colour, *point)) for point in rng.sample(points, len(points)))
        point, board = next((it for it in tries if it[1]), (None, board))
        seen.add(str(board.board))
        moves.append((colour, common.format_vertex(point)))
    return moves


def test_names_mean_what_they_do_to_katago(kiban, katago):
    kgs = [f"kgs-rules {name}" for name in ["chinese", "japanese", "aga", "new_zealand"]]
    with gtp(kiban) as ours:
        for command in [f"kata-set-rules {name}" for name in NAMES.split()] + kgs:
            assert ours(command) == katago(command) == "="
            rules = [json.loads(ask("kata-get-rules")[2:]) for ask in (ours, katago)]
            assert rules[0] == rules[1], command


@pytest.mark.parametrize("size", [5, 8])
def test_random_games_end_with_katagos_score(kiban, katago, size):
    rng = random.Random(size)
    with gtp(kiban) as ours:
        for values in itertools.product(*TERMS.values()):
            rule = dict(zip(TERMS, values, strict=True))
            is_area = rule["scoring"] == "AREA"
            if rule["hasButton"] and not is_area:
                assert ours(f"kata-set-rules {json.dumps(rule)}").startswith("?")
                continue
            # Where nobody judges life and death, the game may stop anywhere.
            stops = is_area and not rule["friendlyPassOk"]
            limit = rng.randrange(size, 3 * size * size) if stops else 10_000
            moves = random_moves(rng, size, rng.choice([0, 0, 2, 3]), limit, rule["suicide"])
            scores = []
            # KataGo only estimates a game that friendly passes have ended.
            for ask, terms in [(ours, rule), (katago, rule | {"friendlyPassOk": False})]:
                start = [f"boardsize {size}", "clear_board", "komi 6"]
                plays = [f"play {colour} {vertex}" for colour, vertex in moves]
                for command in [*start, f"kata-set-rules {json.dumps(terms)}", *plays]:
                    assert ask(command) == "=", (rule, command)
                colours = itertools.cycle("wb" if moves[-1][0] == "b" else "bw")
                for colour in itertools.islice(colours, 8):
                    ask(f"play {colour} pass")
                scores.append(ask("final_score").removesuffix(".0"))
            assert scores[0] == scores[1], (rule, moves, katago("showboard"))


@pytest.mark.parametrize("rule", NAMES.split())
def test_a_network_sees_what_katago_shows_it(kiban, katago, shared, rule):
    """From a handicap that is sent as moves, through the passes at the end."""
    moves = random_moves(random.Random(rule), 7, 2, 30, suicide=False)
    moves += [("w" if moves[-1][0] == "b" else "b", "pass"), (moves[-1][0], "pass")]
    with gtp(kiban, "--algorithm", "puct", "--set", f"model={shared / NETWORK}") as ours:
        for command in ["boardsize 7", "komi 7", f"kata-set-rules {rule}"]:
            assert ours(command) == katago(command) == "="
        for number, (colour, vertex) in enumerate(moves):
            assert ours(f"play {colour} {vertex}") == katago(f"play {colour} {vertex}") == "="
            # After two passes, a territory game would go on with KataGo's cleanup phase.
            if number < len(moves) - 1 or "TERRITORY" not in ours("kata-get-rules"):
                words = [ask("kata-raw-nn 0").split() for ask in (ours, katago)]
                leads = [float(it[it.index("whiteLead") + 1]) for it in words]
                assert leads[0] == pytest.approx(leads[1], abs=0.1), number
