//! Mating problems as composers and programs write them.

use kiban_records::text::decode;
use kiban_shogi::records::{DefenderHand, RecordError, read_problems};

const SILVER_MATE: &str = "3sks3/9/4S4/9/9/8B/9/9/9 b S2rb4g4n4l18p 1";

const BOARD: &str = "  ９ ８ ７ ６ ５ ４ ３ ２ １
+---------------------------+
| ・ ・ ・v銀v玉v銀 ・ ・ ・|一
| ・ ・ ・ ・ ・ ・ ・ ・ ・|二
| ・ ・ ・ ・ 銀 ・ ・ ・ ・|三
| ・ ・ ・ ・ ・ ・ ・ ・ ・|四
| ・ ・ ・ ・ ・ ・ ・ ・ ・|五
| ・ ・ ・ ・ ・ ・ ・ ・ 角|六
| ・ ・ ・ ・ ・ ・ ・ ・ ・|七
| ・ ・ ・ ・ ・ ・ ・ ・ ・|八
| ・ ・ ・ ・ ・ ・ ・ ・ ・|九
+---------------------------+
";

fn fixture(name: &str) -> String {
    let path = format!("{}/tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    decode(&std::fs::read(path).unwrap()).unwrap().content
}

fn problems(text: &str) -> Vec<Result<String, RecordError>> {
    read_problems(text, DefenderHand::Auto).into_iter().map(|it| Ok(it?.position)).collect()
}

#[test]
fn every_spelling_of_the_hands_gives_the_same_problem() {
    let drawn = [
        ("", "持ち駒　銀"),
        ("持駒 銀", ""),
        ("玉方：持駒 なし", "攻方：持駒 銀"),
        ("SFEN：3sks3/9/4S4/9/9/8B/9/9/9 b S 1", "攻方の持駒は（銀）"),
        ("持駒：なし", "持駒：銀"),
        ("持駒：残り駒全部", "持駒：銀"),
        ("受け方の持ち駒：残りすべて", "攻め方の持ち駒:銀1"),
        ("☖持駒 なし", "☗持駒 銀一"),
        ("△後手の持駒：無し", "▲先手 持駒：銀将×１枚、歩０"),
        ("上手の持駒：なし", "下手の持駒：銀\n下手番"),
        ("作品名：５二銀の筋\n作者：金", "【持駒】銀\n作意：▲５二銀 △同銀左"),
        ("玉方持駒：残り全部\n詰方持駒：銀", ""),
        ("1. 三手詰", "先手の持駒：銀\n後手の持駒：なし\n先手：金\n*持駒：金"),
    ];
    let listed = [
        "攻方：５三銀、１六角\n玉方：５一玉、４一銀、６一銀\n持駒：銀",
        "受方 51王 41銀 61銀\n攻め方 53銀 16角\n攻方持駒 銀\n受方持駒 残り全部",
        "第1問 攻方：５三銀１六角　持駒：銀　玉方：５一玉４一銀６一銀　持駒：残り全部",
        "【玉方】\n５一玉・４一銀\n６一銀\n【攻方】\n五三銀，一六角\n【持駒】銀",
        "先手：５三銀 １六角\n後手：５一玉 ４一銀 ６一銀\n先手の持駒：銀",
    ];
    let texts = (drawn.iter().map(|(above, below)| format!("{above}\n{BOARD}{below}\n")))
        .chain(listed.map(String::from))
        .chain(["semekata.kif", "mochigoma.kif", "mochigoma3.kif"].map(fixture));
    for text in texts {
        assert_eq!(problems(&text), [Ok(SILVER_MATE.into())], "{text}");
        // Each of several is read as it is alone.
        let three = problems(&format!("{text}\n").repeat(3));
        assert_eq!(three, vec![Ok(SILVER_MATE.into()); 3], "{text}");
    }
}

#[test]
fn counts_and_promoted_pieces_are_read() {
    let text = "攻方：５三成銀、１六竜、２六と金\n玉方：５一玉\n持駒：飛車 金金 桂2 歩十三";
    let problem = read_problems(text, DefenderHand::Written).remove(0).unwrap();
    assert_eq!(problem.position, "4k4/9/4+S4/9/9/7+P+R/9/9/9 b R2G2N13P 1");
}

#[test]
fn the_defender_holds_the_rest_unless_two_kings_or_the_caller_say_otherwise() {
    let hands = |text: &str, hand| {
        let problem = read_problems(text, hand).remove(0).unwrap();
        (problem.position.split(' ').nth(2).unwrap().to_owned(), problem.replaces_hand)
    };
    let two_kings = fixture("limited.kif");
    assert_eq!(hands(&two_kings, DefenderHand::Auto), ("L".into(), false));
    assert!(hands(&two_kings, DefenderHand::Rest).0.starts_with("L2r2b4g"));
    let one_king = format!("後手の持駒：金\n{BOARD}先手の持駒：銀");
    assert_eq!(hands(&one_king, DefenderHand::Auto), ("S2rb4g4n4l18p".into(), true));
    assert_eq!(hands(&one_king, DefenderHand::Written), ("Sg".into(), false));
    let csa = "P-51OU\nP+53FU00KI\n+";
    assert_eq!(hands(csa, DefenderHand::Auto).0, "G");
    assert_eq!(hands(csa, DefenderHand::Rest).0, "G2r2b3g4s4n4l17p");
}

#[test]
fn each_of_several_diagrams_keeps_its_own_hand_and_fault() {
    let one = |hand: &str| {
        format!(
            "作品名：a\n後手の持駒：なし\n{BOARD}先手の持駒：{hand}\n手数----指手--\n1 ５二銀打\n"
        )
    };
    let found = problems(&["銀", "象", "金"].map(one).concat());
    assert_eq!(found.len(), 3);
    assert_eq!(found[0], Ok(SILVER_MATE.into()));
    assert_eq!(found[1].as_ref().unwrap_err().line, 32);
    assert!(found[2].as_ref().unwrap().contains(" b G2r"));
}

#[test]
fn a_line_with_pieces_is_never_skipped() {
    for (line, cause) in [
        ("私の持駒：銀", "has pieces on it"),
        ("駒台：銀", "has pieces on it"),
        ("銀 歩二", "has pieces on it"),
        ("▲銀", "has pieces on it"),
        ("Black in hand: S", "has pieces on it"),
        ("ほかに２二飛を置く", "has pieces on it"),
        ("２二飛", "no owner"),
        ("持駒：銀象", "'象'"),
        ("持駒：残り全部（金を除く）", "no piece to hold"),
    ] {
        let error = problems(&format!("{BOARD}{line}\n")).remove(0).unwrap_err();
        assert!(error.line == 13 && error.cause.contains(cause), "{line}: {error:?}");
    }
    for (text, cause) in [
        ("攻方：５三銀、５二象\n玉方：５一玉", "'5二象' is not a square and a piece"),
        ("攻方：５一銀\n玉方：５一玉", "two pieces"),
        (&BOARD.replace("９ ８ ７ ６ ５ ４ ３ ２ １", "1 2 3 4 5 6 7 8 9"), "turned round"),
        (&BOARD.replace("|四", "|五"), "row 4"),
    ] {
        assert!(problems(text).remove(0).unwrap_err().cause.contains(cause), "{text}");
    }
}

#[test]
fn a_problem_that_is_cut_off_is_never_another_problem() {
    let csa = "V2.2\nP-51OU41GI61GI\nP+53GI16KA\nP+00GI\nP-00AL\n+\n".to_owned();
    for text in [fixture("semekata.kif"), fixture("mochigoma3.kif"), csa] {
        for (end, _) in text.char_indices() {
            if let Ok(sfen) = problems(&text[..end]).remove(0) {
                assert_eq!(sfen, SILVER_MATE, "{}", &text[..end]);
            }
        }
    }
}

#[test]
fn a_jkf_board_is_a_problem() {
    let mut board = vec![vec![serde_json::json!({}); 9]; 9];
    for (file, rank, color, kind) in
        [(5, 1, 1, "OU"), (4, 1, 1, "GI"), (6, 1, 1, "GI"), (5, 3, 0, "GI"), (1, 6, 0, "KA")]
    {
        board[file - 1][rank - 1] = serde_json::json!({"color": color, "kind": kind});
    }
    let data = serde_json::json!({"color": 0, "board": board, "hands": [{"GI": 1, "FU": 0}, {}]});
    let file = serde_json::json!({"header": {}, "initial": {"preset": "OTHER", "data": data}, "moves": [{}]});
    assert_eq!(problems(&format!("{file:#}")), [Ok(SILVER_MATE.into())]);
}
