#!/usr/bin/env python3
"""Remakes the manual's screenshots in docs/figures by running Kiban in real programs.

The picture of KaTrain is not among them. It shows that program's window as it is.

python3 scripts/screenshots.py KIBAN              remakes every picture
python3 scripts/screenshots.py KIBAN xboard ...   remakes only the named ones

It needs selenium (see .ci/requirements.txt) and these Debian packages: xvfb xdotool xterm xboard
uci2wb quarry chromium chromium-driver imagemagick pngquant fonts-dejavu-core fonts-noto-cjk
"""

import argparse
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By

ROOT = Path(__file__).resolve().parents[1]
# Each picture is made in an empty folder, in which these are the uncompressed picture and a copy
# of everything that a GUI's engines have said.
RAW, REPLIES = Path("raw.png"), Path("replies.log")
PATIENCE_SECONDS = 240


QUARRY_SETTINGS = """\
[GTP Engine "Kiban"]
Screen name format = "%n"
Name = "Kiban"
Command line = "logged-kiban --set playouts=1000 --set seed=1"
Supported games = "Go"

[New Game Parameters]
Game = "Go"
White is computer = true
Engine playing white = "Kiban"
Black is computer = true
Engine playing black = "Kiban"

[New Go Game Parameters]
Board size = 13
Komi = 7.5

[Go Board Appearance]
Use background texture = false
"""


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@contextmanager
def running(*command: str) -> Iterator[subprocess.Popen[str]]:
    """Keeps a program running, and afterwards ends it together with its engines."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, process_group=0) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


@contextmanager
def screen() -> Iterator[None]:
    """A virtual screen for the programs that are started meanwhile."""
    with running("Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", "1400x1000x24") as server:
        assert server.stdout
        os.environ["DISPLAY"] = f":{int(server.stdout.readline())}"
        yield


def wait_for(what: str, is_there: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_there():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting for {what}")
        time.sleep(0.1)


def window(title: str) -> str:
    """Waits for a window with this title, and gives its id."""
    search = ["xdotool", "search", "--onlyvisible", "--name", title]
    wait_for(f"the window {title}", lambda: subprocess.run(search, capture_output=True).stdout)
    return run(*search).split()[0]


def press(title: str, key: str) -> None:
    # Without a window manager, keys go to the window under the pointer.
    run("xdotool", "mousemove", "--window", window(title), "5", "5", "sleep", "2", "key", key)


def wait_for_moves(reply: str, count: int) -> None:
    """Waits until the engines have given this many replies that match."""
    wait_for(f"{count} moves", lambda: len(re.findall(reply, REPLIES.read_text())) >= count)


@contextmanager
def page(path: str, width: int) -> Iterator[webdriver.Chrome]:
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    quiet = "disable-background-networking disable-component-update disable-sync disable-quic"
    for flag in ["headless", "disable-gpu", "disable-lcd-text", "no-first-run", *quiet.split()]:
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as browser:
        browser.set_window_size(width, 2000)
        browser.get(Path(path).resolve().as_uri())
        yield browser


def capture(browser: webdriver.Chrome, down_to: str) -> None:
    """Takes the page from its top to the end of the element that `down_to` selects."""
    box = browser.find_element(By.CSS_SELECTOR, down_to).rect
    browser.save_screenshot(RAW)
    run("mogrify", "-crop", f"x{round(box['y'] + box['height']) + 16}+0+0", "+repage", RAW)


def xboard() -> None:
    engine = "uci2wb -s logged-kiban"
    game = ["@shogi", "-fcp", engine, "-scp", engine, "-mode", "TwoMachines"]
    look = ["-size", "72", "-engineOutputUp", "true", "-animateMoving", "false"]
    plain = [
        "-useBoardTexture",
        "false",
        "-lightSquareColor",
        "#e3b96f",
        "-darkSquareColor",
        "#e3b96f",
    ]
    with screen(), running("xboard", *game, *look, *plain, "-xponder", "-soundMove", ""):
        board, output = window("Kiban.* vs"), window("Engine Output")
        size = dict(
            re.findall(r"(\w+)=(\d+)", run("xdotool", "getwindowgeometry", "--shell", board))
        )
        run("xdotool", "windowmove", board, "0", "0", "windowmove", output, size["WIDTH"], "0")
        run("xdotool", "windowsize", output, "600", size["HEIGHT"], "mousemove", "1399", "999")
        wait_for_moves("bestmove", 40)
        time.sleep(0.7)
        run("import", "-window", "root", RAW)
    run("mogrify", "-trim", "+repage", RAW)


def quarry() -> None:
    Path(".quarry").write_text(QUARRY_SETTINGS)
    with screen(), running("quarry"):
        press("Quarry Control Center", "alt+n")
        press("New Game", "alt+f")
        press("New Game", "alt+p")
        board = window("Kiban")
        run("xdotool", "mousemove", "1399", "999")
        wait_for_moves(r"=\d* [A-Z]\d", 50)
        time.sleep(0.3)
        run("import", "-window", board, RAW)


def match_report() -> None:
    run("kiban", "match", ROOT / "configs/match-sprt.toml", "--out", "rave")
    with page("rave/report.html", 1140) as browser:
        capture(browser, "main")


def screen_shogi_proof() -> None:
    problem = "7nl/7k1/4Ppp2/7P1/9/9/9/9/9 b BGS2rb3g3s3n3l14p 1"
    run("kiban", "solve", problem, "--algorithm", "tsuitate", "--html", "proof.html")
    with page("proof.html", 900) as browser:
        browser.find_element(By.ID, "forward").click()
        ActionChains(browser).move_to_element(browser.find_element(By.TAG_NAME, "h1")).perform()
        capture(browser, "#positions")


def renju_plan() -> None:
    """The solution's page, beside a terminal with the plan behind it."""
    Path("game.txt").write_text("h8 h7 g6 g7 f7 i5 f8 h4 g8 e8 f9 f6 h9 i10\n")
    command = "kiban solve game.txt --algorithm plans --html plan.html | tail -n +20"
    script = f"echo '$ {command}'; {command}; tput civis; touch done; sleep {PATIENCE_SECONDS}"
    look = ["-fa", "DejaVu Sans Mono", "-fs", "10", "-geometry", "92x40"]
    with screen(), running("xterm", "-T", "plan", *look, "-e", "sh", "-c", script):
        terminal = window("plan")
        wait_for("the solution", Path("done").exists)
        time.sleep(1)
        run("import", "-window", terminal, "-trim", "+repage", "terminal.png")
    with page("plan.html", 500) as browser:
        capture(browser, "svg")
    margin = ["-bordercolor", "white", "-border", "16"]
    run("convert", RAW, "(", "terminal.png", *margin, ")", "+append", RAW)


def review() -> None:
    """A game at a weak level, in which there is something to find."""
    engines = ["--engine", "alphabeta,level=3"] * 2
    run("kiban", "match", "--game", "shogi", *engines, "--games", "1", "--seed", "3", "--out", "m")
    run("kiban", "review", next(Path("m").rglob("*.kif")), "--time", "100ms", "--out", "review")
    with page("review/index.html", 1100) as browser:
        capture(browser, "#replay")


PICTURES = {
    make.__name__.replace("_", "-"): make
    for make in [xboard, quarry, match_report, screen_shogi_proof, renju_plan, review]
}


def program(name: str) -> str:
    return shutil.which(name) or sys.exit(f"{name} is not installed")


@contextmanager
def empty_home(kiban: Path) -> Iterator[None]:
    """Works in a new home folder, so that nobody's settings show in a picture or are changed."""
    before = dict(os.environ)
    with tempfile.TemporaryDirectory() as home, chdir(home):
        Path("kiban").symlink_to(kiban)
        REPLIES.touch()
        logged = Path("logged-kiban")
        logged.write_text(f'#!/bin/sh\nkiban "$@" | tee -a {shlex.quote(f"{home}/{REPLIES}")}\n')
        logged.chmod(0o755)
        path = os.pathsep.join([home, before["PATH"], "/usr/games"])
        os.environ.clear()
        os.environ.update(HOME=home, PATH=path, LC_ALL="C.UTF-8")
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kiban", help="the binary to show")
    parser.add_argument("pictures", nargs="*", metavar="picture", help=", ".join(PICTURES))
    args = parser.parse_args()
    kiban = Path(shutil.which(args.kiban) or parser.error(f"cannot run {args.kiban}")).resolve()
    if unknown := sorted(set(args.pictures) - set(PICTURES)):
        parser.error(f"there is no picture {unknown[0]}; choose from {', '.join(PICTURES)}")
    for name in args.pictures or PICTURES:
        picture = ROOT / "docs/figures" / f"{name}.png"
        try:
            with empty_home(kiban):
                PICTURES[name]()
                run("pngquant", "--force", "--strip", "--nofs", "--output", picture, "128", RAW)
        except (FileNotFoundError, subprocess.CalledProcessError) as error:
            sys.exit(f"{name}: {error}")
        print(f"{picture.relative_to(ROOT)}: {picture.stat().st_size // 1000} KB")


if __name__ == "__main__":
    main()
