//! `kiban gtp` and `kiban analysis`, started and spoken to as KataGo is.

use serde_json::{Value, json};

use crate::gtp::transcript;
use crate::support::{Home, Talk, assert_has, json_lines};

const CONFIG: &str = "# A comment\nreportAnalysisWinratesAs = BLACK\nmaxVisits = 20 # few\n\
    numAnalysisThreads = 12\nnumSearchThreads = 8\nnnMaxBatchSize = 96\nrules = japanese\n";

fn query(id: &str, more: Value) -> String {
    let mut query = json!({"id": id, "rules": "chinese", "boardXSize": 7, "boardYSize": 5, "moves": [["B", "D3"]]});
    more.as_object().unwrap().iter().for_each(|(key, value)| query[key] = value.clone());
    query.to_string() + "\n"
}

fn answers(queries: &[String]) -> Vec<Value> {
    let home = Home::new();
    home.write("a.cfg", CONFIG);
    let ran = home.run("analysis -config a.cfg -override-config homeDataDir=x", queries.concat());
    assert!(ran.ok && !ran.err.contains("exception"), "{}", ran.err);
    assert_eq!(ran.err.matches("homeDataDir, nnMaxBatchSize").count(), 1, "{}", ran.err);
    json_lines(&ran.out)
}

fn by_id<'a>(answers: &'a [Value], id: &str) -> Vec<&'a Value> {
    answers.iter().filter(|it| it["id"] == id).collect()
}

#[test]
fn a_query_gets_a_result_for_each_turn_with_the_fields_that_it_asks_for() {
    let all = json!({"analyzeTurns": [0, 1], "includeOwnership": true, "includePolicy": true, "includePVVisits": true, "includeMovesOwnership": true});
    let one = |viewpoint| json!({"maxVisits": 1, "komi": -20, "overrideSettings": {"reportAnalysisWinratesAs": viewpoint}});
    let answers = answers(&[
        query("all", all),
        query("black", one("BLACK")),
        query("mover", one("SIDETOMOVE")),
    ]);
    let results = by_id(&answers, "all");
    assert!(results.len() == 2 && results.iter().all(|it| it["isDuringSearch"] == false));
    let result = results.iter().find(|it| it["turnNumber"] == 1).unwrap();
    let (policy, best) = (result["policy"].as_array().unwrap(), &result["moveInfos"][0]);
    // The points run from the upper left, so Black's stone at D3 is the eighteenth.
    assert!(policy.len() == 36 && policy[17] == -1.0);
    assert!(result["ownership"][17].as_f64() > Some(0.0));
    assert_eq!((&best["pv"][0], &best["pvVisits"][0]), (&best["move"], &best["visits"]));
    assert_eq!(best["order"], 0);
    assert!(best["ownership"][34].is_number());
    assert!(best["lcb"].is_number() && best["scoreStdev"].is_number());
    assert_eq!(result["rootInfo"]["currentPlayer"], "W");
    assert!(result["rootInfo"]["visits"].as_u64() >= Some(20));

    let [black, mover] = ["black", "mover"].map(|id| by_id(&answers, id)[0]);
    assert!(black["moveInfos"] == json!([]) && black["rootInfo"]["visits"] == 1);
    assert!(black["rootInfo"]["scoreLead"].as_f64() > Some(5.0));
    assert!(mover["rootInfo"]["scoreLead"].as_f64() < Some(-5.0));
}

#[test]
fn moves_are_avoided_and_allowed_to_a_depth_for_both_colours() {
    let lists = json!([{"player": "W", "moves": ["A1", "A2", "A3"], "untilDepth": 1}, {"player": "B", "moves": ["G5"], "untilDepth": 2}]);
    let answers = answers(&[query("a", json!({"allowMoves": lists}))]);
    let infos = answers[0]["moveInfos"].as_array().unwrap();
    assert!(infos.iter().all(|it| it["move"].as_str().unwrap().starts_with('A')));
    assert_eq!(infos[0]["pv"][1], "G5");
}

#[test]
fn a_wrong_query_gets_an_error_and_an_unknown_field_a_warning() {
    let off_the_board = json!([{"player": "B", "moves": ["Z9"], "untilDepth": 1}]);
    let cases = [
        ("boardXSize", json!(29), "error"),
        ("moves", json!([["B", "A1"], ["W", "A1"]]), "error"),
        ("rules", json!("chess"), "error"),
        ("analyzeTurns", json!([2]), "error"),
        ("maxVisits", json!(-1), "error"),
        ("moves", json!(vec![["B", "pass"]; 5001]), "error"),
        ("avoidMoves", off_the_board, "error"),
        ("action", json!("dance"), "error"),
        ("rootFpuReductionMax", json!(0.1), "warning"),
        ("overrideSettings", json!({"antiMirror": true}), "warning"),
    ];
    let mut queries = vec!["not json\n".into(), "{}\n".into()];
    for (id, (field, value, _)) in cases.iter().enumerate() {
        queries.push(query(&id.to_string(), json!({*field: value})));
    }
    let answers = answers(&queries);
    for (id, (field, _, kind)) in cases.into_iter().enumerate() {
        let found = by_id(&answers, &id.to_string());
        assert!(found[0]["field"] == field && found[0][kind].is_string(), "{found:?}");
        assert_eq!(found.len(), 1 + usize::from(kind == "warning"));
    }
    assert_has(by_id(&answers, "1")[0]["error"].as_str().unwrap(), &["Illegal move 1: A1"]);
    let nameless = answers.iter().filter(|it| it["id"].is_null() && it["error"].is_string());
    assert_eq!(nameless.count(), 2);
}

#[test]
fn queries_wait_by_priority_and_end_once_when_they_are_terminated() {
    let flags = ["analysis", "-override-config", "numAnalysisThreads=1", "-quit-without-waiting"];
    let mut talk = Talk::start(&flags);
    let next = |talk: &mut Talk| serde_json::from_str::<Value>(&talk.line()).unwrap();
    talk.send(query("long", json!({"maxVisits": 10_000_000, "reportDuringSearchEvery": 0.02})));
    assert_eq!(next(&mut talk)["isDuringSearch"], true);
    for (id, priority) in [("low", 1), ("never", 0), ("high", 2)] {
        talk.send(query(id, json!({"maxVisits": 2, "priority": priority})));
    }
    talk.send(r#"{"id":"t1","action":"terminate","terminateId":"never"}"#);
    talk.send(r#"{"id":"t2","action":"terminate","terminateId":"long"}"#);
    let all = std::iter::repeat_with(|| next(&mut talk)).filter(|it| it["isDuringSearch"] != true);
    let all = Vec::from_iter(all.take(6));
    assert_eq!(
        Vec::from_iter(all.iter().map(|it| &it["id"])),
        ["t1", "never", "t2", "long", "high", "low"]
    );
    assert!(all[1]["noResults"] == true && all[3]["rootInfo"].is_object());
    talk.send(query("last", json!({"maxVisits": 10_000_000})));
    assert_eq!(talk.end().len(), 1);
}

#[test]
fn gtp_takes_katagos_config_and_commands() {
    let home = Home::new();
    home.write("a.cfg", CONFIG);
    assert_has(&home.refusal("gtp -model gone.bin.gz"), &["gone.bin.gz"]);
    assert_has(&home.refusal("gtp -override-config maxVisits=few"), &["maxVisits", "few"]);
    let mut talk = home.talk("gtp -config a.cfg -override-config maxVisits=9");
    assert_eq!(talk.gtp("name"), "= KataGo-compatible Kiban");
    assert_has(&talk.gtp("kata-get-rules"), &["TERRITORY"]);
    transcript(
        &mut talk,
        "boardsize 5 -> =
        kata-get-param maxVisits -> = 9
        kata-set-param playoutDoublingAdvantage 1.5 -> =
        kata-get-param playoutDoublingAdvantage -> = 1.5
        kata-set-param dance 1 -> ? Kiban has no parameter dance
        kata-time_settings fischer 600 10 -> =
        set_position b C3 w B2 -> =
        play b C3 -> ? illegal move",
    );
    let before = talk.gtp("showboard");
    let line = talk
        .gtp("kata-search_analyze b 100 allow b D4 1 rootInfo true pvVisits true ownership true");
    assert_has(&line, &["info move D4 ", " scoreStdev ", " lcb ", " pvVisits "]);
    assert_has(&line, &[" rootInfo ", " ownership ", "play D4"]);
    assert_eq!(talk.gtp("showboard"), before);
}

#[test]
fn leela_zeros_lines_follow_the_viewpoint_too() {
    let win_rate = |viewpoint| {
        let config = format!("maxVisits=4,reportAnalysisWinratesAs={viewpoint}");
        let script = "boardsize 5\nkomi 0.5\nplay b C3\nlz-genmove_analyze w\n";
        let out = Home::new().answer(&["gtp", "-override-config", &config], script);
        out.split(" winrate ").nth(1).unwrap().split(' ').next().unwrap().parse::<u32>().unwrap()
    };
    assert!(win_rate("BLACK") > 5000 && win_rate("SIDETOMOVE") < 5000);
}
