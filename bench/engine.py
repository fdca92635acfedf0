"""Runs engines: line by line, or `kiban solve` on a file."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

BUILT = Path(__file__).resolve().parent.parent / "target" / "release" / "kiban"
KIBAN = os.environ.get("KIBAN", str(BUILT))

Result = dict[str, Any]


def solve(path: str, algorithm: str, seconds: float, *settings: str) -> list[Result]:
    command = [KIBAN, "solve", path, "--json", "--algorithm", algorithm, "--time", str(seconds)]
    command += [word for setting in settings for word in ("--set", setting)]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [json.loads(line) for line in output.splitlines()]


class Engine:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process

    def send(self, *lines: str) -> None:
        assert self.process.stdin
        self.process.stdin.write("".join(line + "\n" for line in lines))
        self.process.stdin.flush()

    def until(self, prefix: str) -> list[str]:
        """The lines up to and including the first that starts with `prefix`."""
        assert self.process.stdout
        lines = []
        for line in self.process.stdout:
            lines.append(line.strip())
            if line.startswith(prefix):
                return lines
        raise EOFError(f"the engine ended before it said {prefix!r}")


@contextmanager
def running(*command: str) -> Iterator[Engine]:
    pipe = subprocess.PIPE
    with (
        suppress(BrokenPipeError),
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process,
    ):
        try:
            yield Engine(process)
        finally:
            process.kill()
