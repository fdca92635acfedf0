//! The rules of Go, and the incremental board against a recount.

use std::collections::BTreeSet;

use kiban_game::{Game, Outcome, Player, Rng};
use kiban_go::records::Record;
use kiban_go::{Board, Go, Grid, Point, Setup, handicap, life, playout};

fn game(setup: &str, moves: &str) -> Go {
    Go::from_history(setup, &moves.split_whitespace().collect::<Vec<_>>()).unwrap()
}

fn diagram(rows: &[&str]) -> Go {
    let mut setup = Setup::even(Grid::new(rows[0].len(), rows.len()).unwrap());
    for (point, mark) in setup.grid.points().zip(rows.iter().rev().flat_map(|row| row.chars())) {
        setup.stones.extend("XO".find(mark).map(|side| (Player(side as u8), point)));
    }
    Go::new(&setup).unwrap()
}

fn texts(grid: Grid, points: &[Point]) -> String {
    points.iter().map(|&point| grid.text(point)).collect::<Vec<_>>().join(" ")
}

const KO: &str = "size=5 black=B3,C4,C2 white=D4,D2,E3,C3";

#[test]
fn a_ko_is_retaken_only_after_a_threat() {
    assert_eq!(game(KO, "D3").parse_move("C3").unwrap_err().cause, "it retakes a ko");
    assert!(game(KO, "D3 A1 A5").parse_move("C3").is_ok());
    assert!(game(KO, "D3").replay("b:C3").is_ok());
}

#[test]
fn superko_is_never_generated_but_is_accepted() {
    let mut position = game(KO, "D3 pass pass");
    assert_eq!(position.parse_move("C3").unwrap_err().cause, "it repeats an earlier position");
    let moves = position.move_list();
    assert!(!moves.contains(&position.grid().parse("C3").unwrap()));
    assert!(position.replay("C3").is_ok());
}

#[test]
fn suicide_is_refused() {
    let position = game("size=5 black=A1 white=A2,B2,C1", "");
    assert_eq!(position.parse_move("B1").unwrap_err().cause, "it is suicide");
}

#[test]
fn impossible_setups_are_refused() {
    for setup in ["size=26", "size=1", "size=5 black=A1 white=A2,B1", "black=A1,A1", "komi=NaN"] {
        assert!(Go::from_setup(setup).is_err(), "{setup}");
    }
}

#[test]
fn two_passes_end_the_game() {
    let wall = "size=3 black=B1,B2,B3";
    assert_eq!(game(wall, "pass").outcome(), None);
    assert_eq!(game(wall, "pass pass").outcome(), Some(Outcome::win(Player::BLACK, "score")));
    assert_eq!(
        game(&format!("{wall} komi=9"), "pass pass").outcome(),
        Some(Outcome::draw("score"))
    );
}

#[test]
fn dead_stones_are_found_and_scored() {
    let position = diagram(&[
        "...XO....",
        ".X.XO.O..",
        "...XO....",
        "XXXXO.X..",
        "...XO....",
        ".O.XOOOOO",
        "...XO....",
        ".X.XO.O..",
        "...XO....",
    ]);
    let dead = life::dead_stones(position.board(), &life::ownership(&position));
    assert_eq!(texts(position.grid(), &dead), "B4 G6");
    assert_eq!(position.score(&dead), 36.0 - 45.0 - 7.5);
}

#[test]
fn a_seki_stays_alive() {
    let position = diagram(&[".XXXX.OX.", "OOOOOOOXX", "XXXXXXXX.", "X.X.X.XXX"]);
    assert_eq!(life::dead_stones(position.board(), &life::ownership(&position)), []);
}

fn recount(board: &Board) {
    let grid = board.grid();
    let mut setup = Setup::even(grid);
    for point in grid.points() {
        let around = grid.neighbours(point).into_iter().chain(grid.diagonals(point));
        let content =
            |at| board.stone(at).map_or(3 * u16::from(!board.is_empty(at)), |p| p.0 as u16 + 1);
        let code = around.enumerate().map(|(index, at)| content(at) << (2 * index)).sum::<u16>();
        assert_eq!(board.neighbourhood(point).0, code);
        assert_eq!(board.empties().contains(&point), board.is_empty(point));
        let Some(owner) = board.stone(point) else { continue };
        setup.stones.push((owner, point));
        let mut chain = BTreeSet::from([point]);
        let mut queue = vec![point];
        while let Some(stone) = queue.pop() {
            let friends =
                grid.neighbours(stone).into_iter().filter(|&at| board.stone(at) == Some(owner));
            queue.extend(friends.filter(|&at| chain.insert(at)));
        }
        assert_eq!(board.chain(point).collect::<BTreeSet<_>>(), chain);
        let sides = chain.iter().flat_map(|&stone| grid.neighbours(stone));
        let liberties: BTreeSet<_> = sides.filter(|&at| board.is_empty(at)).collect();
        assert_eq!(
            board.last_liberty(point),
            liberties.first().copied().filter(|_| liberties.len() == 1)
        );
    }
    assert_eq!(setup.board().unwrap().key(), board.key());
}

#[test]
fn the_incremental_board_agrees_with_a_recount() {
    let mut rng = Rng::new(1);
    for (width, height, games, every) in
        [(2, 2, 20, 1), (5, 7, 30, 1), (9, 9, 10, 1), (25, 25, 1, 40)]
    {
        for _ in 0..games {
            let mut board = Board::new(Grid::new(width, height).unwrap());
            let mut expected_key = board.key();
            let mut count = 0;
            playout::run(&mut board, Player::BLACK, |board, player| {
                assert_eq!(board.key(), expected_key);
                count += 1;
                if count % every == 0 {
                    recount(board);
                }
                let point =
                    playout::draw(board, &mut rng, |at| playout::is_sensible(board, player, at));
                if point != Point::PASS {
                    expected_key = board.key_after(player, point);
                }
                point
            });
        }
    }
}

#[test]
fn playout_moves_are_drawn_uniformly() {
    let board = Board::new(Grid::new(9, 9).unwrap());
    let wanted = [board.empties()[0], board.empties()[1], board.empties()[60]];
    let mut rng = Rng::new(2);
    let draws: Vec<_> =
        (0..9000).map(|_| playout::draw(&board, &mut rng, |at| wanted.contains(&at))).collect();
    for point in wanted {
        assert!(draws.iter().filter(|&&at| at == point).count().abs_diff(3000) < 200);
    }
}

#[test]
fn handicap_stones_follow_the_gtp_specification() {
    let placed = |side, count| {
        let grid = Grid::new(side, side).unwrap();
        handicap::fixed(grid, count).map(|stones| texts(grid, &stones))
    };
    assert_eq!(placed(19, 3).unwrap(), "D4 Q16 D16");
    assert_eq!(placed(19, 7).unwrap(), "D4 Q16 D16 Q4 D10 Q10 K10");
    assert_eq!(placed(9, 5).unwrap(), "C3 G7 C7 G3 E5");
    assert_eq!((placed(8, 5), placed(6, 2), placed(19, 1)), (None, None, None));
    let free = handicap::free(Grid::new(5, 5).unwrap(), 24).unwrap();
    assert_eq!(free.iter().collect::<BTreeSet<_>>().len(), 24);
}

#[test]
fn sgf_reads_back() {
    let setup = Setup::parse("size=9x7 komi=0.5 handicap=2 turn=w black=C3,G5").unwrap();
    let at = |text| setup.grid.parse(text).unwrap();
    let moves =
        vec![(Player::WHITE, at("A7")), (Player::BLACK, Point::PASS), (Player::BLACK, at("J1"))];
    let record = Record { setup, moves };
    let mut tree = record.tree(Default::default());
    tree.players = ["a]b".into(), "c\\".into()];
    tree[0].add("RE", "W+R");
    let text = kiban_go::records::write_sgf(&tree).unwrap();
    assert_eq!(Record::read(text.as_bytes(), None), Ok((record.clone(), Player::WHITE)));
    let (start, turn) = Record::read(text.as_bytes(), Some(2)).unwrap();
    assert_eq!((&start.moves[..], turn), (&record.moves[..1], Player::BLACK));
}

#[test]
fn a_very_long_sgf_does_not_overflow_the_stack() {
    let text = format!("(;SZ[9]{})", ";B[];W[]".repeat(50_000));
    assert_eq!(Record::read(text.as_bytes(), None).unwrap().0.moves.len(), 100_000);
}

#[test]
fn a_name_in_an_undeclared_encoding_does_not_swallow_a_move() {
    let error = Record::read(b"(;SZ[9]PB[\xfc\x5c]\n;B[cc];W[dd])", None).unwrap_err().0;
    assert!(error.ends_with("has lost a closing bracket (the file was read as windows-1252)"));
}

#[test]
fn an_sgf_beyond_the_limits_is_refused_and_one_within_them_is_read() {
    let read = |text: String| {
        kiban_go::records::Record::read(text.as_bytes(), None).map(|read| read.0.moves.len())
    };
    assert_eq!(read("(;B[](;W[]".repeat(4_000) + &")".repeat(8_000)), Ok(8_000));
    assert!(read("(;B[]".repeat(10_001)).unwrap_err().0.contains("10000 deep"));
    assert!(read(format!("({})", ";".repeat(1_000_001))).unwrap_err().0.contains("1000000 nodes"));
}

/// After the passes, White's recapture brings back the first board, with Black to move.
#[test]
fn each_kind_of_ko_forbids_its_own_repetitions() {
    let is_legal =
        |fields: &str, moves| game(&format!("{KO} {fields}"), moves).parse_move("C3").is_ok();
    assert!(is_legal("ko=SIMPLE", "D3 pass pass"));
    assert!(!is_legal("ko=SITUATIONAL", "D3 pass pass"));
    assert!(is_legal("ko=SITUATIONAL turn=w", "b:D3 pass pass"));
    assert!(!is_legal("ko=POSITIONAL turn=w", "b:D3 pass pass"));
    assert!(is_legal("hasButton=true", "D3 pass pass"));
}

#[test]
fn a_result_has_no_more_digits_than_the_komi() {
    assert_eq!(kiban_go::result_text(5.0 - 7.7), "W+2.7");
}
