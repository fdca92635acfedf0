//! The prover and the network, on our sheets and on small ones that each need one feature.

use kiban_game::Rng;
use kiban_gdl::{Driver, Follower, Gdl, LANES, Machine, Rules, Turn};

const SHEETS: [(&str, &[u128]); 4] = [
    (include_str!("../sheets/crisscross.kif"), &[4, 16, 60, 207, 705, 2417]),
    (include_str!("../sheets/breakthrough5x5.kif"), &[13, 156, 1924]),
    (include_str!("../sheets/dobutsu.kif"), &[4, 17, 123, 976]),
    (include_str!("../sheets/dobutsu-o.kif"), &[4, 22, 153, 1221]),
];

/// Three roles that move at once, with graded goals.
const AUCTION: &str = "(role a) (role b) (role c) (price 0) (price 1) (price 2)
    (below 0 1) (below 1 2) (<= (below ?x ?z) (below ?x ?y) (below ?y ?z))
    (init (round 0)) (<= (legal ?r (bid ?p)) (role ?r) (price ?p))
    (<= (next (round ?m)) (true (round ?n)) (below ?n ?m) (not (gap ?n ?m)))
    (<= (gap ?n ?m) (below ?n ?k) (below ?k ?m))
    (<= (beaten ?r) (does ?r (bid ?p)) (does ?s (bid ?q)) (distinct ?r ?s)
        (or (below ?p ?q) (not (distinct ?p ?q))))
    (<= (next (won ?r ?n)) (role ?r) (true (round ?n)) (not (beaten ?r)))
    (<= (next (won ?r ?n)) (true (won ?r ?n)))
    (<= terminal (true (round 2)))
    (<= (goal ?r 100) (true (won ?r 0)) (true (won ?r 1)))
    (<= (goal ?r 40) (true (won ?r ?n)))";

/// Recursion over the state, with cycles: join the ends of a ring by switching its links on.
const RING: &str = "(role me) (link 1 2) (link 2 3) (link 3 4) (link 4 5) (link 5 1) (link 2 5)
    (<= (legal me (on ?x ?y)) (link ?x ?y) (not (true (up ?x ?y))))
    (<= (next (up ?x ?y)) (or (does me (on ?x ?y)) (true (up ?x ?y))))
    (<= (joined ?x ?y) (true (up ?x ?y)))
    (<= (joined ?x ?y) (joined ?y ?x))
    (<= (joined ?x ?z) (joined ?x ?y) (joined ?y ?z))
    (<= terminal (joined 1 3))
    (<= (goal me 100) (not (joined 1 4)))";

/// The state is a list that grows, so there is no end to its propositions.
const STACK: &str = "(role me) (init (stack nil)) (legal me a) (legal me b)
    (<= (next (stack (cons ?x ?rest))) (does me ?x) (true (stack ?rest)))
    (<= terminal (true (stack (cons a (cons a ?rest)))))
    (goal me 100)";

fn machines(sheet: &str) -> [Machine; 2] {
    let rules = Rules::parse(sheet).unwrap();
    [Machine::new(&rules).unwrap(), Machine::without_network(&rules).unwrap()]
}

#[track_caller]
fn assert_counts(sheet: &str, counts: &[u128]) {
    for machine in machines(sheet) {
        let found: Vec<u128> =
            (1..=counts.len()).map(|it| machine.perft(it as u32).unwrap()).collect();
        assert_eq!(found, counts, "{}", machine.describe());
    }
}

#[test]
fn our_sheets_have_the_known_counts() {
    SHEETS.into_iter().for_each(|(sheet, counts)| assert_counts(sheet, counts));
}

#[test]
fn roles_move_at_once() {
    assert_counts(AUCTION, &[27, 729, 0]);
    let moves = ["((bid 2) (bid 1) (bid 0))", "((BID 0) (bid 0) (bid 1))"];
    let mut game = Gdl::from_history(&Rules::parse(AUCTION).unwrap(), &moves).unwrap();
    assert_eq!((game.is_over(), game.goals().unwrap()), (true, vec![40, 0, 40]));
}

#[test]
fn recursion_with_cycles_is_grounded() {
    assert!(machines(RING)[0].describe().starts_with("a network"));
    // Two links join 1 and 3 only as 1-2-3, in either order.
    assert_counts(RING, &[6, 30, 28 * 4]);
}

#[test]
fn a_game_without_a_finite_grounding_goes_to_the_prover() {
    assert!(machines(STACK)[0].describe().starts_with("the prover"));
    assert_counts(STACK, &[2, 4, 6, 10, 16]);
}

#[test]
fn a_long_recursion_needs_no_large_stack_and_an_endless_one_is_refused() {
    let chain: String = (0..5000).map(|n| format!("(succ {n} {})", n + 1)).collect();
    let reach = "(role me) (reach 5000) (<= (reach ?n) (succ ?n ?m) (reach ?m)) (<= (legal me go) (reach 0))";
    let rules = Rules::parse(&format!("{reach} {chain}")).unwrap();
    assert_eq!(Gdl::new(&rules).unwrap().moves(0), ["go"]);

    let endless = "(role me) (nat z)\n(<= (nat (s ?n)) (nat ?n)) (<= (legal me ?n) (nat ?n))";
    let error = Gdl::new(&Rules::parse(endless).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "line 2: the recursion of 'nat' has no end");
}

/// Plays at random, and has the prover follow each lane.
struct Shadow {
    start: Gdl,
    games: Vec<Option<Gdl>>,
    move_names: Vec<String>,
    rng: Rng,
    left: usize,
    ended: usize,
}

impl Driver for Shadow {
    fn begin(&mut self, lane: usize) -> bool {
        self.games[lane] = Some(self.start.clone()).filter(|_| self.left > 0);
        self.left = self.left.saturating_sub(1);
        self.games[lane].is_some()
    }

    fn choose(&mut self, lane: usize, turn: &impl Turn, picks: &mut [usize]) {
        let game = self.games[lane].as_mut().unwrap();
        assert_eq!(turn.state(), game.state());
        for (role, name) in game.rules().roles().iter().enumerate() {
            let mut numbers = Vec::new();
            turn.moves(role, &mut numbers);
            let moves = Vec::from_iter(numbers.iter().map(|&it| &*self.move_names[it as usize]));
            let proved = Vec::from_iter(game.moves(role).iter().map(|mv| format!("{name} {mv}")));
            assert_eq!(moves, proved);
            picks[role] = self.rng.below(turn.count(role));
        }
        game.play(picks).unwrap();
    }

    fn end(&mut self, lane: usize, goals: &[u8]) {
        let mut game = self.games[lane].take().unwrap();
        assert!(game.is_over());
        assert_eq!(game.goals().unwrap(), goals);
        self.ended += 1;
    }
}

#[test]
fn every_lane_agrees_with_the_prover_move_by_move() {
    for sheet in SHEETS.map(|it| it.0).into_iter().chain([AUCTION, RING]) {
        let [machine, _] = machines(sheet);
        let (start, move_names) = (machine.start().clone(), machine.names().unwrap().1.into());
        let (games, left) = (vec![None; LANES], LANES + 44);
        let mut shadow = Shadow { start, games, move_names, rng: Rng::new(1), left, ended: 0 };
        machine.runner().run(&machine.start().state(), &mut shadow).unwrap();
        assert_eq!(shadow.ended, left);
    }
}

#[test]
fn a_bad_move_is_refused_and_changes_nothing() {
    let mut game = Gdl::new(&Rules::parse(AUCTION).unwrap()).unwrap();
    let before = game.state();
    for (joint, cause) in [
        ("((bid 0) (bid 1))", "one move for each role"),
        ("((bid 0) (bid 1) (bid 7))", "'(bid 7)': the rules do not allow it"),
        ("((bid 0) (bid 1) (bid 1)", "one move for each role"),
    ] {
        assert!(game.replay(joint).unwrap_err().to_string().contains(cause), "{joint}");
    }
    assert_eq!(game.state(), before);
}

#[test]
fn a_follower_goes_forwards_backwards_and_to_other_games() {
    let (mut follower, moves) = (Follower::default(), ["(a)".to_owned(), "(b)".to_owned()]);
    assert_eq!(follower.at(STACK, &moves[..1]).unwrap().to_string(), "(stack (cons a nil))");
    assert_eq!(follower.at(STACK, &moves).unwrap().to_string(), "(stack (cons b (cons a nil)))");
    assert!(follower.at(STACK, &["(c)".into()]).is_err());
    assert_eq!(follower.at(STACK, &moves[1..]).unwrap().to_string(), "(stack (cons b nil))");
    assert_eq!(follower.at(AUCTION, &[]).unwrap().roles(), 3);
}
