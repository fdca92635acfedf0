//! The pattern learner through GTP: its candidates, teaching, and training.

use crate::support::{Home, Talk, assert_has};

const PATTERNS: [&str; 2] = ["--algorithm", "patterns"];
/// Black's corner stone is approached.
const APPROACH: &str = "boardsize 19;clear_board;play b D4;play w F3";
/// The same in the opposite corner, mirrored, with the colours swapped.
const SWAPPED: &str = "clear_board;play w Q16;play b R14";
/// The file of lessons in the data folder, and contents that cannot be used.
const TAUGHT: &str = ".local/share/kiban/patterns/taught.knowledge";
const DAMAGED: &str = "kiban patterns-knowledge 1\nnot really";

fn run(talk: &mut Talk, commands: &str) -> String {
    let replies = commands.split(';').map(|command| talk.gtp(command));
    replies.inspect(|reply| assert!(reply.starts_with('='), "{commands}: {reply}")).last().unwrap()
}

#[track_caller]
fn expect(talk: &mut Talk, commands: &str, parts: &[&str]) {
    assert_has(&run(talk, commands), parts);
}

fn approached(args: &[&str]) -> Talk {
    let mut talk = Talk::start(args);
    run(&mut talk, APPROACH);
    talk
}

#[test]
fn with_no_set_up_it_plays_like_a_person() {
    let mut talk = approached(&PATTERNS);
    let first = talk.gtp("patterns-candidates");
    assert_has(&first, &[" Q4 ", " D16 ", " Q16 ", " C6 "]);
    // A stone in atari runs only if the ladder does not work.
    let ladder = "clear_board;play b D4;play w C4;play w D5;play w E3;play b Q4;play w D3";
    assert_ne!(run(&mut talk, &format!("{ladder};reg_genmove b")), "= E4");
    expect(&mut talk, "undo;patterns-explain w D3", &["catches in a ladder: 1"]);
    assert!(
        !run(&mut talk, "play b Q16;play b P16;play b Q15;patterns-explain w D3")
            .contains("ladder")
    );
}

#[test]
fn candidates_show_as_analysis_in_the_order_of_reg_genmove() {
    let mut talk = approached(&PATTERNS);
    let (best, labels) = (talk.gtp("reg_genmove b"), talk.gtp("patterns-candidates"));
    assert!(labels.starts_with(&format!("{best} 1 ")));
    let line = talk.send("lz-analyze b 10").find("info move");
    assert!(line.starts_with(&format!("info move {} visits ", &best[2..])), "{line}");
    assert_eq!(line.matches("info move").count(), 12);
}

#[test]
fn a_lesson_changes_the_answer_in_every_orientation_and_for_both_colours() {
    let mut talk = approached(&PATTERNS);
    let before = talk.gtp("reg_genmove b");
    expect(&mut talk, "patterns-good E5", &["E5 is good for Black", "now E5"]);
    assert_eq!(talk.gtp("reg_genmove b"), "= E5");
    assert_eq!(run(&mut talk, &format!("{SWAPPED};reg_genmove w")), "= P15");
    assert_ne!(talk.gtp("reg_genmove b"), "= P15");

    assert_eq!(run(&mut talk, &format!("{APPROACH};patterns-good F4;reg_genmove b")), "= F4");
    expect(
        &mut talk,
        "patterns-explain F4",
        &["candidate 1", "pattern 1 at E5", "safety", "density"],
    );
    assert_ne!(run(&mut talk, "patterns-bad F4;reg_genmove b"), "= F4");
    assert_eq!(run(&mut talk, "patterns-undo"), "= undone: patterns-bad F4");
    assert_eq!(run(&mut talk, "patterns-undo;reg_genmove b"), "= E5");
    assert_eq!(run(&mut talk, "patterns-undo;reg_genmove b"), before);
    assert_has(&talk.gtp("patterns-undo"), &["? ", "no lesson"]);
}

#[test]
fn a_lesson_survives_a_kill_and_binds_the_default_player() {
    let mut talk = approached(&PATTERNS);
    run(&mut talk, "patterns-good E5");
    let home = std::mem::replace(&mut talk.home, Home::new());
    drop(talk);
    let mut talk = home.talk("--set playouts=50");
    assert_eq!(run(&mut talk, &format!("{APPROACH};reg_genmove b")), "= E5");
    assert_ne!(run(&mut talk, "patterns-bad E5;reg_genmove b"), "= E5");
}

#[test]
fn the_move_just_played_can_be_judged_in_a_game_or_a_record() {
    let mut talk = approached(&PATTERNS);
    let played = talk.gtp("genmove b");
    expect(&mut talk, "patterns-bad last", &["is bad for Black"]);
    assert_ne!(run(&mut talk, "undo;genmove b"), played);

    talk.home.write("a.sgf", "(;SZ[9];B[ee];W[ce];B[cd];W[bd])");
    expect(&mut talk, "loadsgf a.sgf;patterns-missing", &["4 of the 4 moves", "move 3: Black C6"]);
    expect(&mut talk, "loadsgf a.sgf 4;patterns-good C6", &["C6 is good for Black"]);
    assert!(!run(&mut talk, "loadsgf a.sgf;patterns-missing").contains("move 3"));
    assert!(!run(&mut talk, "loadsgf a.sgf 3;patterns-gaps").contains("C6"));
}

#[test]
fn a_pattern_is_registered_enlarged_and_given_a_tenuki_row() {
    let mut talk = approached(&["--algorithm", "patterns", "--set", "ranking=false"]);
    expect(&mut talk, "patterns-register E4 E3 size=3", &["pattern 1", "| X b .", "| . a O"]);
    let is_proposed = |talk: &mut Talk| talk.gtp("patterns-explain b E4").contains("gives +");
    run(&mut talk, "play w K4");
    assert!(is_proposed(&mut talk));
    run(&mut talk, "undo;patterns-enlarge K4");
    assert!(is_proposed(&mut talk));
    run(&mut talk, "play w K4");
    assert!(!is_proposed(&mut talk));

    expect(&mut talk, "undo;patterns-good-tenuki E4", &["tenuki"]);
    assert_has(&talk.gtp("patterns-explain E4"), &["+0 taught points", "-8 by its tenuki row"]);
    expect(&mut talk, "patterns-bad-tenuki E4;patterns-explain E4", &["candidate"]);
    assert!(["= E4", "= E3"].contains(&talk.gtp("reg_genmove b").as_str()));

    expect(&mut talk, "patterns-save my copy", &["1 pattern saved"]);
    expect(&mut talk, "kiban-set knowledge other;patterns-list", &["0 patterns"]);
    assert_has(&talk.gtp("patterns-save my copy"), &["? ", "it has lessons of its own"]);
    expect(&mut talk, "kiban-set knowledge my copy;patterns-list", &["1 pattern\n"]);
    assert_has(
        &talk.gtp("gogui-analyze_commands"),
        &["string/Mark Good Move/patterns-good %p", "pspairs/Show"],
    );
}

#[test]
fn a_bad_lesson_is_refused_and_damaged_knowledge_is_never_overwritten() {
    let mut talk = approached(&PATTERNS);
    for (command, cause) in [
        ("patterns-good", "name one point"),
        ("patterns-good Z99", "not a point"),
        ("patterns-good D4", "occupied"),
        ("patterns-bad pass", "tenuki"),
        ("patterns-register E4 Q16", "do not fit"),
        ("patterns-register E4 size=4", "size=3, 5, 7 or 9"),
        ("patterns-enlarge A1", "no taught pattern matches"),
    ] {
        assert_has(&talk.gtp(command), &["? ", cause]);
    }
    talk.home.write(TAUGHT, DAMAGED);
    assert_has(&talk.gtp("patterns-good E5"), &["? ", "taught.knowledge: it is damaged"]);
    assert_has(&talk.gtp("reg_genmove b"), &["= "]);
    assert_eq!(talk.home.read(TAUGHT), DAMAGED);
}

/// Games on 9x9 in which White answers every black stone on the point to its right.
fn habit(games: u64) -> String {
    let game = |seed| {
        let mut points: Vec<(u8, u8)> =
            (0..4).flat_map(|x| (0..9).map(move |y| (2 * x, y))).collect();
        kiban_game::Rng::new(seed).shuffle(&mut points);
        let name = |x: u8, y: u8| format!("{}{}", char::from(b'a' + x), char::from(b'a' + y));
        let pair = |&(x, y): &(u8, u8)| format!(";B[{}];W[{}]", name(x, y), name(x + 1, y));
        format!("(;SZ[9]RE[W+R]{})", points[..5].iter().map(pair).collect::<String>())
    };
    (0..games).map(game).collect()
}

#[test]
fn training_learns_a_habit_and_counts_bad_records() {
    let home = Home::new();
    home.write("games/all.sgf", habit(150));
    home.write("games/again.SGF", habit(1));
    home.write("games/deep/illegal.sgf", "(;SZ[9];B[aa];W[aa])");
    home.write("games/deep/junk.sgf", b"\xff\x00junk");
    home.write("games/torn.tar.gz", b"\x1f\x8b\x08");
    home.write("games/notes.txt", "no game");
    for (rule, flags) in
        [("ranking", "model=ranking"), ("paper", "knowledge=paper --set ranking=false")]
    {
        let train = format!("train patterns games --out {rule} --set rule={rule}");
        let out = home.output(&format!("{train} --set epochs=3 --set seed=1"));
        assert_has(&out, &["Read 150 games; 1 repeat; 3 skipped", "illegal.sgf: move 2"]);
        let play = format!("--algorithm patterns --set {flags}");
        let said = home.answer(&play, "boardsize 9\nplay b A5\nreg_genmove w\n");
        assert_has(&said, &["= B5"]);
    }
    let labels = "--set label_playouts=0 --set method=al --set states=500 --set value_playouts=1 --set iterations=2";
    let train = format!("train alsb games --game go --out p {labels}");
    assert_has(&home.output(&train), &["Read 150 games", "over 500 states"]);

    let refusal = |flags| home.refusal(&format!("train patterns {flags}"));
    assert_has(&refusal("games/deep --out x"), &["no usable game", "junk.sgf"]);
    assert_has(&refusal("--out x"), &["give SGF files"]);
    assert_has(&refusal("games --out games"), &["it is a folder"]);
}

#[test]
fn alsb_passes_first_when_it_has_won_and_resigns_when_it_has_lost() {
    let mut talk = Talk::start("--algorithm alsb --set playouts=1500 --set seed=1");
    run(&mut talk, "boardsize 7;komi 0.5");
    for row in 1..=7 {
        run(&mut talk, &format!("play b D{row};play w E{row}"));
    }
    run(
        &mut talk,
        "play b B2;play b B4;play b B6;play b C4;play b A4;play w F2;play w G2;play w F4;play w G4;play w F6;play w G6",
    );
    assert_eq!(talk.gtp("reg_genmove b"), "= pass");
    assert_eq!(talk.gtp("genmove w"), "= resign");
    assert_ne!(run(&mut talk, "komi -20;genmove w"), "= pass");
}

#[test]
fn damaged_lessons_in_the_data_folder_are_refused() {
    let home = Home::new();
    home.write(TAUGHT, DAMAGED);
    for algorithm in ["alsb", "patterns"] {
        let cause = home.refusal(&["train", algorithm, "--game", "go", "--out", "m"]);
        assert_has(&cause, &["taught.knowledge: it is damaged"]);
    }
}
