//! GDL games through the binary: perft, training, and playing over GGP.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::time::Duration;

use kiban_game::Rng;
use kiban_gdl::{Gdl, Rules};
use kiban_protocol::ggp::Message;

use crate::support::{Home, KIBAN, Talk, assert_has, project, word};

const QUICK: &str = "--set states=40 --set test_states=20 --set label_playouts=200 --set seed=1 \
                     --set value_playouts=10 --set gradient_playouts=10";

fn sheet(name: &str) -> String {
    std::fs::read_to_string(project(&format!("games/gdl/sheets/{name}.kif"))).unwrap()
}

fn start(sheet: &str) -> Gdl {
    Gdl::new(&Rules::parse(sheet).unwrap()).unwrap()
}

fn home() -> Home {
    let home = Home::new();
    home.write("race.kif", sheet("crisscross"));
    home.write("pawns.kif", sheet("breakthrough5x5"));
    home
}

/// A request as old managers send it, with no `Host` and with bare line feeds.
fn post(message: &str) -> String {
    format!("POST / HTTP/1.0\nContent-length: {}\n\n{message}", message.len())
}

struct Player {
    address: String,
    _talk: Talk,
}

impl Player {
    fn start(home: Home, flags: &str) -> Self {
        let mut talk = home.talk(&format!("serve --protocol ggp --port 0 {flags}"));
        Self { address: talk.line(), _talk: talk }
    }

    fn connect(&self) -> TcpStream {
        TcpStream::connect(&self.address).unwrap()
    }

    /// The answer to raw bytes, and the connection, which is still open at this end.
    fn request(&self, request: &[u8]) -> (String, TcpStream) {
        let (mut stream, mut response) = (self.connect(), String::new());
        stream.write_all(request).unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response, stream)
    }

    /// The status code and the body of that answer.
    fn exchange(&self, request: &[u8]) -> (String, String) {
        let (response, _) = self.request(request);
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        assert!(body.is_empty() || head.contains("Content-Type: text/acl"), "{head}");
        (word(head, 1).into(), body.into())
    }

    fn say(&self, message: &str) -> String {
        self.exchange(post(message).as_bytes()).1
    }

    fn begin(&self, id: &str, role: &str, rules: &str, seconds: u64) -> String {
        let (start_clock, play_clock) = (Duration::from_secs(60), Duration::from_secs(seconds));
        let (id, role, rules) = (id.into(), role.into(), rules.into());
        self.say(&Message::Start { id, role, rules, start_clock, play_clock }.to_string())
    }
}

#[test]
fn perft_reads_a_sheet_however_it_was_saved_and_names_a_fault() {
    let home = home();
    let text = format!("\u{feff}; 盤\r\n{}", sheet("dobutsu").to_uppercase());
    home.write("動物 将棋.kif", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(home.output("perft --game '動物 将棋.kif' --depth 5"), "8122\n");

    assert_has(
        &home.refusal("solve race.kif"),
        &["race.kif: unsupported format: it is a GDL rulesheet"],
    );
    home.write("bad.kif", "(role a)\n\n(<= (legal a ?x) (true p))");
    home.write("record.kif", "手合割：平手\n   1 ７六歩(77)\n");
    for (flags, cause) in [
        ("--game bad.kif", "bad.kif: line 3: the rule is unsafe"),
        ("--game record.kif", "record.kif: not a GDL rulesheet"),
        ("--game none.kif", "cannot read none.kif"),
        ("--game shgi", "did you mean 'shogi'"),
        ("--game race.kif --size 9", "size does not apply"),
    ] {
        assert_has(&home.refusal(&format!("perft --depth 1 {flags}")), &[cause]);
    }
}

#[test]
fn a_whole_game_is_played_and_won_over_ggp() {
    let player = Player::start(Home::new(), "--set playouts=2000 --set seed=1 --set threads=2");
    assert!(player.address.starts_with("127.0.0.1:"));
    let rules = sheet("breakthrough5x5");
    assert_eq!(player.say("(INFO)"), "available");
    assert_eq!(player.begin("m.1", "BLACK", &rules, 60), "ready");
    for other in [
        "(info)",
        "(PLAY m.2 NIL)",
        "(STOP m.2 (a b))",
        "(ABORT m.2)",
        "(START m.2 a ((role a)) 1 1)",
    ] {
        assert_eq!(player.say(other), "busy");
    }
    let (mut game, mut last) = (start(&rules), "nil".to_owned());
    while !game.is_over() {
        let own = player.say(&format!("(play M.1 {})", last.to_uppercase()));
        last = game.replay(&format!("({} {own})", game.moves(0)[0])).unwrap();
    }
    assert_eq!(game.goals().unwrap(), [0, 100]);
    assert_eq!(player.say(&format!("(STOP m.1 {last})")), "done");
    assert_eq!(player.say("(INFO)"), "available");
}

#[test]
fn a_bad_request_gets_its_cause_and_the_match_goes_on() {
    let player = Player::start(Home::new(), "--set playouts=50");
    assert_has(&player.begin("m", "blue", &sheet("crisscross"), 60), &["unknown role 'blue'"]);
    assert_has(&player.say("(START m a ((role a) (p x) (p x y)) 9 9)"), &["line 3", "arity"]);
    assert_eq!(player.begin("m", "red", &sheet("crisscross"), 60), "ready");
    for (message, cause) in [
        ("(PLAY m (wait wait))", "illegal move 'wait'"),
        ("(PLAY m", "never closed"),
        ("(DANCE)", "unknown command"),
        ("(START m red () soon 1)", "a clock in seconds"),
        ("", "expected one expression"),
    ] {
        assert_has(&player.say(message), &["error: ", cause]);
    }
    let long_head = format!("POST / HTTP/1.1\r\nX: {}\r\n\r\n", "x".repeat(20_000));
    for (request, code) in [
        ("POST / HTTP/1.1\r\nContent-Length: 99999999999\r\n\r\n", "413"),
        ("POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n", "400"),
        ("POST / HTTP/1.1\r\n\r\n", "411"),
        ("PUT / HTTP/1.1\r\n\r\n", "405"),
        ("\0\u{1}usi\n", "400"),
        (&long_head, "431"),
    ] {
        assert_eq!(player.exchange(request.as_bytes()).0, code);
    }
    // A client that says nothing holds nobody up.
    let _silent = player.connect();
    assert_has(&player.say("(PLAY m NIL)"), &["(go (at "]);
}

#[test]
fn a_manager_in_a_browser_is_answered() {
    let player = Player::start(Home::new(), "--set playouts=50");
    for (request, expected) in [
        ("OPTIONS / HTTP/1.1\r\nOrigin: null\r\n\r\n", ""),
        ("GET / HTTP/1.1\r\n\r\n", "available"),
        ("GET /%28abort%20m%29 HTTP/1.1\r\n\r\n", "busy"),
        ("GET /(preview+((role+a))+5) HTTP/1.1\r\n\r\n", "ready"),
    ] {
        assert_eq!(player.exchange(request.as_bytes()), ("200".into(), expected.into()));
    }
    assert_eq!(player.begin("m", "red", &sheet("crisscross"), 60), "ready");
    assert_eq!(player.say("(PREVIEW ((role a)) 5)"), "busy");
}

#[test]
fn seeded_requests_each_get_one_answer_for_the_managers_position() {
    let (player, rules) =
        (Player::start(Home::new(), "--set playouts=5"), sheet("breakthrough5x5"));
    for seed in 0..5 {
        let (mut rng, mut game) = (Rng::new(seed), start(&rules));
        assert_eq!(player.begin("m", "white", &rules, 60), "ready");
        let mut last = "NIL".to_owned();
        while !game.is_over() {
            let noise =
                ["(PLAY m (noop noop))", "(PLAY m (x))", "(PLAY m", "(PLAY n NIL)", "(INFO)"];
            let answer = player.say(noise[rng.below(noise.len())]);
            assert!(answer == "busy" || answer.starts_with("error: "), "{answer}");
            let own = player.say(&format!("(PLAY m {last})"));
            if last != "NIL" {
                assert_has(&player.say("(PLAY m NIL)"), &["error: NIL asks for the first move"]);
            }
            let others = game.moves(1);
            last = game.replay(&format!("({own} {})", others[rng.below(others.len())])).unwrap();
        }
        assert_eq!(player.say(&format!("(STOP m {last})")), "done");
    }
}

#[test]
fn an_abort_gets_through_while_it_thinks() {
    let player = Player::start(Home::new(), "--set hash_mb=16");
    assert_eq!(player.begin("m", "sente", &sheet("dobutsu"), 3600), "ready");
    let mut thinking = player.connect();
    thinking.write_all(post("(PLAY m NIL)").as_bytes()).unwrap();
    assert_eq!(player.say("(INFO)"), "busy");
    assert_eq!(player.say("(ABORT m)"), "aborted");
    thinking.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    assert!(thinking.read_to_end(&mut Vec::new()).unwrap() > 0);
    assert_eq!(player.say("(INFO)"), "available");
}

#[test]
fn a_trained_model_plays_its_game_in_three_ways_and_no_other_game() {
    let home = home();
    let out = home
        .output(&format!("train alsb --game pawns.kif --out m/p.model --set iterations=3 {QUICK}"));
    assert_has(&out, &["pawns: AL+SB, 3 iterations over 40 states", "After:  correct rate"]);
    let curves = home.read("m/p.model.csv");
    assert!(curves.starts_with("iteration,correct_rate,mse\n0,") && curves.lines().count() == 5);
    assert_has(&home.read("m/p.model.svg"), &["<svg", "Correct rate", "<polyline"]);
    assert_eq!(std::fs::read_dir(home.path("m")).unwrap().count(), 3);

    let model = std::fs::read(home.path("m/p.model")).unwrap();
    for search in ["direct", "simple_mc", "uct"] {
        let own = Home::new();
        own.write("p.model", &model);
        let flags = format!(
            "--algorithm alsb --set model=p.model --set search={search} --set playouts=5 --set per_legal_move=true"
        );
        let player = Player::start(own, &flags);
        let begin = |role, sheet: &str| player.begin("m", role, sheet, 60);
        let refusal = begin("red", &sheet("crisscross"));
        assert_has(&refusal, &["trained for pawns, not for the game of red and teal"]);
        assert_eq!(begin("white", &sheet("breakthrough5x5").to_uppercase()), "ready");
        assert_has(&player.say("(PLAY m NIL)"), &["(STEP "]);
    }
    home.write("torn.model", &model[..model.len() / 2]);
    for (flags, cause) in [
        ("--game race.kif --set model=m/p.model", "trained for pawns, not for race"),
        ("--game renju --set model=m/p.model", "trained for pawns, not for renju"),
        ("--game race.kif --set model=torn.model", "torn.model: it is damaged"),
        ("--game race.kif --set model=race.kif", "not one of Kiban's alsb-model files"),
        ("--game race.kif race.kif", "give no data"),
    ] {
        assert_has(&home.refusal(&format!("train alsb --out x {flags}")), &[cause]);
    }
}

#[test]
fn a_killed_training_resumes_to_the_same_model() {
    let home = home();
    let command =
        |out: &str, more: &str| format!("train alsb --game pawns.kif --out {out} {QUICK} {more}");
    let endless = command("killed", "--set iterations=100000");
    let mut child = home.command(KIBAN, &endless).stderr(Stdio::null()).spawn().unwrap();
    while !home.path("killed.csv").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    child.wait().unwrap();

    let refusal = home.refusal(&format!("{endless} --set method=sb"));
    assert_has(&refusal, &["killed.checkpoint", "method = alsb, not method = sb"]);
    let iterations = format!("--set iterations={}", home.read("killed.csv").lines().count() + 1);
    let resumed = home.run(&command("killed", &format!("{iterations} --set threads=2")), "");
    assert!(resumed.ok, "{}", resumed.err);
    assert_has(&resumed.err, &["resuming with 60 labelled states"]);
    home.output(&command("whole", &iterations));
    let [killed, whole] = ["killed", "whole"].map(|name| std::fs::read(home.path(name)).unwrap());
    assert!(killed == whole);
    assert!(!home.path("killed.checkpoint").exists());
}

#[test]
fn the_same_trainer_serves_the_board_games() {
    let small = "--set states=6 --set test_states=2 --set iterations=1 --set label_playouts=20 \
                 --set value_playouts=2 --set gradient_playouts=2";
    for (game, input, answer) in [
        ("shogi", "position startpos\ngo\n", "bestmove "),
        ("renju --size 9", "START 9\nTURN 4,4\n", ","),
        ("go --size 7", "boardsize 7\ngenmove b\n", "\n= "),
    ] {
        let home = Home::new();
        let out = home.output(&format!("train alsb --out m --game {game} {small}"));
        assert_has(&out, &["over 6 states"]);
        for search in ["direct", "simple_mc", "uct"] {
            let flags =
                format!("--algorithm alsb --set model=m --set playouts=50 --set search={search}");
            let ran = home.run(&flags, input);
            assert_has(&ran.out, &[answer]);
            assert!(!(ran.out + &ran.err).contains("warning"), "{game} {search}");
        }
    }
}

#[test]
fn a_manager_that_closes_late_is_answered_and_one_with_too_many_connections_is_told_so() {
    let player = Player::start(Home::new(), "");
    let answered = |_| {
        let (response, stream) = player.request(post("(INFO)").as_bytes());
        assert_has(&response, &["200 OK", "available"]);
        stream
    };
    let _unclosed = Vec::from_iter((0..100).map(answered));
    let mut silent = Vec::from_iter((0..70).map(|_| player.connect()));
    let mut response = String::new();
    silent[69].read_to_string(&mut response).unwrap();
    assert_has(&response, &["503", "busy"]);
}
