"""How the Go player does on records: how often it counts them exactly, or predicts their moves.

python3 bench/go_records.py count|predict ARCHIVE GAMES [KIBAN_FLAG...]
"""

import random
import re
import statistics
import sys
import tarfile
import tempfile
from pathlib import Path

from engine import KIBAN, Engine, running

POSITIONS_A_GAME = 20


def ask(engine: Engine, command: str) -> str:
    engine.send(f"1 {command}", "2 name")
    return " ".join(engine.until("=2")[:-1]).strip().removeprefix("=1").strip()


def lead(result: str) -> float:
    return float(result[2:] or 0) * (1 if result[0] == "B" else -1)


def count(engine: Engine, records: list[str], games: int, file: Path) -> None:
    found: dict[str, list[tuple[float, float]]] = {"All": [], "With a Japanese komi": []}
    for text in records:
        if len(found["All"]) < games and (result := re.search(r"RE\[([BW]\+[\d.]+)]", text)):
            file.write_text(text, encoding="latin-1")
            # Most professional games that name no rule were played in Japan or Korea.
            ask(engine, "kata-set-rules japanese")
            answers = [ask(engine, command) for command in (f"loadsgf {file}", "final_score")]
            if not any(answer.startswith("?") for answer in answers):
                found["All"].append((lead(answers[1]), lead(result[1])))
                if re.search(r"KM\[[56]\.5]", text) and "RU[" not in text:
                    found["With a Japanese komi"].append(found["All"][-1])
    for name, pairs in found.items():
        exact, near = (sum(abs(a - b) <= most for a, b in pairs) for most in (0, 1))
        wrong = sum(a * b <= 0 and a != b for a, b in pairs)
        print(f"{name}: {len(pairs)} games, {exact} exact, {near} near, {wrong} wrong winners")


def predict(engine: Engine, records: list[str], games: int, file: Path) -> None:
    """Needs games on 19x19 that have no variations."""
    rng, shares = random.Random(1), []
    for text in rng.sample(records, games):
        file.write_text(text, encoding="latin-1")
        moves, hits = re.findall(r";\s*[BW]\[([a-s]{2})?(?:tt)?]", text), []
        for ply in rng.choices(range(len(moves)), k=POSITIONS_A_GAME):
            ask(engine, f"loadsgf {file} {ply + 1}")
            words = ask(engine, "kata-raw-nn 0").split("policy ")[1].split()[:361]
            priors = [0.0 if word == "NAN" else float(word) for word in words]
            row, column = divmod(priors.index(max(priors)), 19)
            hits.append(moves[ply] == chr(97 + column) + chr(97 + row))
        shares.append(100 * statistics.mean(hits))
    error = 1.96 * statistics.stdev(shares) / games**0.5
    print(f"The first choice is the move in {statistics.mean(shares):.1f}% ± {error:.1f}")


def main() -> None:
    task, archive, games, *flags = sys.argv[1:]
    with tarfile.open(archive) as opened:
        files = (opened.extractfile(it) for it in opened if it.name.endswith(".sgf"))
        records = [file.read().decode("latin-1") for file in files if file]
    with tempfile.TemporaryDirectory() as folder, running(KIBAN, *flags) as engine:
        measure = {"count": count, "predict": predict}[task]
        measure(engine, records, int(games), Path(folder, "game.sgf"))


if __name__ == "__main__":
    main()
