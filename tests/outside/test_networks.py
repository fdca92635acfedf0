"""Evaluators in Python, their packs, and self-play's files as NumPy and cshogi read them."""

import json
import subprocess
import zipfile

import cshogi
import numpy

EVALUATOR = """
from kiban_sdk import *

class Net(Algorithm):
    name, games = "net", ("go",)

    def evaluate(self, batch, task):
        import numpy
        planes = numpy.asarray(batch.planes)
        assert planes.shape[1:] == (12, 5, 5) and not planes.flags.owndata
        priors = numpy.zeros((len(batch), batch.moves - planes[0, 1, 0, 0]))
        priors[:, 7] = 1
        return priors, numpy.zeros(len(batch))

serve("net", "1", [Net])
"""


def test_numpy_takes_the_planes_and_a_wrong_shape_is_named(user, kiban, tmp_path):
    user("plugin new net --lang python --evaluator")
    assert "tests passed" in user("plugin check net")
    (tmp_path / "net" / "plugin.py").write_text(EVALUATOR)
    flags = "--plugin-dir net --algorithm puct --set evaluator=net --set playouts=1".split()
    script = "boardsize 5\nplay b A1\ngenmove w\nclear_board\ngenmove b\n"
    done = subprocess.run(
        [kiban, *flags], input=script, cwd=tmp_path, capture_output=True, text=True, env=user.env
    )
    assert "its priors have the shape (1, 25), and should have (1, 26)" in done.stderr
    assert done.stdout.endswith("= C2\n\n")

    always_wrong = EVALUATOR.replace("planes[0, 1, 0, 0]", "1").replace("assert ", "_ = ")
    (tmp_path / "net" / "plugin.py").write_text(always_wrong)
    command = [kiban, "plugin", "check", "net"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=user.env)
    assert done.returncode and "its priors have the shape" in done.stdout


def test_requirements_are_shown_and_get_an_environment(user, kiban, tmp_path):
    user("plugin new net --lang python --evaluator")
    with zipfile.ZipFile(tmp_path / "net" / "mine-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("mine.py", "")
        wheel.writestr("mine-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 1")
        wheel.writestr("mine-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr("mine-1.dist-info/RECORD", "")
    (tmp_path / "net" / "requirements.txt").write_text("./mine-1-py3-none-any.whl\n")
    user("plugin pack net --out plain.zip")
    with zipfile.ZipFile(tmp_path / "plain.zip") as plain:
        with zipfile.ZipFile(tmp_path / "net.zip", "w") as pack:
            for name in plain.namelist():
                start = b"import mine\n" if name == "plugin/plugin.py" else b""
                pack.writestr(name, start + plain.read(name))

    command = [kiban, "plugin", "install", tmp_path / "net.zip"]
    done = subprocess.run(command, input="y\n", capture_output=True, text=True, env=user.env)
    assert done.returncode and "mine-1" in done.stdout and "--yes" in done.stderr
    assert "net 0.1.0" not in user("plugin list")
    user("plugin install net.zip --yes")
    flags = "--algorithm puct --set evaluator=net --set playouts=9"
    assert "bestmove" in user(flags, "go\n", path="") and "net 0.1.0" in user("plugin list")
    user("plugin remove net")
    assert not list((tmp_path / ".local/share/kiban").glob("*/*"))


def test_an_installed_plugin_packs_without_this_machines_python(user, tmp_path):
    user("plugin new net --lang python --evaluator")
    user("plugin install net --into here")
    user("selfplay --game go --size 4 --engine uct --nodes 2 --games 1 --out here/net/games")
    assert "games" not in user("plugin pack here/net --out net.zip")
    with zipfile.ZipFile(tmp_path / "net.zip") as pack:
        assert b'["python","plugin.py"]' in pack.read("plugin/kiban-plugin.toml")


def test_a_model_that_is_a_folder_must_stay_the_same(user, kiban, tmp_path):
    user("plugin new net --lang python --evaluator")
    (tmp_path / "checkpoint").mkdir()
    (tmp_path / "checkpoint" / "weights").write_text("first")
    play = "selfplay --plugin-dir net --game go --size 4 --nodes 2 --games 1 --out o"
    play += " --engine puct,evaluator=net,model=checkpoint"
    user(play)
    (tmp_path / "checkpoint" / "weights").write_text("second")
    command = [kiban, *play.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=user.env)
    assert done.returncode and "its settings.net.model is" in done.stderr


def test_cshogi_reads_the_psv_files_as_the_same_positions(kiban, run, tmp_path):
    run(kiban, *"selfplay --game shogi --games 6 --nodes 300 --concurrency 1 --out o".split())
    records = numpy.fromfile(tmp_path / "o/selfplay-0001.psv", cshogi.PackedSfenValue)
    arrays = dict(numpy.load(tmp_path / "o/selfplay-0001.npz"))
    row, read = 0, cshogi.Board()
    for game in map(json.loads, (tmp_path / "o/selfplay.jsonl").read_text().splitlines()):
        for decision in game["decisions"]:
            board, record = cshogi.Board(), records[row]
            assert all(board.push_usi(move) for move in game["moves"][: decision["ply"]])
            read.set_psfen(record["sfen"])
            assert read.sfen().split()[:3] == board.sfen().split()[:3]
            assert cshogi.move_to_usi(read.move_from_psv(record["move"])) == decision["best"]
            assert (record["score"], record["gamePly"]) == (decision["score"], board.move_number)
            assert record["game_result"] == arrays["value"][row] == game["rewards"][board.turn]
            assert arrays["planes"][row, :28].sum() == numpy.count_nonzero(board.pieces)
            row += 1
    assert row == len(records) == len(arrays["policy"]) > 200
