"""A match on a real one-node Slurm cluster. The test runs this file again inside the cluster."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

MATCH = "match --game go --size 7 --engine uct --engine uct,rave=off --nodes 400 --seed 3".split()
MATCH += ["--games", "36", "--opening", "D4", "--opening", "C3 E5"]
TUNE = "tune --game go --size 5 --engine uct --param playouts=5,1,99 --games 12 --round 4".split()
TUNE += ["--seed", "3"]
SELF_PLAY = "selfplay --game renju --size 7 --engine uct --nodes 20 --games 8 --out own".split()
OUT = Path("on the 100% \\ cluster")


def output(*command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline, output("squeue")
        time.sleep(0.02)


def games(folder):
    lines = map(json.loads, (folder / "games.jsonl").read_text().splitlines())
    return [{**game, "times_ms": None} for game in lines]


def cancel_a_task_and_resubmit(kiban):
    submit = [kiban, *MATCH, "--out", OUT, "--slurm", "--shards", "3"]
    array = output(*submit).split("Submitted job array ")[1].split(":")[0]
    assert "Nothing to submit" in output("env", "SQUEUE_PARTITION=other", *submit)

    journal = OUT / "shard-2-of-3.jsonl"
    wait_until(lambda: journal.exists() and journal.stat().st_size)
    output("scancel", f"{array}_2")
    wait_until(lambda: not output("squeue", "--noheader"))
    before = games(OUT)
    assert 24 < len(before) < 36

    assert "shards 2 of 3" in output(*submit)
    wait_until(lambda: not output("squeue", "--noheader"))
    assert all(game in games(OUT) for game in before)
    played = "".join(log.read_text() for log in OUT.glob("slurm/task-*.log"))
    assert played.count("\ngame ") == 36


def tune_in_rounds(kiban):
    output(kiban, *TUNE, "--out", "tuned", "--slurm", "--shards", "2")
    wait_until(Path("tuned/tuned.json").exists)
    assert len(list(Path("tuned/slurm").glob("task-*.log"))) == 6


def self_play_in_shards(kiban):
    submit = [kiban, *SELF_PLAY, "--slurm", "--shards", "2"]
    output(*submit)
    wait_until(lambda: not output("squeue", "--noheader"))
    assert len(list(Path("own").glob("*.npz"))) == 2
    assert "all the games are played" in output(*submit)


def test_slurm_gives_the_same_games_though_a_task_is_cancelled(
    kiban, program, run, shared, tmp_path
):
    for name in ("slurmctld", "slurmd", "sbatch", "munged", "ip"):
        program(name)
    if os.geteuid() != 0 or subprocess.run([program("unshare"), "-n", "true"]).returncode:
        pytest.skip("the cluster needs root and a network namespace")
    run(shared / "tools" / "with_slurm.sh", sys.executable, __file__, kiban)
    run(kiban, *MATCH, "--out", "local")
    assert games(tmp_path / OUT) == games(tmp_path / "local")
    assert (tmp_path / OUT / "report.html").exists()
    run(kiban, *TUNE, "--out", "here")
    assert games(tmp_path / "tuned") == games(tmp_path / "here")


if __name__ == "__main__":
    cancel_a_task_and_resubmit(sys.argv[1])
    tune_in_rounds(sys.argv[1])
    self_play_in_shards(sys.argv[1])
