import json
import random
import sys

import cshogi
import pytest
from cshogi import CSA, KIF


@pytest.mark.parametrize(
    "clock", [["--byoyomi", "200"], ["--time", "3000", "--inc", "100", "--ponder"]]
)
def test_whole_games_under_cshogi_against_fairy_stockfish(kiban, program, run, tmp_path, clock):
    opponent = program("fairy-stockfish")
    options = ["--games", "2", "--csa", str(tmp_path), "--options2", "Move Overhead:100"]
    run(sys.executable, "-m", "cshogi.cli", kiban, opponent, *options, *clock)
    games = [CSA.Parser.parse_file(str(path))[0] for path in tmp_path.glob("*.csa")]
    assert len(games) == 2
    for game in games:
        assert game.endgame in ("%TORYO", "%KACHI", "%SENNICHITE", "%JISHOGI"), game.endgame
        assert len(game.moves) > 10


def test_cshogi_reads_our_records(kiban, program, run, tmp_path):
    opponent = "cmd:" + program("fairy-stockfish")
    run(kiban, "match", "--game", "shogi", "--engine", "uct", "--engine", opponent, "--out", "m")
    for line in (tmp_path / "m" / "games.jsonl").read_text().splitlines():
        game = json.loads(line)
        record = KIF.Parser.parse_file(str(tmp_path / "m" / game["record"]))
        assert [cshogi.move_to_usi(move) for move in record.moves] == game["moves"]
        assert record.win == {"black": cshogi.BLACK_WIN, "white": cshogi.WHITE_WIN}[game["winner"]]
        assert game["reason"] in ("checkmate", "resignation")


def test_move_counts_agree_with_cshogi_in_random_games(kiban, run):
    rng = random.Random(1)
    for _ in range(3):
        board = cshogi.Board()
        while (moves := list(board.legal_moves)) and board.move_number < 150:
            count = run(kiban, "perft", "--game", "shogi", "--depth", "1", "--sfen", board.sfen())
            assert int(count) == len(moves), board.sfen()
            board.push(rng.choice(moves))
