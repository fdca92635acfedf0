import json

import cshogi
import pytest


def solve(kiban, run, path, *settings):
    flags = [word for setting in settings for word in ("--set", setting)]
    return [json.loads(line) for line in run(kiban, "solve", path, "--json", *flags).splitlines()]


def ends_in_mate(result):
    board = cshogi.Board(result["sfen"])
    for move in result["line"]:
        assert move in map(cshogi.move_to_usi, board.legal_moves)
        board.push_usi(move)
    return board.is_check() and board.is_game_over()


@pytest.mark.parametrize("plies", [3, 5, 7, 9, 11])
def test_exact_lengths_with_interpositions_counted(kiban, run, shared, plies):
    path = shared / "data" / "shogi" / "mate-3-11" / f"mate-{plies}-ply.txt"
    results = solve(kiban, run, path, "futile_interpositions=count")
    assert [(r["length"], r["optimal"]) for r in results] == [(plies, True)] * 1000
    assert all(map(ends_in_mate, results))


def test_positions_without_a_mate_are_refuted(kiban, run, shared):
    results = solve(kiban, run, shared / "data" / "shogi" / "no-mate" / "derived.tsv")
    assert {result["result"] for result in results} == {"nomate"}


def test_diagrams_saved_by_shogidokoro(kiban, run, shared):
    results = solve(kiban, run, shared / "data" / "shogi" / "kifu-tsume-bod")
    assert len(results) == 20
    for result in results:
        assert result["length"] == (3 if result["id"].startswith("3te") else 1), result
