#!/usr/bin/env python3
"""Tries what a release offers as a user would, outside the checkout and with an empty PATH.

python3 scripts/try_release.py FILE...

A file is a wheel, the checksum of an archive, or a binary. For another system, RUNNER names the
command that runs it, such as wine.
"""

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

MOVES = {
    "usi\nisready\nposition startpos\ngo movetime 100\n": r"^bestmove \d",
    "boardsize 9\ngenmove b\n": r"^= [A-J]\d",
    "START 15\nINFO timeout_turn 100\nTURN 7,7\n": r"^\d+,\d+",
}
EXE = ".exe" if os.name == "nt" else ""
RUNNER = shlex.split(os.environ.get("RUNNER", ""))


def install(file: Path, folder: Path) -> Path:
    """Gives the binary that a user gets from `file`."""
    if file.suffix == ".whl":
        venv.create(folder, with_pip=True)
        programs = folder / ("Scripts" if EXE else "bin")
        subprocess.run([programs / "pip", "install", "--quiet", file], check=True)
        subprocess.run([programs / "python", "-c", "import kiban_sdk"], cwd=folder, check=True)
        return programs / f"kiban{EXE}"
    if file.suffix == ".sha256":
        archive = file.with_suffix("")
        if hashlib.sha256(archive.read_bytes()).hexdigest() != file.read_text().split()[0]:
            sys.exit(f"{archive} does not match its checksum")
        shutil.unpack_archive(archive, folder)
        return next(folder.glob(f"*/kiban{EXE}"))
    return file


def try_binary(kiban: Path, folder: Path) -> None:
    def expect(pattern: str, script: str, *args: str) -> None:
        command = [*RUNNER, str(kiban), "--set", "clock.move_time=100ms", *args]
        bare = os.environ | {"PATH": os.defpath if RUNNER else ""}
        output = subprocess.check_output(command, input=script.encode(), cwd=folder, env=bare)
        if not re.search(pattern, output.decode(), flags=re.M):
            sys.exit(f"{kiban} answered {output!r} where {pattern} belongs")

    for script, pattern in MOVES.items():
        expect(pattern, script)
    (folder / "game.txt").write_text("position startpos moves 7g7f 3c3d 8h3c+ 2b3c\n")
    expect("1 blunder", "", "review", "game.txt", "--nodes", "5000", "--out", "review")


def main() -> None:
    for name in sys.argv[1:] or sys.exit(__doc__):
        with tempfile.TemporaryDirectory() as folder:
            try_binary(install(Path(name).resolve(), Path(folder)), Path(folder))
        print(f"{name} reviewed a game, and played a move in each protocol")


if __name__ == "__main__":
    main()
