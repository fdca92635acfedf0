import json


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
