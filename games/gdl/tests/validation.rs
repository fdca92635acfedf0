//! What is refused, with which words, and that no text makes the reader panic.

use std::sync::Arc;

use kiban_game::Rng;
use kiban_gdl::{Machine, Rules};

const SOUND: &str =
    "(role r) (init p) (legal r go)\n(<= (next q) (true p))\n(<= terminal (true q)) (goal r 100)\n";

#[test]
fn each_fault_is_named_with_its_line() {
    for (added, cause) in [
        ("(f a) (f a b)", "the relation 'f' has arity 2 here, but arity 1 on line 4"),
        ("(g (h a)) (g (h a b))", "the function 'h' has arity 2 here"),
        ("(legal go)", "the relation 'legal' has arity 2 in GDL, not 1"),
        ("(<= (legal r ?x) (true p))", "unsafe: the variable ?x"),
        ("(<= terminal (not (true ?y)))", "unsafe: the variable ?y"),
        ("(<= terminal (true p) (distinct ?z a))", "unsafe: the variable ?z"),
        ("(<= (next ?w) (or (true ?w) (true p)))", "unsafe: the variable ?w"),
        (
            "(<= a (not b)) (<= b a)",
            "not stratified: 'a' depends on itself through the negation of 'b'",
        ),
        ("(<= (legal r stay) (does r go))", "'legal' must not depend on 'does'"),
        ("(<= (init z) moved) (<= moved (true q))", "'init' must not depend on"),
        ("(<= (true z) (true p))", "'true' cannot be a fact or a rule's head"),
        ("(<= (role s) (init p))", "a role must be a plain fact"),
        ("(goal r 101)", "a goal is 0 to 100, not '101'"),
        ("(<= terminal (not a b))", "'not' takes one literal"),
        ("(<= terminal (?x a))", "does not start with a name"),
        ("(<= terminal (true p)", "a '(' is never closed"),
        ("(init z))", "a ')' closes nothing"),
        (&"(".repeat(100_000), "lists nest more than 200 deep"),
        (&format!("(<= terminal {})", "(or a b) ".repeat(40)), "multiplied out"),
    ] {
        let error = Rules::parse(&format!("{SOUND}{added}")).unwrap_err().to_string();
        assert!(error.starts_with("line 4: ") && error.contains(cause), "{error}");
    }
    let record = "手合割：平手\n   1 ７六歩(77)   ( 0:01/00:00:01)\n";
    assert!(Rules::parse(record).unwrap_err().to_string().starts_with("not a GDL rulesheet"));
}

#[test]
fn a_relation_that_nothing_defines_gets_a_warning() {
    let misspelt = Rules::parse(&format!("{SOUND}(<= terminal (not goign) goign)")).unwrap();
    assert_eq!(misspelt.warnings(), ["line 4: no rule defines 'goign'"]);
}

#[test]
fn what_published_sheets_get_away_with_is_accepted() {
    let unused = Rules::parse(&format!("{SOUND}(<= (apart ?x ?y) (distinct ?x ?y))")).unwrap();
    assert!(unused.warnings()[0].starts_with("line 4: the rule is unsafe"));
    for added in ["(<= (goal r 0) (not (goal r 100)))", "(<= (legal ?role wait) (true p))"] {
        assert_eq!(Rules::parse(&format!("{SOUND}{added}")).unwrap().warnings(), [""; 0]);
    }
}

#[test]
fn the_fingerprint_is_that_of_the_rules_and_not_of_their_text() {
    let print = |text: &str| Rules::parse(text).unwrap().fingerprint();
    let plain = print("(role a) (role b) (<= (legal ?r go) (role ?r)) (goal a 0)");
    let respelt = "((ROLE a) ; first\r\n(goal a 0) (role B) ( <= (legal ?X go) (role ?x) ))";
    assert_eq!(plain, print(respelt));
    assert_ne!(plain, print("(role b) (role a) (<= (legal ?r go) (role ?r)) (goal a 0)"));
    assert_ne!(plain, print("(role a) (role b) (<= (legal ?r go) (role ?r)) (goal a 1)"));
}

fn sentence(rng: &mut Rng) -> String {
    let relation = rng.pick(&["p", "q", "true", "true", "does r", "legal r", "next"]).unwrap();
    format!("({relation} {})", rng.pick(&["a", "b", "?x", "?y", "(f ?x)", "(f a)"]).unwrap())
}

fn rule(rng: &mut Rng) -> String {
    let body = Vec::from_iter((0..rng.below(3)).map(|_| match rng.below(7) {
        0 => format!("(not {})", sentence(rng)),
        1 => format!("(or {} {})", sentence(rng), sentence(rng)),
        2 => "(distinct ?x a)".into(),
        _ => sentence(rng),
    }));
    format!("(<= {} {})", sentence(rng), body.join(" "))
}

#[test]
fn any_text_is_read_or_refused() {
    let (mut rng, marks) = (Rng::new(1), Vec::from_iter("()abc?;\n <=é".chars()));
    for _ in 0..300 {
        let tail = String::from_iter((0..rng.below(61)).filter_map(|_| rng.pick(&marks)));
        assert!(!Rules::parse(&format!("(role a){tail}")).is_ok_and(|it| it.roles().is_empty()));
    }
}

/// Each random rule is kept if the sheet stays valid.
#[test]
fn the_network_and_the_prover_count_alike() {
    let is_safe = |rules: Arc<Rules>| !rules.warnings().concat().contains("unsafe");
    for seed in 0..300 {
        let mut sheet =
            "(role r) (init a) (legal r a) (<= terminal (true b) (true (f a)))".to_owned();
        let more = (0..40).map(|number| rule(&mut Rng::stream(seed, &[number])));
        for rule in more.filter(|rule| !rule.split(") ").next().unwrap().contains("(f ?x")) {
            if Rules::parse(&format!("{sheet} {rule}")).is_ok_and(is_safe) {
                sheet += &rule;
            }
        }
        let rules = Rules::parse(&sheet).unwrap();
        let count = |machine: kiban_gdl::Result<Machine>| machine.and_then(|it| it.perft(4));
        assert_eq!(count(Machine::new(&rules)), count(Machine::without_network(&rules)), "{sheet}");
    }
}

#[test]
fn rules_that_would_fill_the_memory_are_refused_by_a_limit() {
    let refusal =
        |sheet: &str| Rules::parse(sheet).and_then(|it| Machine::new(&it)).unwrap_err().to_string();
    let digits: String = (0..100).map(|digit| format!("(d {digit})")).collect();
    let wide = format!("(<= (init (w ?a ?b {})) (d ?a) (d ?b) (d ?c))", "?c ".repeat(900));
    let doubling: String =
        (0..40).map(|n| format!("(<= (t{} (f ?x ?x)) (t{n} ?x))", n + 1)).collect();
    for (sheet, limit) in [
        (include_str!("fixtures/many.kif").into(), "'legal' over 1000000 answers"),
        (format!("{SOUND}{}", "(f a) ".repeat(700_000)), "over 4 MiB"),
        (format!("{SOUND}{digits}{wide}"), "over 256 MiB"),
        (format!("{SOUND}(t0 a){doubling}(<= (init ?x) (t40 ?x))"), "10000000 symbols"),
    ] {
        assert!(refusal(&sheet).contains(limit), "{limit}");
    }
}
