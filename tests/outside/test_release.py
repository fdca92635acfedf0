import json
import os
import re
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_every_plugin_comes_from_its_shared_library(kiban, run):
    plugins = json.loads(run(kiban, "plugin", "list", "--json"))
    assert "uct" in [a["name"] for plugin in plugins for a in plugin["algorithms"]]
    for plugin in plugins:
        assert f"kiban_plugin_{plugin['name']}." in plugin["source"]


def memory_megabytes(kiban, *flags, script, answer):
    """The figures of /proc, of which VmHWM is the peak and RssFile the pages of code."""
    pipe = subprocess.PIPE
    with subprocess.Popen([kiban, *flags], stdin=pipe, stdout=pipe, text=True) as engine:
        engine.stdin.write(script)
        engine.stdin.flush()
        assert any(re.match(answer, line) for line in engine.stdout)
        status = Path(f"/proc/{engine.pid}/status").read_text()
    return {name: int(size) / 1024 for name, size in re.findall(r"(\w+):\s*(\d+) kB", status)}


def test_endless_analysis_stays_within_hash_mb(kiban):
    def peak(go):
        flags, script = ["--algorithm", "uct", "--set", "hash_mb=8"], f"position startpos\n{go}\n"
        used = memory_megabytes(kiban, *flags, script="isready\n" + script, answer="bestmove")
        return used["VmHWM"] - used["RssFile"]

    assert peak("go btime 0 wtime 0 byoyomi 2400") - peak("go nodes 1") < 10


def test_the_renju_player_keeps_to_the_managers_memory_limit(kiban, tmp_path):
    def used(limit):
        script = f"START 15\nINFO max_memory {limit << 20}\nINFO folder {tmp_path}\n"
        script += "INFO timeout_turn 1500\nTURN 7,7\n"
        return memory_megabytes(kiban, script=script, answer=r"\d+,\d+")

    assert used(80)["VmHWM"] < 80
    # With the smallest tables. The pages of code vary by 15 MiB with the build and the page cache.
    least = used(1)
    assert least["VmHWM"] - least["RssFile"] < 32


def test_the_archive_works_outside_the_checkout(run, tmp_path):
    archive = run(ROOT / "scripts" / "release.sh").strip()
    assert "reviewed a game" in run(ROOT / "scripts" / "try_release.py", f"{archive}.sha256")
    shutil.unpack_archive(archive, tmp_path / "棋盤 here")
    (folder,) = (tmp_path / "棋盤 here").iterdir()
    for plugin in json.loads(run(folder / "kiban", "plugin", "list", "--json")):
        assert Path(plugin["source"]).parent == folder / "plugins"
    assert run(folder / "pbrain-kiban", input="START 15\nBEGIN\n").splitlines()[-1] == "7,7"
    assert (folder / "include" / "kiban.h").exists()
    assert "All" in run(folder / "kiban", "plugin", "check", next(folder.glob("plugins/*plans*")))


def test_a_lone_binary_starts_a_rust_plugin_that_plays(kiban, run, tmp_path):
    lone = shutil.copy(kiban, tmp_path)
    home = {"env": os.environ | {"XDG_DATA_HOME": str(tmp_path / "data")}}
    run(lone, "plugin", "new", "my-bot", "--lang", "rust")
    run("cargo", "build", "--manifest-path", "my-bot/Cargo.toml", "--target-dir", "my-bot/target")
    assert "All 17 tests passed" in run(lone, "plugin", "check", "my-bot")
    run(lone, "plugin", "install", "my-bot", **home)
    stones = "".join(f"{x},0,1\n{x},4,2\n" for x in range(4))
    script = f"START 5\nINFO max_node 400\nBOARD\n{stones}DONE\n"
    assert run(lone, "--algorithm", "my-bot", input=script, **home) == "OK\n4,0\n"
