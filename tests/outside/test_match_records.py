"""A match's records as outside parsers read them, and its report as a browser shows it."""

import json
from pathlib import Path

import cshogi
import pytest
from cshogi import CSA, KIF
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait
from sgfmill import boards, common, sgf, sgf_grammar

NAME = '棋士 </script><img src=x onerror="document.title=1">, [a]\\'


@pytest.fixture
def play(kiban, run, tmp_path):
    """Plays a match into the folder m, and returns its games."""

    def games(*flags):
        run(kiban, "match", "--out", "m", "--seed", "1", *flags)
        lines = (tmp_path / "m" / "games.jsonl").read_text().splitlines()
        return sorted(map(json.loads, lines), key=lambda game: game["id"])

    return games


@pytest.fixture
def report(browser, tmp_path):
    """Opens the report, and returns a function that finds elements in it."""

    def load():
        browser.get((tmp_path / "m" / "report.html").as_uri())
        return lambda selector: browser.find_elements(By.CSS_SELECTOR, selector)

    yield load
    assert not browser.get_log("browser")
    assert not browser.execute_script("return performance.getEntriesByType('resource')")


def usi_engine(on_go):
    cases = f"usi) echo usiok;; isready) echo readyok;; go) {on_go};;"
    return f"cmd:sh -c 'while read -r word rest; do case $word in {cases} esac; done'"


@pytest.mark.parametrize(
    ("opponent", "flags", "reason"),
    [
        ("uct,playouts=300", ["--opening", "7g7f 3c3d 8h2b+"], "checkmate"),
        ("uct", ["--max-moves", "9", "--handicap", "rook"], "move limit"),
        ("uct", ["--draw-score", "9000", "--draw-moves", "2"], "adjudication"),
        (usi_engine("echo bestmove 5e5d"), [], "illegal move"),
        (usi_engine(":"), ["--engine-set", "2:hang_time=50ms"], "time"),
    ],
)
def test_cshogi_reads_kif_and_csa(play, tmp_path, opponent, flags, reason):
    engines = ["--engine", "uct,rave=off", "--engine", opponent]
    for game in play("--game", "shogi", "--nodes", "5", *engines, *flags):
        assert game["reason"] == reason
        path = tmp_path / "m" / game["record"]
        kif = KIF.Parser.parse_file(str(path))
        [csa] = CSA.Parser.parse_file(str(path.with_suffix(".csa")))
        for record in (kif, csa):
            assert record.sfen.split()[:3] == game["setup"].split()[:3]
            assert [cshogi.move_to_usi(move) for move in record.moves] == game["moves"]
            wins = {"black": cshogi.BLACK_WIN, "white": cshogi.WHITE_WIN, None: cshogi.DRAW}
            assert record.win == wins[game["winner"]]
            names = [name.replace("，", ",") for name in record.names]
            assert names == [game["black"], game["white"]]


def test_renju_records_hold_the_moves(play, tmp_path):
    for game in play("--game", "renju", "--nodes", "50", "--engine-set", f"1:name={NAME}"):
        points = [(ord(move[0]) - ord("a"), int(move[1:]) - 1) for move in game["moves"]]
        path = tmp_path / "m" / game["record"]
        root, *nodes = sgf_grammar.parse_sgf_game(path.read_bytes()).sequence
        assert sgf_grammar.simpletext_value(root["PB"][0]).decode() == game["black"]
        values = [node["BW"[ply % 2]][0] for ply, node in enumerate(nodes)]
        assert [(x - ord("a"), 14 - (y - ord("a"))) for x, y in values] == points
        header, *rows, _, _, end = path.with_suffix(".psq").read_text().splitlines()
        assert (header[:15], end) == ("Piskvorky 15x15", "-1")
        cells = [row.split(",") for row in rows]
        assert [(int(x) - 1, 15 - int(y)) for x, y, _ in cells] == points


def test_gnu_go_scores_as_sgfmill_counts(play, program, tmp_path):
    scorer = f"cmd:{program('gnugo')} --mode gtp --chinese-rules"
    # Each side lives on its half, so there is no dead stone to argue about.
    walls = " ".join(f"D{row} E{row}" for row in range(1, 8))
    flags = ["--size", "7", "--opening", walls, "--max-moves", "14", "--scorer", scorer]
    for game in play("--game", "go", "--komi", "0.5", *flags):
        record = sgf.Sgf_game.from_bytes((tmp_path / "m" / game["record"]).read_bytes())
        board = boards.Board(7)
        for node in record.get_main_sequence()[1:]:
            colour, point = node.get_move()
            board.play(*point, colour)
        assert record.get_root().get("RE") == game["detail"] == f"B+{board.area_score() - 0.5}"


def test_the_report_of_a_tournament_replays_go(play, report, browser):
    engines = [word for n in (2, 20, 200) for word in ("--engine", f"uct,playouts={n}")]
    games = play("--game", "go", "--size", "7", *engines, "--engine-set", f"3:name={NAME}")
    select = report()
    assert NAME in browser.title and not select("img")
    assert select("#crosstable td.text")[0].text == NAME
    assert len(select("#crosstable tr")) == 4 and len(select("#curves polyline")) == 3
    for index, game in enumerate(games):
        select("#list tr[tabindex]")[index].click()
        board = boards.Board(7)
        for ply, move in enumerate(game["moves"]):
            if move != "pass":
                board.play(*common.move_from_vertex(move, 7), "bw"[ply % 2])
        shown = browser.execute_script(
            "return [...document.querySelectorAll('.stone')]"
            ".map((stone) => stone.getAttribute('fill')[0] + stone.dataset.point)"
        )
        stones = board.list_occupied_points()
        assert set(shown) == {colour + common.format_vertex(point) for colour, point in stones}
    select("#first")[0].click()
    select("#forward")[0].click()
    assert len(select(".stone")) == 1
    select("#filter")[0].send_keys("棋士")
    assert len(select("#list tr[tabindex]")) == 4


def test_the_report_of_a_test_replays_shogi(play, report, browser):
    engines = ["--engine", "uct,playouts=200", "--engine", "uct,playouts=2"]
    games = play("--game", "shogi", *engines, "--games", "4", "--sprt", "0,50")
    select = report()
    assert "LLR" in select("#headline")[0].text and len(select("#curves svg")) == 2
    select("body")[0].send_keys(Keys.ARROW_LEFT)
    board = cshogi.Board()
    for move in games[0]["moves"][:-1]:
        board.push_usi(move)
    shown = browser.execute_script(
        "return [...document.querySelectorAll('.cell span')]"
        ".map((piece) => [piece.textContent, piece.classList.contains('white')])"
    )
    pieces = [board.piece(9 * file + rank) for rank in range(9) for file in reversed(range(9))]
    assert shown == [[cshogi.PIECE_JAPANESE_SYMBOLS[n % 16], n > 16] for n in pieces]
    for hand, counts in zip(reversed(select(".hand")), board.pieces_in_hand, strict=True):
        held = zip(cshogi.HAND_PIECE_JAPANESE_SYMBOLS, counts, strict=True)
        expected = {f"{name}{count if count > 1 else ''}" for name, count in held if count}
        assert set(hand.text.split()[1:]) == (expected or {"なし"})


def test_the_report_lists_the_moves_and_hands_out_the_records(play, report, browser, tmp_path):
    opening = ["--opening", "7g7f 3c3d 8h2b+ 3a2b B*4e"]
    play("--game", "shogi", "--nodes", "500", "--max-moves", "80", *opening)
    select = report()
    record = (tmp_path / "m" / "game-0001.kif").read_bytes()
    lines = record.decode("cp932").splitlines()
    written = [line[5:].split(" ")[0] for line in lines if not line.startswith("*")]
    listed = [item.get_attribute("textContent")[1:] for item in select("#moves li")]
    assert listed[3:5] == ["同　銀(31)", "４五角打"]
    assert "\n".join(listed) in "\n".join(written)
    select("#moves li")[2].click()
    assert select("#move")[0].text.startswith("Move 3 of")
    assert len(select("#scores polyline")) == 2

    saved = tmp_path / "saved"
    behaviour = {"behavior": "allow", "downloadPath": str(saved)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    for link, name in [("#record", "game-0001.kif"), ("#csv", "games.csv")]:
        select(link)[0].click()
        # Chromium first holds the name with an empty file, and then moves the download over it.
        file = saved / name
        WebDriverWait(browser, 60).until(lambda _, file=file: file.exists() and file.stat().st_size)
        assert file.read_bytes() == (tmp_path / "m" / name).read_bytes()


def test_the_report_of_a_tuning_plots_each_value(kiban, run, report):
    params = ["--param", "playouts=5,1,50", "--param", "exploration=1,0,2"]
    flags = "--game go --size 5 --engine uct --games 8 --out m".split()
    run(kiban, "tune", *flags, *params)
    select = report()
    assert [title.text for title in select("#curves h2")] == ["playouts", "exploration"]
    assert len(select("#curves polyline")[0].get_attribute("points").split()) == 5


def test_the_report_replays_a_gdl_game(play, report):
    sheet = Path(__file__).parents[2] / "games" / "gdl" / "sheets" / "breakthrough5x5.kif"
    games = play("--game", sheet, "--nodes", "50")
    select = report()
    assert f"{games[0]['goals'][0]}–{games[0]['goals'][1]} by goals" in select("#move")[0].text
    select("#first")[0].click()
    assert len(select(".facts td")) == 25 and not select(".changed")
    select("#forward")[0].click()
    assert len(select(".changed")) == 2
