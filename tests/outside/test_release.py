import json
import os
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_every_plugin_comes_from_its_shared_library(kiban, run):
    plugins = json.loads(run(kiban, "plugin", "list", "--json"))
    assert "uct" in [a["name"] for plugin in plugins for a in plugin["algorithms"]]
    for plugin in plugins:
        assert f"kiban_plugin_{plugin['name']}." in plugin["source"]


def test_endless_analysis_stays_within_hash_mb(kiban, run):
    search = "isready\nposition startpos\ngo btime 0 wtime 0 byoyomi 2400\n"
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:]);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    settings = ["--algorithm", "uct", "--set", "hash_mb=8"]
    lines = run("python3", "-c", measure, kiban, *settings, input=search).splitlines()
    assert lines[-2].startswith("bestmove")
    assert int(lines[-1]) < 24 * 1024


def test_the_archive_works_outside_the_checkout(run, tmp_path):
    shutil.unpack_archive(run(ROOT / "scripts" / "release.sh").strip(), tmp_path / "棋盤 here")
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
