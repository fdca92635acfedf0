//! Records as programs and people write them.

use kiban_game::{Game, Player, Rng, text};
use kiban_shogi::kif::Finished;
use kiban_shogi::records::{Record, problems, read};
use kiban_shogi::rsshogi::records::kif::{export_ki2, parse_kif_str};
use kiban_shogi::{Shogi, csa, kif};

fn one(text: &str) -> Record {
    read(text).remove(0).unwrap_or_else(|error| panic!("{}: {error}\n{text}", error.line))
}

#[test]
fn random_games_come_back_from_kif_ki2_and_csa() {
    let (mut rng, mut legal) = (Rng::new(1), Vec::new());
    for setup in ["", "lance", "6-piece", "ln1gk2nl/1r7/9/9/9/9/9/9/LN1GK2NL w 2B3P2g 1"].repeat(5)
    {
        let (mut game, mut moves) = (Shogi::from_setup(setup).unwrap(), Vec::new());
        let start = game.sfen();
        while moves.len() < 200 && game.outcome().is_none() {
            game.legal_moves(&mut legal);
            let mv = rng.pick(&legal).unwrap();
            moves.push(game.move_text(mv));
            game.play(mv);
        }
        let winner = Some(game.to_move().opponent());
        let finished = Finished {
            setup,
            moves: &moves,
            times: &[],
            players: ["a", "b"],
            winner,
            reason: "resignation",
        };
        let as_kif = text::decode(&kif::write(&finished).unwrap(), None);
        for text in [
            export_ki2(&parse_kif_str(&as_kif).unwrap()).unwrap(),
            csa::write(&finished).unwrap(),
            as_kif,
        ] {
            assert_eq!(
                one(&text),
                Record { start: start.clone(), moves: moves.clone(), winner },
                "{text}"
            );
        }
    }
}

#[test]
fn comments_bookmarks_and_variations_change_nothing() {
    let clean = one("手合割：平手\n1 ７六歩(77)\n2 ３四歩(33)\n3 投了");
    let busy = "# ---- 棋譜\n手合割：平手　　\n手数----指手--\n*▲２六歩も有力\n   1 ７六歩(77)   ( 0:16/00:00:16)+\n&しおり\n   2 ３四歩(33)\n   3 投了\n\n変化：1手\n   1 ２六歩(27)";
    assert_eq!(one(busy), clean);
    assert_eq!(
        one("PI\n'a comment, with a comma\n+\n+7776FU,T1,-3334FU\nT2,'* 30 +2726FU\n%TORYO"),
        clean
    );
    assert_eq!((clean.moves.len(), clean.winner), (2, Some(Player::WHITE)));
}

#[test]
fn a_game_lost_by_an_illegal_move_ends_before_it() {
    let record = one("手合割：平手\n1 ７六歩(77)\n2 ３五歩(33)\n3 反則勝ち");
    assert_eq!(record.moves, ["7g7f"]);
    assert_eq!(record.winner, Some(kiban_game::Player::BLACK));
    assert_eq!(
        read("PI\n+\n+7776FU\n/\nPI82HI\n-\n-3335FU\n%ILLEGAL_MOVE").iter().flatten().count(),
        2
    );
}

#[test]
fn a_broken_record_gets_its_line_and_cause() {
    for (text, line, cause) in [
        (
            "手合割：平手\n1 ７六歩(77)\n2 ３五歩(33)\n3 投了",
            3,
            "move 2, '３五歩(33)', is not possible",
        ),
        ("\n▲５八金", 2, "more than one piece"),
        ("手合割：平手\n1 なにか", 2, "is not a move"),
        ("先手：a\n手合割：その他\n1 ７六歩(77)", 2, "needs a diagram"),
        ("V2.2\nP1-KY-KE\n+", 2, "not part of a position"),
        ("PI\n+\n-3334FU", 3, "not possible"),
    ] {
        let error = read(text).remove(0).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text}: {error:?}");
    }
}

#[test]
fn a_problem_is_its_diagram_and_a_game_its_last_position() {
    assert_eq!(
        problems("P-51OU\nP+53FU00KI\nP-00AL\n+\n+0052KI"),
        [Ok("4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1".into())]
    );
    assert!(problems("▲７六歩 △３四歩")[0].as_ref().unwrap().ends_with(" moves 7g7f 3c3d"));
}
