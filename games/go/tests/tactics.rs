//! Liberties, self-atari and ladders.

use kiban_game::{Game, Player, Rng};
use kiban_go::ladder::Ladders;
use kiban_go::{Go, Point, playout};

#[test]
fn what_a_move_would_do_is_what_it_does() {
    let (mut rng, mut self_ataris) = (Rng::new(1), 0);
    for _ in 0..20 {
        let mut board = Go::from_setup("size=7").unwrap().board().clone();
        let mut after = board.clone();
        playout::run(&mut board, Player::BLACK, |board, player| {
            for &point in board.empties().iter().filter(|&&point| board.allows(player, point)) {
                after.clone_from(board);
                after.place(player, point);
                let (liberties, captures) =
                    (after.liberties::<9>(point), after.empties().len() >= board.empties().len());
                let expected = (liberties.len() == 1 && !captures).then(|| after.chain_size(point));
                assert_eq!(board.self_atari(player, point), expected, "{point:?} in\n{board}");
                assert!(captures || board.liberties_after::<9>(player, point) == liberties.len());
                self_ataris += usize::from(expected.is_some());
            }
            for stone in board.grid().points().filter(|&point| board.stone(point).is_some()) {
                let (mut all, two) = (board.liberties::<3>(stone), board.two_liberties(stone));
                let sides = board.chain(stone).flat_map(|it| board.grid().neighbours(it));
                let is_two = all.len() == 2 && sides.filter(|&it| board.is_empty(it)).count() <= 5;
                all.retain(|liberty| !two.is_some_and(|two| two.contains(liberty)));
                assert!(
                    if is_two { all.is_empty() } else { two.is_none() },
                    "{stone:?} in\n{board}"
                );
            }
            playout::draw(board, &mut rng, |point| playout::is_sensible(board, player, point))
        });
    }
    assert!(self_ataris > 500);
}

#[test]
fn a_ladder_works_until_a_stone_stands_in_its_way() {
    let catches = |more: &str, atari: &str| {
        let game = Go::from_setup(&format!("size=19 white=C4,D5,E3 black=D4{more}")).unwrap();
        let at = |text| -> Point { game.grid().parse(text).unwrap() };
        Ladders::default().catches(game.board(), at("D4"), at(atari))
    };
    assert!(catches("", "D3") && catches(",Q4", "D3"));
    assert!(!catches(",Q16", "D3"));
    // Running gives atari on a stone that this one has weakened.
    assert!(!catches(",E2,F3", "D3"));
}
