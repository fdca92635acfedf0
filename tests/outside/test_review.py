"""A review's records as outside parsers read them, and its pages as a browser shows them."""

import json
import random
import tarfile

import cshogi
import pytest
from cshogi import KI2
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from sgfmill import sgf

NAME = "</script><img src=x onerror=document.title=1>"
KIF = f"""先手：{NAME}
後手：乙
手数----指手---------消費時間--
1 ７六歩(77)
2 ３四歩(33)
3 ３三角成(88)
4 同　角(22)
5 投了
"""
# Prints every node of a record that tsshogi reads, by the moves that lead to it.
READ_KIF = """
const { importKIF } = require("tsshogi");
const bytes = require("fs").readFileSync(process.argv[1]);
const record = importKIF(new TextDecoder(process.argv[2]).decode(bytes));
if (record instanceof Error) throw record;
const nodes = {};
const walk = (first, path) => {
  for (let node = first; node; node = node.branch) {
    const here = `${path} ${node.displayText}`;
    nodes[here] = [node.comment, node.elapsedMs, node.bookmark];
    walk(node.next, here);
  }
};
walk(record.first, "");
const keys = [...record.metadata.standardMetadataKeys];
console.log(JSON.stringify([nodes, keys.map((key) => record.metadata.getStandardMetadata(key))]));
"""


@pytest.fixture
def review(kiban, run):
    def games(*args):
        lines = run(kiban, "review", "--json", "--out", "out", *map(str, args))
        return [json.loads(line) for line in lines.splitlines()]

    return games


@pytest.mark.parametrize("name", ["henka.kif", "ryuou4.kif", "oui201407080101.kif", "fork.kif"])
def test_tsshogi_finds_all_of_a_record_in_its_copy(review, run, program, shared, tmp_path, name):
    def read(path):
        is_utf8 = b"UTF-8" in path.read_bytes()[:40]
        return json.loads(run(program("node"), "-e", READ_KIF, path, "utf8" if is_utf8 else "sjis"))

    source = shared / "data/shogi/kifu-jkf" / name
    review(source, "--nodes", 300)
    (nodes, facts), (new_nodes, new_facts) = read(source), read(tmp_path / "out" / name)
    assert set(facts) <= set(new_facts)
    for path, (comment, *rest) in nodes.items():
        words = comment.split()
        assert [new_nodes[path][0].split()[: len(words)], *new_nodes[path][1:]] == [words, *rest]
    assert any("評価値" in comment for comment, *_ in new_nodes.values())


def test_random_games_that_cshogi_writes_as_ki2_are_read(review, tmp_path):
    rng, games = random.Random(1), []
    for number in range(20):
        board, moves, text = cshogi.Board(), [], "手合割：平手\n"
        while len(moves) < 200 and not board.is_game_over() and not board.is_draw():
            move = rng.choice(list(board.legal_moves))
            text += KI2.move_to_ki2(move, board) + "\n"
            moves.append(cshogi.move_to_usi(move))
            board.push(move)
        (tmp_path / f"{number}.ki2").write_text(text, encoding="utf-8")
        games.append(moves)
    read = review(*(f"{number}.ki2" for number in range(20)), "--nodes", 1)
    assert [[it["move"] for it in game["moves"]] for game in read] == games


def assert_is_kept(node, copy):
    for key, values in node.get_raw_property_map().items():
        if key == "C":
            assert copy.get(key).startswith(node.get(key).rstrip())
        elif key not in ("CA", "AP"):
            assert copy.get_raw_list(key) == values, key
    assert len(copy) >= len(node)
    for child, its_copy in zip(node, copy, strict=False):
        assert_is_kept(child, its_copy)


def test_sgfmill_finds_all_of_a_record_in_its_copy(review, shared, tmp_path):
    with tarfile.open(shared / "data/go/ogs9_dan/test.tar.gz") as archive:
        texts = [archive.extractfile(it).read() for it in archive.getmembers()[:4] if it.isfile()]
    texts.append("(;SZ[9]CA[UTF-8]C[René \\]]XY[a][b];B[ee]LB[aa:x](;W[aa]C[?])(;W[cc]))".encode())
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.sgf").write_bytes(text)
    review(*(f"{number}.sgf" for number in range(len(texts))), "--nodes", 4)
    for number, text in enumerate(texts):
        copy = sgf.Sgf_game.from_bytes((tmp_path / "out" / f"{number}.sgf").read_bytes())
        assert_is_kept(sgf.Sgf_game.from_bytes(text).get_root(), copy.get_root())
        assert copy.get_main_sequence()[1].has_property("SBKV")


@pytest.mark.parametrize("plies", [3, 7, 11])
def test_cshogi_replays_each_mate_that_was_let_go(review, shared, tmp_path, plies):
    (source,) = (shared / "data/shogi/mate-3-11").glob(f"*{plies}*")
    boards = [cshogi.Board(line) for line in source.read_text().splitlines()[:8]]
    lines = []
    for board in boards:
        # A move that gives no check is no part of a mate.
        quiet = next(move for move in board.legal_moves if not gives_check(board, move))
        lines.append(f"position sfen {board.sfen()} moves {cshogi.move_to_usi(quiet)}")
    (tmp_path / "games.txt").write_text("\n".join(lines))
    for board, game in zip(boards, review("games.txt", "--nodes", 2000), strict=True):
        for move in game["moves"][0]["missed_win"]:
            assert board.is_legal(board.move_from_usi(move))
            board.push_usi(move)
        assert board.is_check() and board.is_game_over()


def gives_check(board, move):
    after = board.copy()
    after.push(move)
    return after.is_check()


@pytest.mark.parametrize("width", [1200, 375])
def test_the_page_steps_through_a_blunder_and_its_better_line(review, browser, tmp_path, width):
    def find(selector):
        return browser.find_element(By.CSS_SELECTOR, selector)

    (tmp_path / "game.kifu").write_text(KIF, encoding="utf-8")
    review("game.kifu", "--nodes", 5000)
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get((tmp_path / "out" / "index.html").as_uri())
    assert NAME in find("h1").text and "３三角成" in find("#verdict").text
    assert "blunder" in find("#verdict").text.lower()

    played = find("#view").get_attribute("innerHTML")
    find("body").send_keys("b", Keys.ARROW_RIGHT)
    assert find("#leave").is_displayed() and find("#view").get_attribute("innerHTML") != played
    find("body").send_keys(Keys.ESCAPE)
    assert find("#view").get_attribute("innerHTML") == played
    find("body").send_keys(Keys.ARROW_LEFT)
    assert "３四歩" in find("#verdict").text
    find("#language").click()
    assert "悪手" in find("#turning").text

    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert not browser.get_log("browser")
    assert not browser.execute_script("return performance.getEntriesByType('resource')")
