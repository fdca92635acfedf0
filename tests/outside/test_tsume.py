import json
import re

import cshogi
import cshogi.KIF
import pytest
from selenium.webdriver.common.by import By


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


SAW = "1k7/2p+B5/sS7/4n4/9/9/9/9/9 b 2rb4g2s3n4l17p 1"
WHITE_ATTACKS = "9/9/9/9/9/9/1+p7/9/K8 w 2g 1"

# Prints the start, and every line from it to a leaf, as ShogiHome's reader has them.
TSSHOGI = """
const { importKIF } = require("tsshogi");
const text = new TextDecoder("shift_jis").decode(require("fs").readFileSync(process.argv[1]));
const record = importKIF(text);
if (record instanceof Error) throw record;
const lines = (node, moves) => {
  if (!node.next) return [moves];
  const found = [];
  for (let it = node.next; it; it = it.branch) {
    found.push(...lines(it, it.move.usi ? [...moves, it.move.usi] : moves));
  }
  return found;
};
console.log(JSON.stringify([record.initialPosition.sfen, lines(record.first, [])]));
"""


@pytest.mark.parametrize("sfen", [SAW, WHITE_ATTACKS])
def test_outside_readers_get_the_same_tree_from_the_kif(kiban, run, program, tmp_path, sfen):
    result = json.loads(run(kiban, "solve", sfen, "--kif", "out", "--json"))
    branches = result["variations"] + result["cooks"] + result["other_last_moves"]
    path = tmp_path / "out" / "position-1.kif"
    start, lines = json.loads(run(program("node"), "-e", TSSHOGI, path))
    assert cshogi.Board(start).sfen() == cshogi.Board(sfen).sfen()
    assert lines[0] == result["line"] and len(lines) > 2
    assert sorted(lines[1:]) == sorted(branch["line"] for branch in branches)

    # cshogi reads neither diagrams nor variations.
    record = cshogi.KIF.Parser.parse_file(str(path))
    assert [cshogi.move_to_usi(move) for move in record.moves] == result["line"]


def test_the_page_leads_into_a_variation(kiban, run, browser, tmp_path):
    run(kiban, "solve", SAW, "--cooks", "--html", "page.html")
    browser.get((tmp_path / "page.html").as_uri())
    for _ in range(3):
        browser.find_element(By.ID, "forward").click()
    buttons = browser.find_elements(By.CSS_SELECTOR, "#choices button")
    assert "△８二歩" in buttons[0].text
    assert re.fullmatch(r"△８一玉 \(Variation\)\s*17 to mate", buttons[1].text)
    buttons[1].click()
    assert "▲６三馬" in browser.find_element(By.ID, "choices").text


def classics(shared, tmp_path, *ids):
    """A file with these problems of Musou and Zukou."""
    tables = sorted((shared / "data" / "shogi" / "zukou-musou").glob("*.tsv"))
    rows = [row for table in tables for row in table.read_text().splitlines()]
    path = tmp_path / "classics.tsv"
    path.write_text("\n".join([rows[0], *(row for row in rows if row.startswith(ids))]))
    return path


def test_a_drop_that_drags_does_not_hold_up_the_proof_of_a_length(kiban, run, shared, tmp_path):
    [result] = solve(kiban, run, classics(shared, tmp_path, "muso050"))
    assert (result["length"], result["optimal"]) == (21, True)
    assert result["nodes"] < 150_000


def test_threads_prove_the_same_lengths(kiban, run, shared, tmp_path):
    path = classics(shared, tmp_path, "muso033", "muso074", "zuko030", "zuko085")
    for threads in (1, 2, 5):
        results = solve(kiban, run, path, f"threads={threads}", "hash_mb=8")
        assert [(r["length"], r["optimal"]) for r in results] == [
            (length, True) for length in (25, 27, 17, 15)
        ]


def test_threads_do_not_lose_their_way_in_a_very_long_problem(kiban, run, shared):
    rows = (shared / "data" / "shogi" / "long-hard" / "long.tsv").read_text().splitlines()
    [sfen] = [row.split("\t")[2] for row in rows if row.startswith("microcosmos")]
    flags = "--time 3m --set threads=2 --set shortest=false --set hash_mb=1400".split()
    result = json.loads(run(kiban, "solve", sfen, "--json", *flags))
    assert result["result"] == "mate" and result["length"] >= 1525
