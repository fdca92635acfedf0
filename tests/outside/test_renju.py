import random

import pytest
from pygomo import EngineClient
from renju import BoardStatus, RenjuBoard, WinReason
from renju.check_forbid import get_foul_type
from selenium.webdriver.common.by import By

TURN_MS = 300


@pytest.mark.parametrize("opening", [None, (3, 3)])
def test_whole_games_under_pygomo_with_an_outside_referee(kiban, opening):
    board = RenjuBoard(board_size=15, rule="renju")
    with EngineClient(kiban) as black, EngineClient(kiban) as white:
        for engine in (black, white):
            assert engine.start(15)
            engine.set_rule(4)
            engine.set_time(turn_time_ms=TURN_MS)
        last = opening
        if opening:
            board.play_move(*opening)
            black.send_raw("YXBOARD\n3,3,1\nDONE")
        while board.status == BoardStatus.ONGOING:
            engine = (black, white)[len(board) % 2]
            move = (engine.turn(last) if last else engine.begin()).move
            last = (move.col, move.row)
            board.play_move(*last)
    assert board.reason in (WinReason.FIVE_IN_A_ROW, WinReason.DRAW)


def test_fouls_agree_with_the_referee_on_crowded_boards(kiban, run):
    rng = random.Random(1)
    area = [(x, y) for x in range(9) for y in range(9)]
    script, expected = ["START 15", "INFO rule 4"], []
    for _ in range(300):
        stones = rng.sample(area, rng.randint(14, 30))
        owners = [1 if index < len(stones) * 0.8 else 2 for index in range(len(stones))]
        grid = [[0] * 15 for _ in range(15)]
        script.append("YXBOARD")
        for (x, y), owner in zip(stones, owners, strict=True):
            grid[x][y] = owner
            script.append(f"{x},{y},{owner}")
        script += ["DONE", "YXSHOWFORBID"]
        free = [(x, y) for y in range(12) for x in range(12) if not grid[x][y]]
        fouls = "".join(f"{x:02}{y:02}" for x, y in free if get_foul_type(grid, x, y))
        expected.append(f"FORBID {fouls}.")
    assert run(kiban, input="\n".join(script)).splitlines()[1:] == expected
    assert sum(len(line) // 4 - 2 for line in expected) > 500


def test_the_page_steps_through_a_win(kiban, run, browser, tmp_path):
    run(kiban, "solve", "black=h8,i8,j8 white=a1,a3,a5", "--html", "page.html")
    browser.get((tmp_path / "page.html").as_uri())

    def stones_after(button):
        browser.find_element(By.ID, button).click()
        return sum(it.is_displayed() for it in browser.find_elements(By.CLASS_NAME, "stone"))

    clicks = ["restart", "forward", "forward", "back"]
    assert [stones_after(button) for button in clicks] == [6, 7, 8, 7]
