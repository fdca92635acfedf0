"""Checks of the release binary against outside clients, referees and opponents."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from selenium import webdriver

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def kiban():
    return str(ROOT / "target" / "release" / "kiban")


@pytest.fixture
def program():
    """Finds an outside program, or skips the test."""

    def find(name):
        path = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/games")
        return path or pytest.skip(f"{name} is not installed")

    return find


@pytest.fixture
def shared():
    folder = os.environ.get("KIBAN_SHARED")
    return Path(folder) if folder else pytest.skip("KIBAN_SHARED is not set")


@pytest.fixture
def run(tmp_path):
    """Runs a command in an empty folder and returns its output."""

    def output(*command, **options):
        done = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, timeout=600, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return output


@pytest.fixture
def user(tmp_path, run, kiban):
    """Runs Kiban for a user with a home of their own, who has this Python on the PATH."""
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    env = os.environ | {"HOME": str(tmp_path), "XDG_DATA_HOME": "", "XDG_CONFIG_HOME": ""}

    def command(line, script="", path=path):
        return run(kiban, *line.split(), input=script, env=env | {"PATH": path})

    command.env = env
    return command


@pytest.fixture
def browser(program):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    quiet = "disable-background-networking disable-component-update disable-sync disable-quic"
    for flag in ["headless", "disable-gpu", "no-first-run", *quiet.split()]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver
