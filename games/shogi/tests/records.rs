//! Records as programs and people write them.

use kiban_game::{Game, Player, Rng, text};
use kiban_records::text::decode;
use kiban_shogi::Shogi;
use kiban_shogi::records::{Record, add_result, read, read_problems, trees, write_csa, write_kif};
use kiban_shogi::setup::START;

fn one(text: &str) -> Record {
    read(text).remove(0).unwrap_or_else(|error| panic!("{}: {error}\n{text}", error.line))
}

#[test]
fn random_games_come_back_from_kif_and_csa() {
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
        let record = Record { start, moves, winner };
        let mut tree = record.tree();
        add_result(&mut tree, "resignation");
        let as_kif = text::decode(&write_kif(&tree).unwrap(), None).content;
        for text in [write_csa(&tree).unwrap(), as_kif] {
            assert_eq!(one(&text), record, "{text}");
        }
    }
}

#[test]
fn a_diagram_has_its_counts_in_numerals() {
    let game = Shogi::from_setup("4k2+r1/9/9/9/9/9/9/9/+S8 w R2G11P 1").unwrap();
    let drawn = game.to_string();
    assert!(drawn.starts_with("後手の持駒：なし\n"), "{drawn}");
    assert!(drawn.contains("\n| ・ ・ ・ ・v玉 ・ ・v龍 ・|一\n"), "{drawn}");
    assert!(drawn.ends_with("\n先手の持駒：飛　金二　歩十一\n後手番"), "{drawn}");
    assert_eq!(one(&(drawn + "\n手数----指手--\n1 ４一玉(51)\n")).start, game.sfen());
}

#[test]
fn comments_bookmarks_and_variations_change_nothing() {
    let clean = one("手合割：平手\n1 ７六歩(77)\n2 ３四歩(33)\n3 投了");
    let busy = "# ---- 棋譜\n手合割：平手　　\n手数----指手--\n*▲２六歩も有力\n   1 ７六歩(77)   ( 0:16/00:00:16)+\n&しおり\n   2 ３四歩(33)\n   3 投了\n\n変化：1手\n   1 ２六歩(27)";
    assert_eq!(one(busy), clean);
    let csa = "PI\n'a comment, with a comma\n+\n+7776FU,T1,-3334FU\nT2,'* 30 +2726FU\n%TORYO";
    assert_eq!(one(csa), clean);
    assert_eq!((clean.moves.len(), clean.winner), (2, Some(Player::WHITE)));
}

#[test]
fn a_game_lost_by_an_illegal_move_ends_before_it() {
    let record = one("手合割：平手\n1 ７六歩(77)\n2 ３五歩(33)\n3 反則勝ち");
    assert_eq!(record.moves, ["7g7f"]);
    assert_eq!(record.winner, Some(Player::BLACK));
    let two = read("PI\n+\n+7776FU\n/\nPI82HI\n-\n-3335FU\n%ILLEGAL_MOVE");
    assert_eq!(two.iter().flatten().count(), 2);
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
    let position = |text| read_problems(text, Default::default()).remove(0).unwrap().position;
    let csa = "P-51OU\nP+53FU00KI\nP-00AL\n+\n+0052KI";
    assert_eq!(position(csa), "4k4/9/4P4/9/9/9/9/9/9 b G2r2b3g4s4n4l17p 1");
    assert!(position("▲７六歩 △３四歩").ends_with(" moves 7g7f 3c3d"));
}

const BISHOP_TRADE: [&str; 4] = ["7g7f", "3c3d", "8h2b+", "3a2b"];

const JKF: &str = r#"{"header": {"先手": "a"}, "moves": [{"comments": ["b"]},
    {"move": {"from": {"x": 7, "y": 7}, "to": {"x": 7, "y": 6}, "color": 0, "piece": "FU"}},
    {"move": {"from": {"x": 3, "y": 3}, "to": {"x": 3, "y": 4}, "piece": "FU"}, "forks": [[{"special": "CHUDAN"}]]},
    {"move": {"from": {"x": 8, "y": 8}, "to": {"x": 2, "y": 2}, "piece": "KA", "promote": true}},
    {"move": {"from": {"x": 3, "y": 1}, "same": true, "piece": "GI"}}, {"special": "TORYO"}]}"#;

#[test]
fn a_game_is_the_same_however_it_is_written() {
    for text in [
        "1 ７六歩(77)\n2 ３四歩(33)\n3 ２二角成(88)\n4 同　銀(31)\n5 投了",
        "１　７六歩（７７）\n２　３四歩（３３）\n３　２二角成（８８）\n４　同　銀（３１）\n５　投了",
        "1.▲76歩\n2.△34歩\n3.▲22角成\n4.△同銀\n5.▲投了",
        "1７六歩(77)\n2３四歩(33)\n3２二角成(88)\n4同銀(31)\n5投了",
        "▲甲 △乙\n☗７六歩、☖３四歩、☗２二角成、☖同銀まで4手で後手の勝ち",
        "棋譜：▲７六歩 △３四歩\n▲２二角成 △同銀 ▲投了",
        "+7776FU\n-3334FU\n+8822UM\n-3122GI\n%TORYO",
        "position startpos moves 7g7f 3c3d 8h2b+ 3a2b resign",
        "\"startpos\tmoves 7g7f 3c3d 8h2b+ 3a2b TIMEOUT\", # a note",
        "7g7f 3c3d 8h2b+ 3a2b resign",
        JKF,
    ] {
        let record = one(text);
        assert_eq!(record.moves, BISHOP_TRADE, "{text}");
        assert_eq!(record.winner, Some(Player::WHITE), "{text}");
        let separator = if text.starts_with('+') { "\n/\n" } else { "\n" };
        assert_eq!(read(&[text; 2].join(separator)), [Ok(one(text)), Ok(one(text))], "{text}");
    }
    assert_eq!(one("startpos moves 7g7f rep_draw").winner, None);
    assert_eq!(one(r#"{"initial": {"preset": "KA"}, "moves": [{}]}"#), one("手合割：角落"));
    assert_eq!(one("手合割：２枚落ち"), one("2-piece"));
    assert_eq!(one("1 ７六歩(77)\n2 ３四歩(33)\n").moves, BISHOP_TRADE[..2]);
}

#[test]
fn a_game_that_is_cut_off_or_has_a_gap_names_the_cause() {
    for (text, cause) in [
        ("1 ７六歩(77)\n2 ３四歩(33)\n3 ２二角", "cut off"),
        ("1 ７六歩(77)\n2 ３四歩(3", "cut off"),
        ("1 ７六歩(77) ( 0:01/00:00:01)\n2 ３四歩(33) ( 0:0", "cut off"),
        ("1 ７六歩(77)\n2", "cut off"),
        ("1 ７六歩(77)\n4 ３四歩(33)", "move 4 stands where move 2 should"),
        ("3 ７六歩(77)", "no diagram"),
        ("SFEN：4k4/9/9/9/9/9/2P6/9/4K4 b - 1\n1 ７六歩(77)", "an SFEN cannot"),
        ("▲７六歩 △３四", "is not a move"),
        ("▲７六歩\n△３四歩\nまで9手で先手の勝ち", "should have 9 moves"),
        ("▲７六歩\n３四歩 ２六歩", "has pieces"),
        ("PI\n+\n+7776F", "not a whole move"),
        ("PI\n+\n+7776FU\n%TOR", "not a statement"),
        ("V2.2\nN+a", "cut off"),
        ("P1 *  *  *  * -OU *  *  *  * \n+", "no row P2"),
        ("PI82KA\n-", "not part of a position"),
        (&JKF[..200], "cut off"),
        (
            "Dear all,\nhere are my games.",
            "unsupported format: it is text that starts with 'Dear all,'",
        ),
        ("(;GM[1];B[dd]\n;W[pp])", "it is an SGF record"),
        ("", "empty"),
    ] {
        let found = read(text);
        let is_named = matches!(&found[..], [Err(error)] if error.cause.contains(cause));
        assert!(is_named, "{text}: {found:?}");
    }
}

#[test]
fn a_name_survives_in_a_kif() {
    for (name, is_utf8) in [("羽生", false), ("波〜", true), ("René", true), ("a¥", true)] {
        let moves = BISHOP_TRADE.map(String::from);
        let mut tree = Record { start: START.into(), moves: moves.to_vec(), winner: None }.tree();
        tree.players = [name.into(), "b".into()];
        let bytes = write_kif(&tree).unwrap();
        assert_eq!(bytes.starts_with(b"#KIF version=2.0 encoding=UTF-8\n"), is_utf8);
        let text = decode(&bytes).unwrap().content;
        assert!(text.lines().any(|line| line == format!("先手：{name}")), "{text}");
        assert_eq!(one(&text).moves, moves);
    }
}

#[test]
fn a_file_beyond_the_limits_gets_one_refusal() {
    for (text, cause) in [
        ("▲７六歩\n".repeat(30_001), "30000 moves"),
        (format!("startpos moves{}", " 7g7f".repeat(1 << 20)), "longer than 4 MiB"),
        (format!("startpos\n{}", "x\n".repeat(1_000_000)), "more than 1000000 records"),
    ] {
        assert!(matches!(&read(&text)[..], [Err(error)] if error.cause.contains(cause)), "{cause}");
    }
}

#[test]
fn a_tree_keeps_headers_comments_times_and_variations() {
    let kif = "棋戦：例会\n先手：甲\n後手：乙\n手合割：平手\n手数----指手---------消費時間--\n*始め\n   \
               1 ７六歩(77)   ( 0:16/00:00:16)\n*角道\n*を開ける\n&しおり\n   2 ３四歩(33)+\n   3 投了\n\
               *早い\nまで2手で後手の勝ち\n\n変化：2手\n   2 ８四歩(83)\n   3 ２六歩(27)+\n\n\
               変化：3手\n   3 ６八銀(79)\n*矢倉\n";
    let tree = trees(kif).remove(0).unwrap();
    assert_eq!((&tree.players, tree.moves().len()), (&["甲".into(), "乙".into()], 2));
    assert_eq!(text::decode(&write_kif(&tree).unwrap(), None).content, kif);

    let from_csa = trees(&write_csa(&tree).unwrap()).remove(0).unwrap();
    assert_eq!((&from_csa.players, from_csa[0].get("棋戦")), (&tree.players, Some("例会")));
    assert_eq!((&*from_csa[1].comment, from_csa[1].time), ("角道\nを開ける", tree[1].time));

    // A variation that cannot be played is kept as a comment.
    let broken = trees(&kif.replace("８四歩(83)", "８五歩(83)")).remove(0).unwrap();
    assert!(broken[1].comment.contains("８五歩(83)\n２六歩(27)"), "{}", broken[1].comment);
    // Each game of a file has its own headers.
    let both = trees(&format!("{kif}\n{}", kif.replace('甲', "丙")));
    let blacks = Vec::from_iter(both.iter().map(|it| &*it.as_ref().unwrap().players[0]));
    assert_eq!(blacks, ["甲", "丙"]);
}

#[test]
fn a_game_from_a_diagram_is_numbered_from_1_with_its_variations_in_place() {
    let diagram = Shogi::from_history("", &["7g7f", "3c3d"]).unwrap().to_string();
    let board = Vec::from_iter(diagram.lines().filter(|row| !row.starts_with("手数"))).join("\n");
    let moves = "▲２六歩 △８四歩 ▲２五歩\nまで5手で先手の勝ち\n変化：3手\n▲６六歩\n";
    let tree = trees(&format!("{board}\n手数＝2  ３四歩(33)  まで\n{moves}")).remove(0).unwrap();
    let copy = text::decode(&write_kif(&tree).unwrap(), None).content;
    assert!(copy.ends_with("まで3手で先手の勝ち\n\n変化：1手\n   1 ６六歩(67)\n"), "{copy}");
}

#[test]
fn a_copy_has_the_endings_clocks_and_times_that_shogihome_reads() {
    let copy = |text: &str| {
        text::decode(&write_kif(&trees(text).remove(0).unwrap()).unwrap(), None).content
    };
    assert!(copy("▲７六歩\nまで1手で先手の勝ち\n変化：2手\n△３四歩\n").contains("2 投了\n"));
    assert_eq!(one("手合割：平手\n1 ７六歩(77)\n2 トライ\n").winner, Some(Player::BLACK));
    let timed = copy("V3.0\n$TIME+:600+0+10\nPI\n+\n+7776FU\nT0.9\n-3334FU\nT0\n+2726FU\nT0.9\n");
    assert!(timed.contains("先手持ち時間：600+0+10") && timed.contains("/00:00:01)"), "{timed}");
}

#[test]
fn a_typed_problem_keeps_its_hand_its_solution_and_its_class() {
    use kiban_shogi::records::{Condition, DefenderHand};
    let list = "攻方：４三銀、３三桂、４四香、３四歩\n玉方：３一玉、２二飛、２三角\n";
    let problems = |rest: &str| read_problems(&format!("{list}{rest}"), DefenderHand::Written);
    let solution = |rest: &str| problems(rest).remove(0).unwrap().solution.unwrap();
    let line = solution("持駒：金\n▲３二銀成 △同玉 ▲４二金\n");
    assert_eq!(line, ["4c3b+", "3a3b", "G*4b"]);
    for rest in [
        "変化同手数あり\n持駒：金\n▲３二銀成 △同玉 ▲４二金迄3手\n",
        "持駒：金\n作意：32銀成 同　玉、42金まで3手\n",
        "持駒：金\n▲３二銀成 △同玉（△同飛は▲２一金） ▲４二金\n",
    ] {
        assert_eq!(solution(rest), line, "{rest}");
    }
    let two = problems(&format!("持駒：金\n分類：協力詰\n\n{list}持駒：金\n"));
    let conditions = Vec::from_iter(two.into_iter().map(|it| it.unwrap().condition));
    assert_eq!(conditions, [Some(Condition::Fairy("協力詰")), None]);
}
