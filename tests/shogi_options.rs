//! The networks, books and options that shogi players bring from YaneuraOu.

use crate::support::{Home, Talk, assert_has, case};

const DECLARABLE: &str = "position sfen RRBB1GGGG/K5SS1/9/9/9/9/9/9/k8 b 2P 1";
const START: &str = "lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/1B5R1/LNSGKGSNL b - 1";

/// A K-P 256x2-32-32 network whose output is the same everywhere.
fn constant_network(output: i32) -> Vec<u8> {
    let mut file = [0x7af3_2f16, 0x5c64_64a9, 0, 0x3f57_15ff].map(u32::to_le_bytes).concat();
    file.extend(vec![0; 2 * 256 * 1711]);
    file.extend(0x6333_7156_u32.to_le_bytes());
    file.extend(vec![0; 32 * (4 + 512) + 32 * (4 + 32)]);
    [file, output.to_le_bytes().into(), vec![0; 32]].concat()
}

fn set<'a>(talk: &'a mut Talk, name: &str, value: &str) -> &'a mut Talk {
    talk.send(format!("setoption name {name} value {value}"))
}

/// All that is said up to the best move, with a space after that move.
fn answer(talk: &mut Talk, commands: &str) -> String {
    talk.send(commands).until("bestmove").join("\n") + " "
}

#[test]
fn the_dialog_offers_them_under_their_own_names() {
    let dialog = Talk::start(&[]).send("usi").until("usiok").join("\n");
    let names = "EvalDir FV_SCALE USI_OwnBook BookFile ResignValue MaxMovesToDraw EnteringKingRule NetworkDelay";
    names.split(' ').for_each(|name| assert_has(&dialog, &[&format!("option name {name} ")]));
}

#[test]
fn eval_prints_the_value_of_the_network_in_use() {
    let home = Home::new();
    home.write("eval/nn.bin", constant_network(-1449));
    home.write("other.nnue", constant_network(3200));
    let mut talk = home.talk(&[]);
    let built_in = talk.send("position startpos\neval").line();
    assert_has(&built_in, &["eval = "]);
    for (name, value, expected) in [
        ("EvalDir", "eval", "eval = -90"),
        ("FV_SCALE", "24", "eval = -60"),
        ("alphabeta.model", "other.nnue", "eval = 133"),
        ("alphabeta.model", "<empty>", "eval = -60"),
        ("EvalDir", "<internal>", &built_in),
        ("FV_SCALE", "16", &built_in),
        ("EvalDir", "eval/nn.bin", "eval = -90"),
    ] {
        assert_eq!(set(&mut talk, name, value).send("eval").find("eval"), expected, "{value}");
    }
    set(&mut talk, "variety", "0");
    assert_has(&answer(&mut talk, "go depth 1"), &["score cp 100 "]);
}

#[test]
fn eval_says_why_it_has_no_answer() {
    let mut talk = Talk::shogi();
    assert_has(
        &answer(&mut talk, "go infinite\neval\nstop"),
        &["error: eval: a search is running"],
    );
    let refusal = set(&mut talk, "Algorithm", "uct").send("eval").line();
    assert_has(&refusal, &["error: eval: no algorithm in use offers it"]);
    talk.send("position sfen 9").line();
    assert_has(&talk.send("eval").line(), &["error: eval: there is no position"]);
}

#[test]
fn a_file_that_cannot_be_used_is_refused_by_name() {
    let home = Home::new();
    home.write("cut/nn.bin", &constant_network(0)[..800_000]);
    home.write("text/nn.bin", "<html>");
    home.write("empty.sbk", "");
    home.write("nn.bin", constant_network(0));
    for (setting, expected) in [
        ("EvalDir=cut", "nn.bin: it is 93752 bytes too short for K-P 256x2-32-32"),
        ("model=text/nn.bin", "nn.bin: it is not a network in YaneuraOu's format"),
        ("EvalDir=absent", "nn.bin: "),
        ("BookFile=text/nn.bin", "nn.bin: it is no book of Apery's"),
        ("BookFile=empty.sbk", "empty.sbk: it is empty"),
        ("BookFile=absent.db", "absent.db: "),
    ] {
        assert_has(&home.answer(&["--set", setting], "isready\n"), &["error: ", expected]);
    }
    let train =
        ["train", "alphabeta", "--game", "shogi", "--out", "a.model", "--set", "model=nn.bin"];
    assert_has(&home.refusal(&train), &["training cannot go on from a network"]);
    let renju = train.map(|word| if word == "shogi" { "renju" } else { word });
    assert_has(&home.refusal(&renju), &["it is for shogi, not for renju"]);
}

#[test]
fn the_book_is_played_from_unless_it_is_turned_off_or_the_user_analyses() {
    let home = Home::new();
    let book = format!("sfen {START}\n5e5d none 900 1 1\n1g1f 1c1d 500 1 1\n9i9h none 0 1 50\n");
    home.write("book/user_book1.db", book);
    home.write("other/user_book1.db", format!("sfen {START}\n1i1h\n"));
    let mut talk = home.talk(&[]);
    set(&mut talk, "BookFile", "user_book1.db");
    let said = answer(&mut talk, "go depth 1");
    assert_has(
        &said,
        &["warning: the book has an illegal move", "cp 500", "bestmove 1g1f ponder 1c1d"],
    );
    assert_has(&answer(&mut talk, "go depth 1 searchmoves 9i9h 7g7f"), &["bestmove 9i9h"]);
    assert!(!answer(&mut talk, "go infinite\nstop").contains("book"));
    for (name, value, is_used) in [
        ("BookDir", "other", true),
        ("USI_OwnBook", "false", false),
        ("USI_OwnBook", "true", true),
        ("BookFile", "no_book", false),
    ] {
        let said = answer(set(&mut talk, name, value), "go depth 1");
        assert_eq!(said.contains("bestmove 1i1h"), is_used, "{said}");
        assert!(!said.contains("error"), "{said}");
    }
}

#[test]
fn it_resigns_below_the_resign_value_but_not_in_analysis() {
    let mut talk = Talk::shogi();
    talk.send("position sfen lnsgkgsnl/1r5b1/ppppppppp/9/9/9/PPPPPPPPP/9/4K4 b rb2g2s 1");
    assert!(!answer(&mut talk, "go depth 3").contains("resign"));
    assert_has(&answer(set(&mut talk, "ResignValue", "1000"), "go depth 3"), &["bestmove resign"]);
    talk.send("go infinite depth 3").through(|line| line.contains("depth 3"));
    assert!(!answer(&mut talk, "stop").contains("resign"));
    assert!(!answer(&mut talk, "position startpos\ngo depth 3").contains("resign"));
}

#[test]
fn a_mate_must_come_within_the_move_limit() {
    let mut talk = Talk::shogi();
    talk.send("position sfen 3sks3/9/4+P4/6+B2/9/9/9/9/4K4 b S2rb4gs4n4l17p 101");
    for (limit, score) in [("103", "mate 3"), ("102", "cp 0"), ("100", "mate 3"), ("0", "mate 3")] {
        let lines =
            set(&mut talk, "MaxMovesToDraw", limit).send("go nodes 20000").until("bestmove");
        assert_has(&lines[lines.len() - 2], &[&format!("score {score} ")]);
    }
}

#[test]
fn the_entering_king_rule_decides_how_an_entered_king_wins() {
    let mut talk = Talk::shogi();
    talk.send(DECLARABLE);
    for (rule, declares) in [("CSARule27", true), ("CSARule24", false), ("NoEnteringKing", false)] {
        let said = answer(set(&mut talk, "EnteringKingRule", rule), "go depth 3");
        assert_eq!(said.contains("bestmove win"), declares, "{said}");
        assert_eq!(said.contains("score mate 1\n"), declares, "{said}");
    }
    set(&mut talk, "EnteringKingRule", "TryRule").send("position sfen 9/9/4K4/9/9/9/9/9/k8 b - 1");
    assert_has(&answer(&mut talk, "go depth 6"), &["score mate 3 ", "5a\n"]);
}

#[test]
fn analysis_shows_a_declaration() {
    let mut talk = Talk::shogi();
    talk.send(DECLARABLE).send("go infinite");
    assert_has(&talk.line(), &["wins by declaration"]);
    assert_has(&answer(&mut talk, "stop"), &["score mate 1", "bestmove win"]);
}

#[test]
fn network_delay_is_the_time_margin_whichever_comes_last() {
    let mut talk = Talk::probe(&["act=clock", "answer=7g7f"]);
    let declared = talk.send("usi").find("option name TimeMargin");
    let default = declared.split(' ').nth(6).unwrap();
    talk.find("usiok");
    let before = answer(&mut talk, "go byoyomi 1000");
    assert_has(&before, &["Some(930)"]);
    let longer = (default.parse::<u32>().unwrap() + 300).to_string();
    for (changed, other) in [("NetworkDelay", "TimeMargin"), ("TimeMargin", "NetworkDelay")] {
        set(set(&mut talk, changed, &longer), other, default);
        assert_has(&answer(&mut talk, "go byoyomi 1000"), &["Some(630)"]);
    }
}

#[test]
fn the_option_files_set_what_the_user_has_not() {
    let home = Home::new();
    home.write("eval/nn.bin", constant_network(4800));
    home.write(
        "eval/eval_options.txt",
        "\u{feff}# By its author\r\nFV_SCALE 24\r\nDrawValue -2\r\n",
    );
    let eval =
        |flags: &[&str], before: &str| home.answer(flags, format!("isready\n{before}eval\n"));
    assert_has(&eval(&["--set", "EvalDir=eval"], ""), &["no use for DrawValue", "eval = 200"]);
    let chosen = eval(&["--set", "EvalDir=eval"], "setoption name FV_SCALE value 16\n");
    assert_has(&chosen, &["your FV_SCALE of 16 wins", "eval = 300"]);

    let lines = "EvalDir=eval\nFV_SCALE=48\noption name MultiPV type spin default 2\nThreads 2\n";
    home.write("engine_options.txt", lines);
    assert_has(&eval(&[], "go depth 1\n"), &["multipv 2"]);
    assert_has(&eval(&[], "usi\n"), &["eval = 200", "name Threads type spin default 2"]);
    assert_has(&eval(&["--set", "threads=1"], "usi\n"), &["name Threads type spin default 1"]);
    home.write("eval/eval_options.txt", "");
    assert_has(&eval(&[], ""), &["eval = 100"]);
    home.write("eval/eval_options.txt", "FV_SCALE big");
    assert_has(&eval(&[], ""), &["eval_options.txt: FV_SCALE cannot be 'big'"]);
}

#[test]
fn a_book_move_below_the_limit_of_its_side_is_not_played() {
    let mut talk = Talk::start(&["--set", &format!("BookFile={}", case("shogi/bad-only.db"))]);
    let go = "position startpos moves 7g7f 3c3d\ngo depth 3";
    assert!(!answer(&mut talk, go).contains("book move"));
    assert!(!answer(set(&mut talk, "BookEvalWhiteLimit", "-2000"), go).contains("book move"));
    assert_has(&answer(set(&mut talk, "BookEvalBlackLimit", "-2000"), go), &["bestmove 8h3c+"]);
}

#[test]
fn one_repetition_in_the_game_does_not_save_a_lost_position() {
    for name in ["shogi/repeat-checks.usi", "shogi/repeat-once.usi"] {
        let commands = std::fs::read_to_string(case(name)).unwrap();
        let lines = Talk::shogi().send(commands).until("bestmove");
        let score = lines[lines.len() - 2].split_once("score cp ").unwrap().1;
        assert!(score.split(' ').next().unwrap().parse::<i32>().unwrap() < -2000, "{lines:?}");
    }
}

#[test]
fn a_mated_position_has_a_score() {
    let commands = std::fs::read_to_string(case("shogi/mated.usi")).unwrap();
    assert_has(&answer(&mut Talk::shogi(), &commands), &["score mate -1", "bestmove resign"]);
}

#[test]
fn a_depth_ends_a_search_by_playouts() {
    let said = answer(&mut Talk::start("--algorithm uct"), "position startpos\ngo depth 2");
    assert_has(&said, &["nodes 2000 "]);
}
