"""`kiban analysis` beside KataGo itself, and under KaTrain's own engine class."""

import json
import queue

import numpy as np
import pytest

CONFIG = """
numAnalysisThreads = 1
numSearchThreadsPerAnalysisThread = 1
nnMaxBatchSize = 1
nnCacheSizePowerOfTwo = 12
nnRandomize = false
rootPolicyOptimism = 0
reportAnalysisWinratesAs = BLACK
"""
GAME = {
    "id": "q",
    "rules": "japanese",
    "boardXSize": 9,
    "boardYSize": 7,
    "moves": [["B", "C3"], ["W", "G5"], ["B", "F3"]],
    "includePolicy": True,
    "includeOwnership": True,
}
# Kiban's search has no symmetry pruning, and shows neither KataGo's hashes nor these estimates.
LEFT_OUT = {"symHash", "thisHash", "isSymmetryOf", "humanStWrError", "humanStScoreError"}


@pytest.fixture
def ask(kiban, program, shared, run, tmp_path):
    """Sends one query to KataGo and to Kiban, and returns the two replies."""
    (tmp_path / "a.cfg").write_text(CONFIG)
    model = shared / "data/networks/go/g170-b6c96-s175395328-d26788732.bin.gz"

    def replies(query, *flags):
        flags = ["analysis", "-config", "a.cfg", "-model", str(model), *flags]
        line = json.dumps(GAME | query) + "\n"
        return [json.loads(run(it, *flags, input=line)) for it in (program("katago"), kiban)]

    return replies


def shape(value):
    if isinstance(value, dict):
        return {key: shape(it) for key, it in value.items() if key not in LEFT_OUT}
    if isinstance(value, list):
        return [shape(it) for it in value[:1]]
    return "number" if type(value) in (int, float) else type(value)


def test_the_replies_have_one_shape(ask):
    more = ["includeOwnershipStdev", "includeMovesOwnership", "includePVVisits"]
    theirs, ours = ask({"maxVisits": 60} | dict.fromkeys(more, True))
    assert shape(ours) == shape(theirs)


@pytest.mark.parametrize("viewpoint", ["BLACK", "WHITE", "SIDETOMOVE"])
def test_one_visit_gives_the_same_signs_and_order_of_points(ask, viewpoint):
    settings = {"reportAnalysisWinratesAs": viewpoint}
    theirs, ours = ask({"maxVisits": 1, "komi": -10, "overrideSettings": settings})
    # Each engine looks at the board in one of its eight symmetries, which a network sees unlike.
    assert ours["rootInfo"]["winrate"] == pytest.approx(theirs["rootInfo"]["winrate"], abs=0.05)
    assert ours["rootInfo"]["scoreLead"] == pytest.approx(theirs["rootInfo"]["scoreLead"], abs=3)
    assert np.corrcoef(ours["ownership"], theirs["ownership"])[0, 1] > 0.95
    assert np.corrcoef(ours["policy"], theirs["policy"])[0, 1] > 0.95


def random_human_network():
    """One residual block of 16 channels, with a profile encoder, in KataGo's text format."""
    rng = np.random.default_rng(1)

    def floats(count, middle=0.0, spread=0.3):
        return " ".join(f"{it:.6f}" for it in rng.uniform(middle - spread, middle + spread, count))

    def conv(side, inputs, outputs):
        weights = floats(side**2 * inputs * outputs, spread=(3 / inputs) ** 0.5 / side)
        return f"conv {side} {side} {inputs} {outputs} 1 1 {weights}"

    def dense(inputs, outputs):
        return f"dense {inputs} {outputs} {floats(inputs * outputs, spread=(6 / inputs) ** 0.5)}"

    def affine(inputs, outputs):
        return f"{dense(inputs, outputs)} bias {outputs} {floats(outputs)}"

    def norm():
        return f"norm 16 0.001 1 1 {' '.join(floats(16, it) for it in (0, 1, 1, 0))} {mish}"

    mish = "activation ACTIVATION_MISH"
    parts = [
        "human 15 22 19 20 20 20 20 40 0.25 150 1 0 0 0 0 0 0 0",
        f"trunk 1 16 16 16 16 16 0 0 0 0 0 0 {conv(5, 22, 16)} {dense(19, 16)}",
        f"profile 192 {affine(192, 24)} {mish} {affine(24, 24)} {mish} {dense(24, 16)}",
        f"ordinary_block block {norm()} {conv(3, 16, 16)} {norm()} {conv(3, 16, 16)} {norm()}",
        f"policy {conv(1, 16, 16)} {conv(1, 16, 16)} {norm()} {dense(48, 16)} {norm()}",
        f"{conv(1, 16, 2)} {affine(48, 16)} {mish} {dense(16, 2)}",
        f"value {conv(1, 16, 16)} {norm()} {affine(48, 12)} {mish}",
        f"{affine(12, 3)} {affine(12, 6)} {conv(1, 16, 1)}",
    ]
    return "\n".join(parts) + "\n"


@pytest.mark.parametrize("profile", ["rank_5k", "preaz_2d_12k", "proyear_1950", "proyear_2023"])
def test_a_network_that_imitates_people_agrees_with_katago(ask, tmp_path, profile):
    (tmp_path / "human.txt").write_text(random_human_network())
    query = {"maxVisits": 5, "overrideSettings": {"humanSLProfile": profile}}
    query["overrideSettings"]["ignorePreRootHistory"] = False
    theirs, ours = ask(query, "-human-model", "human.txt")
    assert shape(ours) == shape(theirs)
    assert ours["humanPolicy"] == pytest.approx(theirs["humanPolicy"], rel=0.01, abs=2e-6)
    rates = [it["rootInfo"]["humanWinrate"] for it in (ours, theirs)]
    assert rates[0] == pytest.approx(rates[1], abs=0.002)


def test_katrain_analyses_a_game_and_plays_a_move(kiban, tmp_path, monkeypatch):
    for name, value in {
        "HOME": str(tmp_path),
        "KIVY_NO_ARGS": "1",
        "KIVY_LOG_MODE": "PYTHON",
    }.items():
        monkeypatch.setenv(name, value)
    from katrain.core.ai import generate_ai_move
    from katrain.core.base_katrain import KaTrainBase
    from katrain.core.constants import AI_DEFAULT, OUTPUT_ERROR
    from katrain.core.engine import KataGoEngine
    from katrain.core.game import Game, KaTrainSGF

    class KaTrain(KaTrainBase):
        def log(self, message, level=None):
            errors.extend([message] if level == OUTPUT_ERROR else [])

        def update_state(self, **_):
            pass

    errors, results = [], queue.Queue()
    katrain = KaTrain(force_package_config=True)
    limits = {"max_visits": 6, "fast_visits": 3, "max_time": 60}
    # The path of the program is all that a user changes. The network is KaTrain's own.
    engine = KataGoEngine(katrain, katrain.config("engine") | {"katago": kiban} | limits)
    try:
        game = Game(katrain, engine, KaTrainSGF.parse_sgf("(;SZ[9]KM[6.5];B[ee];W[aa])"))
        game.redo(2)
        engine.request_analysis(game.current_node, lambda result, _: results.put(result))
        result = results.get(timeout=60)
        assert result["rootInfo"]["scoreLead"] > 3 and result["ownership"][40] > 0.5
        move, _ = generate_ai_move(game, AI_DEFAULT, {})
        assert move.player == "B" and not move.is_pass
        assert errors == []
    finally:
        engine.shutdown(finish=False)
