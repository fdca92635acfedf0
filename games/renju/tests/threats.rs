//! The threat solvers against brute force on the bare rules.

use kiban_game::{Game, Player, Rng};
use kiban_renju::threats::{
    Answer, Mode, Solver, Threat, ThreatBoard, Unguided, refutations, wins,
};
use kiban_renju::{Board, Point, Renju, Rule, Setup};

const RULES: [Rule; 3] = [Rule::Renju, Rule::Freestyle, Rule::ExactFive];

fn fives(board: &Board, player: Player) -> Vec<Point> {
    board.empties().filter(|&point| board.makes_five(player, point)).collect()
}

fn after(board: &Board, player: Player, point: Point) -> Board {
    let mut next = board.clone();
    next.toggle(player, point);
    next
}

/// A crowded small board on which nobody has a four, and a player to move.
fn random(rng: &mut Rng, rule: Rule, stones: usize) -> (Setup, Board) {
    let mut setup = Setup { turn: Player(rng.below(2) as u8), ..Setup::empty((9, 8), rule) };
    let mut board = setup.board().unwrap();
    for _ in 0..stones {
        let player = Player(rng.below(2) as u8);
        let point = rng.pick(&board.empties().collect::<Vec<_>>()).unwrap();
        if fives(&after(&board, player, point), player).is_empty() {
            board.toggle(player, point);
            setup.stones.push((player, point));
        }
    }
    (setup, board)
}

/// Whether at most `fours` fours win.
fn has_vcf(board: &Board, attacker: Player, fours: usize) -> bool {
    let defender = attacker.opponent();
    let press = |point: Point| {
        let next = after(board, attacker, point);
        match fives(&next, attacker)[..] {
            [] => false,
            _ if !fives(&next, defender).is_empty() => false,
            [block] if next.foul(defender, block).is_none() => {
                has_vcf(&after(&next, defender, block), attacker, fours - 1)
            }
            _ => true,
        }
    };
    fours > 0 && board.empties().filter(|&point| board.foul(attacker, point).is_none()).any(press)
}

fn solve(solver: &mut Solver, board: &Board, attacker: Player, mode: Mode) -> Answer {
    solver.solve(&mut Unguided, &ThreatBoard::new(board), attacker, mode, &|| false)
}

fn assert_wins(setup: &Setup, line: &[Point]) {
    let mut game = Renju::new(setup).unwrap();
    for point in line {
        assert_eq!(game.winner(), None, "{setup}");
        game.play(game.parse_move(&point.to_string()).unwrap());
    }
    assert_eq!(game.winner(), Some(setup.turn), "{setup}");
}

#[test]
fn a_threat_board_that_is_kept_up_agrees_with_the_rules() {
    let mut rng = Rng::new(1);
    for rule in RULES.repeat(20) {
        let mut threat_board = ThreatBoard::new(&random(&mut rng, rule, 25).1);
        for _ in 0..12 {
            let empties: Vec<Point> = threat_board.board().empties().collect();
            threat_board.place(Player(rng.below(2) as u8), rng.pick(&empties).unwrap());
            if rng.below(3) == 0 {
                threat_board.undo();
            }
            let (board, fresh) = (threat_board.board(), ThreatBoard::new(threat_board.board()));
            assert_eq!(threat_board.key(), fresh.key());
            for threat in [Threat::Five, Threat::Four, Threat::Three, Threat::Two, Threat::Suspect]
            {
                for player in Player::BOTH {
                    assert_eq!(threat_board.points(player, threat), fresh.points(player, threat));
                }
            }
            for (player, point) in
                board.empties().flat_map(|point| Player::BOTH.map(|player| (player, point)))
            {
                let makes = |threat| threat_board.points(player, threat).contains(point);
                assert_eq!(threat_board.crosses(point), fresh.crosses(point));
                assert_eq!(threat_board.allows(player, point), board.foul(player, point).is_none());
                assert_eq!(makes(Threat::Five), board.makes_five(player, point));
                if fives(board, player).is_empty() && threat_board.allows(player, point) {
                    let made = fives(&after(board, player, point), player).len();
                    assert_eq!([Threat::Four, Threat::OpenFour].map(makes), [made > 0, made > 1]);
                }
            }
        }
    }
}

#[test]
fn wins_by_fours_are_exactly_those_of_brute_force() {
    let (mut rng, mut solver, mut long) = (Rng::new(2), Solver::new(8), 0);
    for rule in [Rule::Renju; 2].into_iter().chain(RULES).cycle().take(1000) {
        let (setup, board) = random(&mut rng, rule, 26);
        let answer = solve(&mut solver, &board, setup.turn, Mode::Vcf);
        assert!(answer.is_final);
        let Some(line) = answer.line else {
            assert!(!has_vcf(&board, setup.turn, 5), "{setup}");
            continue;
        };
        assert_wins(&setup, &line);
        let fours = line.len() / 2;
        assert!(has_vcf(&board, setup.turn, fours), "{setup}");
        assert!(!has_vcf(&board, setup.turn, fours - 1), "{setup}");
        long += usize::from(fours > 2);
    }
    assert!(long > 20, "{long}");
}

#[test]
fn no_refutation_of_a_line_is_overlooked() {
    let (mut rng, mut solver, mut lines) = (Rng::new(3), Solver::new(8), 0);
    for rule in [Rule::Renju; 2].into_iter().chain(RULES).cycle().take(4000) {
        let (setup, board) = random(&mut rng, rule, 30);
        let (attacker, defender) = (setup.turn, setup.turn.opponent());
        let Some(line) = solve(&mut solver, &board, attacker, Mode::Vcf).line else { continue };
        let fours = Vec::from_iter(line[..line.len() - 1].iter().copied().step_by(2));
        let mut threat_board = ThreatBoard::new(&board);
        let refutes = |&point: &Point| {
            threat_board.place(defender, point);
            let survives = wins(&mut threat_board, attacker, &fours);
            threat_board.undo();
            !survives && board.foul(defender, point).is_none()
        };
        let expected: Vec<Point> = board.empties().filter(refutes).collect();
        assert_eq!(refutations(&mut threat_board, attacker, &fours), Some(expected), "{setup}");
        lines += 1;
    }
    assert!(lines > 1000, "{lines}");
}

#[test]
fn a_win_by_threats_survives_every_first_defence() {
    let (mut rng, mut solver, mut proofs, mut disproofs) = (Rng::new(4), Solver::new(64), 0, 0);
    for rule in RULES.into_iter().cycle().take(240) {
        let (setup, board) = random(&mut rng, rule, 22);
        let (attacker, defender) = (setup.turn, setup.turn.opponent());
        let polls = std::cell::Cell::new(0);
        let answer =
            solver.solve(&mut Unguided, &ThreatBoard::new(&board), attacker, Mode::Vct, &|| {
                polls.replace(polls.get() + 1) > 30
            });
        disproofs += usize::from(answer.line.is_none() && answer.is_final);
        let Some(line) = answer.line.filter(|_| !has_vcf(&board, attacker, 6)) else { continue };
        assert_wins(&setup, &line);
        let next = after(&board, attacker, line[0]);
        for reply in next.empties().filter(|&reply| next.foul(defender, reply).is_none()) {
            let answer = solve(&mut solver, &after(&next, defender, reply), attacker, Mode::Vct);
            assert!(answer.line.is_some(), "{setup}: {} {reply}", line[0]);
        }
        proofs += 1;
    }
    assert!(proofs > 10 && disproofs > 10, "{proofs} {disproofs}");
}

#[test]
fn white_wins_by_forcing_black_onto_a_foul() {
    let stones = "turn=w black=f8,g8,h6,h7,d12 white=e11,f10,g9";
    let win = |rule: &str| {
        let board = Setup::parse(&format!("rule={rule} {stones}")).unwrap().board().unwrap();
        solve(&mut Solver::new(1), &board, Player::WHITE, Mode::Vcf).line
    };
    let line = win("renju").unwrap();
    assert_eq!((line[0].to_string(), line[2].to_string()), ("i7".into(), "h8".into()));
    assert_eq!(win("freestyle"), None);
}
