import csv
import json
import sys

import pytest
from selenium.webdriver.common.by import By

FIG_1 = "7nl/7k1/4Ppp2/7P1/9/9/9/9/9 b BGS2rb3g3s3n3l14p 1"


@pytest.mark.parametrize(("rule", "column"), [("count", "length"), ("ignore", "peer_length")])
def test_the_shared_problems(kiban, run, shared, rule, column):
    path = shared / "data" / "shogi" / "tsuitate" / "problems.tsv"
    rows = list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))
    settings = ["--algorithm", "tsuitate", "--set", f"futile_interpositions={rule}"]
    output = run(kiban, "solve", path, "--json", *settings)
    results = [json.loads(line) for line in output.splitlines()]
    assert [str(r["length"] or r["result"]) for r in results] == [row[column] for row in rows]
    assert all(r["optimal"] for r in results if r["result"] == "mate")
    if rule == "count":
        verdict = run(sys.executable, shared / "tools" / "check_tsuitate.py", input=output)
        assert verdict == "38 sound, 0 wrong\n"


@pytest.mark.parametrize("algorithm", ["id", "pds", "upds", "dpupds", "uidupds", "uidid"])
def test_proofs_cut_short_by_time_or_memory_are_sound(kiban, run, shared, algorithm):
    path = shared / "data" / "shogi" / "tsuitate" / "problems.tsv"
    settings = ["--algorithm", algorithm, "--time", "30ms", "--set", "hash_mb=1"]
    output = run(kiban, "solve", path, "--json", *settings)
    assert "0 wrong" in run(sys.executable, shared / "tools" / "check_tsuitate.py", input=output)
    refuted = {r["id"] for r in map(json.loads, output.splitlines()) if r["result"] == "nomate"}
    assert refuted <= {"fail1", "fail2"}


@pytest.mark.parametrize("problems", [1, 2])
def test_the_page_steps_through_the_proof(kiban, run, browser, tmp_path, problems):
    run(kiban, "solve", *[FIG_1] * problems, "--algorithm", "tsuitate", "--html", "page.html")
    browser.get((tmp_path / "page.html").as_uri())
    if problems > 1:
        browser.switch_to.frame(0)

    def select(selector):
        return browser.find_elements(By.CSS_SELECTOR, selector)

    def choose(label):
        next(button for button in select("#choices button") if label in button.text).click()

    assert "▲２三銀" in select("#prompt")[0].text
    choose("nothing lost")
    assert len(select("#positions figure")) == 2
    assert [cell.text for cell in select("#view .maybe")] == ["玉", "玉"]
    choose("nothing lost")
    assert len(select("#positions figure")) == 9
    select("#back")[0].click()
    choose("Foul")
    assert "▲１四金" in select("#prompt")[0].text
    select("#forward")[0].click()
    assert select("#prompt")[0].text == "Mate."
    assert [step.text for step in select("#record li")] == ["▲２三銀 △(―)", "▲１三角×", "▲１四金"]
