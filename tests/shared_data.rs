//! The rules against public data sets. Run with `KIBAN_SHARED=FOLDER cargo test -- --ignored`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use kiban_base::games::GameKind;
use kiban_base::records::{self, RecordFormat};
use kiban_game::{Game, Player};
use kiban_gdl::kif::{self, Expression};
use kiban_gdl::{Machine, Rules};
use kiban_records::{GameTree, Node};
use kiban_renju::{Point, Setup};
use kiban_shogi::Shogi;
use kiban_shogi::rsshogi::board::{
    Position, generate_position_state, generate_sfen_from_position_state,
};
use kiban_shogi::rsshogi::types::{Piece, PieceType, Square};

use crate::support::Talk;

pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("KIBAN_SHARED").expect("KIBAN_SHARED is not set"))
        .join("data")
        .join(path)
}

fn lines(path: &str) -> Vec<String> {
    let lines: Vec<String> =
        std::fs::read_to_string(data(path)).unwrap().lines().map(Into::into).collect();
    assert!(lines.len() > 1, "{path}");
    lines
}

/// The legal moves after which `keep` holds.
fn moves(sfen: &str, keep: impl Fn(&Shogi) -> bool) -> BTreeSet<String> {
    let game = Shogi::from_setup(sfen).unwrap();
    let kept = game.move_list().into_iter().filter(|&mv| keep(&game.after(mv)));
    kept.map(|mv| game.move_text(mv)).collect()
}

/// The lists include this illegal move.
fn is_pawn_drop_mate(game: &Shogi, text: &str) -> bool {
    text.strip_prefix("P*").and_then(Square::from_usi).is_some_and(|square| {
        let mut after = generate_position_state(game.position());
        after.board.set(square, Piece::from_parts(after.side_to_move, PieceType::PAWN));
        after.side_to_move = after.side_to_move.flip();
        Position::from_sfen(&generate_sfen_from_position_state(&after, true)).unwrap().is_mated()
    })
}

/// The lists leave out a pawn, bishop or rook that could promote and does not, and a lance that
/// stays unpromoted on the second rank.
fn declines_a_sure_promotion(game: &Shogi, text: &str) -> bool {
    let mv = game.parse_move(text).unwrap().0;
    let second_rank = text.ends_with(['b', 'h'][game.to_move().side()]);
    game.parse_move(&format!("{text}+")).is_ok()
        && match mv.piece_after_move().piece_type() {
            PieceType::LANCE => second_rank,
            kind => [PieceType::PAWN, PieceType::BISHOP, PieceType::ROOK].contains(&kind),
        }
}

#[test]
#[ignore = "needs the shared data"]
fn shogi_moves_and_checks_agree_with_nshogi() {
    for (file, checks_only) in [("legal-move-examples", false), ("legal-check-examples", true)] {
        for pair in lines(&format!("shogi/movegen-nshogi/{file}.txt")).chunks(2) {
            let mut expected: BTreeSet<String> =
                pair[1].split_whitespace().skip(1).map(Into::into).collect();
            let mut ours = moves(&pair[0], |next| !checks_only || next.position().is_in_check());
            let game = Shogi::from_setup(&pair[0]).unwrap();
            ours.retain(|text| !declines_a_sure_promotion(&game, text));
            expected.retain(|text| !is_pawn_drop_mate(&game, text));
            assert_eq!(ours, expected, "{}", pair[0]);
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn shogi_mates_in_one_agree_with_nshogi() {
    for (file, has_mate) in [("mate-1-ply", true), ("no-mate-1-ply", false)] {
        for sfen in lines(&format!("shogi/movegen-nshogi/{file}.txt")) {
            let mates = moves(&sfen, |next| next.outcome().is_some());
            assert_eq!(!mates.is_empty(), has_mate, "{sfen}");
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn renju_fouls_agree_with_the_published_cases() {
    for file in ["points", "boards", "disputed"] {
        for row in &lines(&format!("renju/forbidden/{file}.tsv"))[1..] {
            let columns: Vec<&str> = row.split('\t').collect();
            let setup = Setup::parse(&format!("black={} white={}", columns[1], columns[2]));
            let board = setup.unwrap().board().unwrap();
            let is_foul = |&point: &Point| board.foul(Player::BLACK, point).is_some();
            let fouls: BTreeSet<Point> = board.empties().filter(is_foul).collect();
            let listed: BTreeSet<Point> = columns[3].split(',').filter_map(Point::parse).collect();
            match file {
                "boards" => assert_eq!(fouls, listed, "{row}"),
                _ => assert_eq!(fouls.is_superset(&listed), columns[4] == "1", "{row}"),
            }
        }
    }
}

/// The sheet with every name but GDL's own words and the numbers replaced.
fn renamed(sheet: &str) -> String {
    const KEPT: &str = "<= role init true does next legal goal terminal not or distinct base input";
    fn rename(part: &Expression) -> String {
        match part.word().map(str::to_lowercase) {
            None => kif::list(part.list().unwrap().iter().map(rename)),
            Some(word) if word.parse::<u8>().is_ok() || KEPT.split(' ').any(|it| it == word) => {
                word
            }
            Some(word) => {
                let mark = if word.starts_with('?') { '?' } else { 'W' };
                format!("{mark}{:x}", kiban_game::stable_hash(word.as_bytes()))
            }
        }
    }
    kif::parse(sheet).unwrap().iter().map(|rule| rename(rule) + "\n").collect()
}

#[test]
#[ignore = "needs the public data"]
fn gdl_counts_agree_with_ggp_base_under_any_names() {
    let rows = lines("gdl/perft.tsv");
    let rows: Vec<Vec<&str>> = rows.iter().map(|row| row.split('\t').collect()).collect();
    assert!(rows.len() > 300);
    for rows in rows.chunk_by(|one, other| one[0] == other[0]) {
        let name = rows[0][0];
        let sheet = kiban_game::text::read(&data(&format!("gdl/{name}"))).unwrap();
        let mut sheets = vec![renamed(&sheet)];
        for (theirs, ours) in [
            ("paper/crisscross.kif", "crisscross"),
            ("paper/breakthrough5x5.derived.kif", "breakthrough5x5"),
            ("paper/dobutsushogi.kif", "dobutsu"),
            ("paper/dobutsushogiO.derived.kif", "dobutsu-o"),
        ] {
            let path = crate::support::project(&format!("games/gdl/sheets/{ours}.kif"));
            sheets.extend((theirs == name).then(|| std::fs::read_to_string(path).unwrap()));
        }
        if name.contains("invalid") {
            assert!(Rules::parse(&sheet).unwrap_err().to_string().contains("arity"));
            continue;
        }
        let plain = Machine::without_network(&Rules::parse(&sheet).unwrap());
        let compiled = sheets.iter().map(|sheet| Machine::new(&Rules::parse(sheet).unwrap()));
        for machine in compiled.chain([plain]).map(Result::unwrap) {
            for row in rows {
                let count = machine.perft(row[1].parse().unwrap()).unwrap();
                assert_eq!(count.to_string(), row[2], "{row:?} on {}", machine.describe());
            }
        }
    }
}

#[test]
#[ignore = "needs the shared data"]
fn renju_problems_are_solved_by_fours_and_the_short_ones_by_plans() {
    let (home, file) = (crate::support::Home::new(), data("renju/puzzles/vcf.tsv"));
    let solve = |path: &str, algorithm: &str| {
        let args = ["solve", path, "--json", "--set", "mode=vcf", "--algorithm", algorithm];
        let mut results = crate::support::json_lines(&home.output(&args));
        results.retain(|result| result["result"] == "mate");
        results.iter().for_each(crate::renju::assert_line_wins);
        results.len()
    };
    let mut rows = lines("renju/puzzles/vcf.tsv");
    assert_eq!(solve(file.to_str().unwrap(), "threats"), rows.len() - 1);
    rows.retain(|row| row.rsplit('\t').next().unwrap().split(',').count() <= 7);
    home.write("short.tsv", rows.join("\n"));
    assert!(10 * solve("short.tsv", "plans") >= 9 * (rows.len() - 1));
}

#[test]
#[ignore = "needs the shared data"]
fn eval_agrees_with_yaneuraou() {
    let mut talk = Talk::start(&[]);
    talk.send(format!("setoption name EvalDir value {}", data("networks/shogi").display()));
    for row in &lines("networks/shogi/evals.tsv")[1..] {
        let (sfen, value) = row.split_once('\t').unwrap();
        let answer = talk.send(format!("position sfen {sfen}\neval")).find("eval");
        assert_eq!(answer, format!("eval = {value}"), "{sfen}");
    }
}

/// Fails unless `copy` has every move, comment, time and property that `tree` has from a node on.
fn assert_is_kept(name: &str, (tree, at): (&GameTree, usize), (copy, its): (&GameTree, usize)) {
    let (node, other) = (&tree[at], &copy[its]);
    // Blank lines at the end of a comment are not kept.
    let facts =
        |it: &Node| (it.mv.clone(), it.comment.trim_end().to_owned(), it.time, it.children.len());
    assert_eq!(facts(node), facts(other), "{name}");
    // The copy is in UTF-8 and in SGF's fourth format, and says so.
    for property in node.properties.iter().filter(|(key, _)| key != "CA" && key != "FF") {
        assert!(other.properties.contains(property), "{name} has lost {property:?}");
    }
    for (&child, &its) in node.children.iter().zip(&other.children) {
        assert_is_kept(name, (tree, child), (copy, its));
    }
}

#[test]
#[ignore = "needs the public data"]
fn every_record_survives_reading_and_writing() {
    let shogi = ["kifu-jkf", "kifu-converter", "kifu-tsume-bod"].map(|it| format!("shogi/{it}"));
    let go = ["sgf_wild", "pro9/test.tar.gz", "ogs9_dan/test.tar.gz"].map(|it| format!("go/{it}"));
    for (game, folders) in [(GameKind::Shogi, shogi), (GameKind::Go, go)] {
        let (format, mut count) = (RecordFormat::all(game)[0], 0);
        let paths = folders.map(|folder| data(&folder));
        kiban_records::walk(&paths, &records::extensions(game), &mut |name, bytes| {
            let trees = records::read(game, &bytes.unwrap(), "", None);
            for tree in trees.into_iter().filter_map(|(_, tree)| tree.ok()) {
                let written = format.write(&tree).unwrap_or_else(|it| panic!("{name}: {it}"));
                let copy = records::read(game, &written, "", None).remove(0).1;
                let copy = copy.unwrap_or_else(|it| panic!("{name}: {it}"));
                assert_eq!((&tree.setup, &tree.players), (&copy.setup, &copy.players), "{name}");
                assert_is_kept(name, (&tree, 0), (&copy, 0));
                count += 1;
            }
        });
        assert!(count > 80, "{count}");
    }
}

#[test]
#[ignore = "needs the public data"]
fn each_sample_book_gives_its_move() {
    for file in ["yaneuraou.db", "yaneuraou.ybb", "shogigui01.sbk", "apery.bin"] {
        let book = format!("--set=BookFile={}", data("shogi/books").join(file).display());
        let mut talk = Talk::start(&[&book, "--set=alphabeta.variety=0"]);
        let said = talk.send("isready\nposition startpos\ngo depth 1").until("bestmove");
        assert!(said.contains(&"info string book move".into()), "{file}: {said:?}");
        assert!(said[said.len() - 1].starts_with("bestmove 2g2f"), "{said:?}");
    }
}
