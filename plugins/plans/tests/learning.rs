//! What single games teach.

use kiban_game::{Game, Player};
use kiban_plans::learn::{Failure, Learner};
use kiban_plans::{Checker, Follower, Knowledge, show};
use kiban_renju::records::{Record, read};
use kiban_renju::threats::{Mode, ThreatBoard};
use kiban_renju::{Point, Renju, Setup};

/// Black makes a four and a three with k8, then an open four, then five.
const FOUR_THREE: &str = "h8 g8 i8 a1 j8 a3 k9 a5 k10 a7 k8 l8 k11 k12 k7";
/// Black has a four and a three after one more four.
const LONGER: &str = "black=h8,i8,j8,k9,l6,m6,n6 white=g8,o6,m7,a1,a3,a5,a7";
/// White makes two threes with j8.
const DOUBLE_THREE: &str = "a1 h8 a3 i8 a5 j9 a7 j10 o1 j8 k8 j11 j12 j7";

fn record(line: &str) -> Record {
    read(line.as_bytes(), &Setup::parse("").unwrap()).remove(0).1.unwrap()
}

fn taught(games: &[&str]) -> Knowledge {
    let mut knowledge = Knowledge::default();
    for game in games {
        Learner::new(None).learn(&mut knowledge, &record(game));
    }
    knowledge
}

fn threat_board(setup: &str) -> (ThreatBoard, Player) {
    let game = Renju::from_setup(setup).unwrap();
    (ThreatBoard::new(game.board()), game.to_move())
}

fn solve(knowledge: &Knowledge, setup: &str, mode: Mode) -> Option<String> {
    let (mut threat_board, player) = threat_board(setup);
    let proof = Checker::new(knowledge, player, &|_| false).prove(&mut threat_board, mode)?;
    let line: Vec<String> = proof.line.iter().map(Point::to_string).collect();
    assert_eq!(Renju::from_history(setup, &line).unwrap().winner(), Some(player));
    Some(line.join(" "))
}

fn follow(knowledge: &Knowledge, setup: &str) -> Option<String> {
    let ((mut board, player), mut follower) = (threat_board(setup), Follower::default());
    let decision = follower.decide(knowledge, &|_| false, &mut board, (player, None), Mode::Vct)?;
    Some(decision.point.to_string())
}

fn rules(knowledge: &Knowledge) -> Vec<String> {
    knowledge.entries().iter().map(|entry| show::rule(&entry.plan)).collect()
}

#[test]
fn r4_and_r5_are_derived_from_one_game() {
    let knowledge = taught(&[FOUR_THREE]);
    let rules = rules(&knowledge);
    assert_eq!(rules.len(), 3);
    assert_eq!(rules[0], "bp(B1,1,L1,A), action(B1,P1)\n-> must_defense(P1,1,A).");
    assert_eq!(
        rules[1],
        "bp(B1,2,L1,A), action(B1,P1), bp(B2,2,L1,A), action(B2,P1)\n-> must_defense(P1,2,A)."
    );
    assert_eq!(
        show::heading(&knowledge, 2),
        "plan 3: four, winning four, five (sg2-1 sg3-2; from 1 game)"
    );
    assert!(show::strategy(&knowledge[2].plan).ends_with("-> action_flow([P1,P2,P3],A)."));
    assert!(show::diagram(&knowledge[2].example).contains("  X  X  X  1  +"));
}

#[test]
fn with_empty_knowledge_nothing_is_solved() {
    let five_at_once = "black=h8,i8,j8,k8 white=a1,a3,a5,a7";
    assert_eq!(solve(&Knowledge::default(), five_at_once, Mode::Vct), None);
    assert_eq!(follow(&Knowledge::default(), five_at_once), None);
    assert!(solve(&taught(&[FOUR_THREE]), five_at_once, Mode::Vcf).is_some());
}

#[test]
fn a_plan_wins_where_its_structure_is_moved_turned_and_shaped_otherwise() {
    let knowledge = taught(&[FOUR_THREE]);
    // For White, with a split four on one diagonal and a split three on the other.
    let line = solve(&knowledge, "turn=w white=c3,d4,g7,d8,c9 black=b2,m1,m3,m5,o1,o3", Mode::Vcf)
        .unwrap();
    assert!(line.starts_with("f6 e5 e7"), "{line}");
    // One more four in front is another structure.
    assert_eq!(solve(&knowledge, LONGER, Mode::Vcf), None);
}

#[test]
fn fouls_are_respected_and_exploited() {
    let knowledge = taught(&[FOUR_THREE, "f8 e11 g8 f10 h6 g9 d12 a1 h7 i7 h8"]);
    // The four and three would be a double four as well.
    let double_four = "black=h8,i8,j8,k9,k10,l9,m10,n11 white=g8,o12,a1,a3,a5,a7,a9,a11";
    assert!(solve(&knowledge, double_four, Mode::Vcf).is_none_or(|line| !line.starts_with("k8")));
    let trap = "turn=w black=c4,c5,d3,e3,g7 white=d4,e5,f6";
    assert!(solve(&knowledge, trap, Mode::Vcf).unwrap().starts_with("b2"));
    assert!(rules(&knowledge).iter().any(|rule| rule.contains("forbidden(P2,B)")));
}

#[test]
fn a_plan_that_a_counter_four_breaks_is_not_claimed() {
    let knowledge = taught(&[FOUR_THREE]);
    let counter = "black=h8,i8,j8,k9,k10,l3 white=g8,l5,l6,l4,a1,a3";
    assert_eq!(follow(&knowledge, counter).as_deref(), Some("k8"));
    assert_eq!(solve(&knowledge, counter, Mode::Vcf), None);
}

#[test]
fn plans_with_threes_are_learned_and_checked_against_every_defence() {
    let double_three = taught(&[DOUBLE_THREE]);
    assert_eq!(show::outline(&double_three[2].plan), "three, winning four, five");
    let fork = "turn=w white=c3,d3,e4,e5 black=m1,m3,m5,o1,o3";
    assert!(solve(&double_three, fork, Mode::Vct).is_some());
    assert_eq!(solve(&double_three, fork, Mode::Vcf), None);
    // Black's own three comes first.
    let too_slow = "turn=w white=c3,d3,e4,e5 black=j10,k10,l10,o1,o3";
    assert_eq!(solve(&double_three, too_slow, Mode::Vct), None);
}

/// Section 5.1 of the paper.
#[test]
fn one_loss_teaches_it_to_block_a_four() {
    let mut knowledge = taught(&[FOUR_THREE]);
    let position = "black=f7,f8,f9,j12,a15 white=j8,j9,j10,j11,a13";
    let heedless = follow(&knowledge, position).unwrap();
    assert!(["f6", "f10"].contains(&heedless.as_str()));
    let lost = record(&format!("f7 j11 j12 j10 f8 j8 a15 a13 f9 j9 {heedless} j7"));
    assert_eq!(Learner::new(None).learn(&mut knowledge, &lost), Some(Failure::Unanswered));
    assert_eq!(follow(&knowledge, position).as_deref(), Some("j7"));
    let elsewhere = "turn=w white=c3,d3,e3,g5 black=h6,i7,k9,l10";
    assert_eq!(follow(&knowledge, elsewhere).as_deref(), Some("j8"));
}

/// Section 5.2.
#[test]
fn a_plan_that_was_outrun_is_not_chosen_again_beside_that_obstruction() {
    let mut knowledge = taught(&[FOUR_THREE, DOUBLE_THREE]);
    let (own, obstruction) = ("turn=w white=c3,d3,e4,e5,g8", "black=h8,i8,j8,k9,k10,a15");
    let chosen = follow(&knowledge, &format!("{own} {obstruction}")).unwrap();
    let lost = record(&format!("h8 g8 i8 c3 j8 d3 k9 e4 k10 e5 a15 {chosen} k8 l8 k11 k12 k7"));
    assert_eq!(Learner::new(None).learn(&mut knowledge, &lost), Some(Failure::Outrun));
    assert_eq!(follow(&knowledge, &format!("{own} {obstruction}")), None);
    assert_eq!(follow(&knowledge, &format!("{own} black=h8,i8,j8,m12,a13,a15")), Some(chosen));
}

#[test]
fn constraints_compose_when_one_point_stops_two_obstructions() {
    let mut knowledge = taught(&[FOUR_THREE, DOUBLE_THREE]);
    // White goes on with its threes against Black's three, and so learns to block a three.
    knowledge.constraints.detours.insert(kiban_plans::Detour { depth: 2, obstacles: vec![1] });
    // Black's three on row 12 and its four and three at k8 both need k12.
    let position = "turn=w white=c3,d3,e4,e5,g8,k6,a13,a11 black=h8,i8,j8,k9,k10,h12,i12,j12,a15";
    let half = follow(&knowledge, position).unwrap();
    assert_eq!(half, "g12");
    let lost =
        record("h8 g8 i8 c3 j8 d3 k9 e4 k10 e5 a15 k6 h12 a13 i12 a11 j12 g12 k8 l8 k11 k12 k7");
    assert_eq!(Learner::new(None).learn(&mut knowledge, &lost), Some(Failure::HalfAnswered));
    assert_eq!(follow(&knowledge, position).as_deref(), Some("k12"));
}

#[test]
fn knowledge_comes_back_from_its_file_and_sharing_changes_only_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let mut knowledge = Knowledge::clone(&Knowledge::built_in().unwrap());
    knowledge.save(&folder.path().join("k")).unwrap();
    let loaded = Knowledge::load(&folder.path().join("k")).unwrap();
    let plans = |of: &Knowledge| Vec::from_iter(of.entries().iter().map(|it| it.plan.clone()));
    assert!(plans(&loaded) == plans(&knowledge));
    assert_eq!(loaded.constraints, knowledge.constraints);
    knowledge.set_sharing(false);
    let [shared, unshared] = [&loaded, &knowledge].map(|it| solve(it, LONGER, Mode::Vcf).unwrap());
    assert_eq!(shared, unshared);
    // Without a win, every plan is tried.
    let work = |knowledge: &Knowledge| {
        let (mut threat_board, player) = threat_board("black=h8,i8,j8,k9 white=g8,a1,a3,a5");
        let mut checker = Checker::new(knowledge, player, &|_| false);
        assert!(checker.prove(&mut threat_board, Mode::Vcf).is_none());
        checker.work()
    };
    assert!(3 * work(&loaded) < 2 * work(&knowledge));
}
