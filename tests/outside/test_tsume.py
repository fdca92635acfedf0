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


def mates_within(board, plies):
    """Plain minimax by cshogi's rules, with every interposition counted."""

    def after(move, test):
        board.push(move)
        result = test()
        board.pop()
        return result

    def defender_loses():
        replies = list(board.legal_moves) if board.is_check() else None
        return replies is not None and all(
            plies > 1 and after(reply, lambda: mates_within(board, plies - 2)) for reply in replies
        )

    return any(after(move, defender_loses) for move in list(board.legal_moves))


def is_exact(result):
    board = cshogi.Board(result["sfen"])
    return mates_within(board, result["length"]) and not mates_within(board, result["length"] - 2)


@pytest.mark.parametrize("plies", [3, 5, 7, 9, 11])
def test_exact_lengths_with_interpositions_counted(kiban, run, shared, plies):
    path = shared / "data" / "shogi" / "mate-3-11" / f"mate-{plies}-ply.txt"
    results = solve(kiban, run, path, "futile_interpositions=count")
    assert [r["optimal"] for r in results] == [True] * 1000
    # Six of the 5,000 have a shorter mate than their file says.
    others = [r for r in results if r["length"] != plies]
    assert len(others) <= 2 and all(r["length"] < plies and is_exact(r) for r in others)
    assert all(map(ends_in_mate, results))


def test_positions_without_a_mate_are_refuted(kiban, run, shared):
    results = solve(kiban, run, shared / "data" / "shogi" / "no-mate" / "derived.tsv")
    assert {result["result"] for result in results} == {"nomate"}


def test_diagrams_saved_by_shogidokoro(kiban, run, shared):
    results = solve(kiban, run, shared / "data" / "shogi" / "kifu-tsume-bod")
    assert len(results) == 20
    others = [r for r in results if r["length"] != (3 if r["id"].startswith("3te") else 1)]
    # The line in this file overlooks a longer defence.
    assert [(r["id"], is_exact(r)) for r in others] == [("3te_9", True)]
