//! Renju's opening rules, over the protocol and in matches.

use kiban_renju::Setup;
use kiban_renju::opening::Opening;

use crate::support::{Home, Talk, assert_has, json_lines};

fn session() -> Talk {
    let mut talk = Talk::start("--set seed=1");
    talk.send("INFO max_node 5000\nINFO rule 4\nSTART 15").find("OK");
    talk
}

#[test]
fn swap2_takes_the_colour_that_is_clearly_ahead() {
    let mut talk = session();
    assert_eq!(talk.send("SWAP2BOARD\nDONE").line().split(' ').count(), 3);
    assert_eq!(talk.send("SWAP2BOARD\n7,7\n0,0\n8,8\nDONE").line(), "SWAP");
    assert_eq!(talk.send("SWAP2BOARD\n7,7\n0,0\n8,8\n0,14\n7,8\nDONE").line(), "SWAP");
    for stones in ["0,0\n7,7\n14,14", "0,0\n7,7\n14,14\n8,8\n0,14"] {
        let reply = talk.send(format!("SWAP2BOARD\n{stones}\nDONE")).line();
        assert!(reply.contains(',') && !reply.contains(' '), "{reply}");
        assert_has(&talk.send(format!("TURN {reply}")).line(), &["is occupied"]);
    }
    assert_has(&talk.send("SWAP2BOARD\n7,7\nDONE").line(), &["ERROR", "not 1"]);
    assert_has(&talk.send("SWAP2BOARD\n7,7\n7,7\n8,8\nDONE").line(), &["ERROR", "on a stone"]);
}

#[test]
fn yixin_boards_steps_get_the_messages_that_it_waits_for() {
    let mut talk = session();
    assert_eq!(talk.send("yxswap2step1").until("MESSAGE SWAP2 MOVE3 ").len(), 3);
    let black_leads = "yxboard\n7,7,2\n0,0,1\n8,8,2\ndone";
    assert_eq!(talk.send(format!("{black_leads}\nyxswap2step2")).line(), "MESSAGE SWAP2 SWAP1 YES");
    let white_leads = "yxboard\n0,0,2\n7,7,1\n14,14,2\n8,8,1\n0,14,2\ndone";
    assert_eq!(talk.send(format!("{white_leads}\nyxswap2step3")).line(), "MESSAGE SWAP2 SWAP2 NO");
    assert_has(&talk.send("yxswap2step2").line(), &["ERROR", "needs 3 moves"]);

    let first_moves = talk.send("yxsoosorvstep1").until("MESSAGE SOOSORV MOVE3 ");
    assert_eq!(first_moves[0], "MESSAGE SOOSORV MOVE1 7 7");
    let mut step = |step: &str, more: &str, last: &str| {
        talk.send(format!("yxsoosorvstep{step}\n7,7\n6,7\n6,8\n{more}done"))
            .until(&format!("MESSAGE SOOSORV {last}"))
    };
    assert_eq!(step("2", "", "SWAP1"), ["MESSAGE SOOSORV SWAP1 YES"]);
    assert_eq!(step("3", "", "MOVE4")[0].split(' ').count(), 6);
    assert_eq!(step("4 1", "0,0\n", "SWAP2"), ["MESSAGE SOOSORV SWAP2 NO"]);
    assert_eq!(step("5 3", "0,0\n", "MOVE5 DONE").len(), 5);
    assert_eq!(step("6", "5,9\n7,8\n14,0\n", "MOVE5C"), ["MESSAGE SOOSORV MOVE5C 14 0"]);
}

#[test]
fn a_match_keeps_each_turn_and_credits_the_engines_by_their_final_colours() {
    let mut swaps = 0;
    for rule in ["swap2", "soosyrv-8", "taraguchi-10"] {
        let home = Home::new();
        let flags = format!(
            "match --game renju --opening-rule {rule} --engine alphabeta --engine alphabeta,level=1 \
             --nodes 300 --games 6 --seed 1 --set hash_mb=1 --out m"
        );
        let summary = home.output(&flags);
        let games = json_lines(&home.read("m/games.jsonl"));
        let mut wins = 0;
        for game in &games {
            let mut opening =
                Opening::new(rule.parse().unwrap(), &Setup::parse("").unwrap()).unwrap();
            for turn in game["negotiation"]["turns"].as_array().unwrap() {
                opening.apply(turn.as_str().unwrap().parse().unwrap()).unwrap();
            }
            assert_eq!((opening.duty(), &game["reason"]), (None, &"five".into()), "{game}");
            assert_eq!(game["opening_plies"], opening.stones().len());
            for (ply, stone) in opening.stones().iter().enumerate() {
                assert_eq!(game["moves"][ply], stone.to_string());
            }

            let id = game["id"].as_u64().unwrap();
            let first = if id % 2 == 1 { "alphabeta" } else { "alphabeta,level=1" };
            let is_black = (id % 2 == 1) != opening.is_swapped();
            assert_eq!(game["black"] == "alphabeta", is_black, "{game}");
            let comment = format!("C[{rule}\n{first}: {}\n", opening.actions()[0]);
            assert_has(&home.read(&format!("m/game-000{id}.sgf")), &[&comment]);
            wins += usize::from(game[game["winner"].as_str().unwrap()] == "alphabeta");
        }
        let score = format!("+{wins} =0 -{}", 6 - wins);
        assert!(wins >= 5, "{summary}");
        swaps += games.iter().filter(|game| game["negotiation"]["swapped"] == true).count();
        assert_has(&summary, &[&score]);
        assert_has(&home.output("match report m"), &[&score]);
    }
    assert!((1..18).contains(&swaps), "both ways of ending up with a colour are to be tried");
}

#[test]
fn an_opening_rule_that_cannot_apply_is_refused_before_any_game() {
    for (flags, cause) in [
        ("--game go --opening-rule swap2", "does not apply to go"),
        ("--game renju --opening-rule swap2 --opening h8", "give no openings"),
        ("--game renju --opening-rule soosyrv --size 20", "odd side"),
        ("--game renju --opening-rule taraguchi --engine cmd:true", "Gomocup has only swap2"),
        ("--game renju --opening-rule rif", "unknown opening rule"),
    ] {
        assert_has(&Home::new().refusal(&format!("match {flags}")), &[cause]);
    }
}

/// The protocol has no colours after `SWAP2BOARD`, but Rapfi complains and sees no stones without them.
#[test]
fn an_engine_that_wants_colours_can_play_swap2() {
    let home = Home::new();
    home.write(
        "brain.sh",
        "stdbuf -oL tr -d '\\r' | while read -r word rest; do case $word in START|RESTART) echo OK;; \
         SWAP2BOARD) seen=;; BOARD) seen=board;; *,*,[12]) seen=$seen+;; *,*) echo ERROR Color is not valid;; \
         DONE) case $seen in '') echo 0,0 2,1 2,4;; board*) echo ERROR I give up;; *) echo SWAP;; esac;; \
         END) exit;; esac; done",
    );
    let flags = "match --game renju --rule standard --opening-rule swap2 --nodes 50 --games 1 \
                 --out m --engine alphabeta --engine 'cmd:sh brain.sh'";
    home.output(flags);
    assert_eq!(json_lines(&home.read("m/games.jsonl"))[0]["negotiation"]["turns"][1], "swap");
}
