//! Holds the Rust tables to `kiban.h`, and both to the released layout.

use std::io::Write;
use std::mem::offset_of;
use std::process::{Command, Stdio};

use kiban_abi::extension::*;
use kiban_abi::*;

fn field_size<T, F>(_: fn(&T) -> &F) -> usize {
    size_of::<F>()
}

/// A C struct's name and size, and each field's name, offset and size.
type Table = (&'static str, usize, Vec<(&'static str, usize, usize)>);

macro_rules! tables {
    ($($c:ident = $rust:ty { $($field:ident)* })*) => {
        vec![$((stringify!($c), size_of::<$rust>(), vec![
            $((stringify!($field), offset_of!($rust, $field), field_size(|t: &$rust| &t.$field))),*
        ])),*]
    };
}

fn tables() -> Vec<Table> {
    tables! {
        kiban_position = Position { size role game setup moves }
        kiban_time = Time { elapsed target limit }
        kiban_line = Line { moves visits win_rate prior score_kind score }
        kiban_report = Report { size depth selective_depth memory_permille nodes lines line_count }
        kiban_task = Task { size host_data should_stop time report progress log answer extension }
        kiban_host = Host { size abi_version version data_dir extension }
        kiban_option = OptionSpec { name help default_value choices min max kind }
        kiban_algorithm = Algorithm {
            size option_count name description games options plugin_data
            create destroy configure extension
        }
        kiban_plugin = Plugin { size abi_version name version algorithms extension }
        kiban_search = Search { size mode flags lines report_ms depth nodes excluded }
        kiban_play = Play { size flags search new_game game_over }
        kiban_problem = Problem { size flags name }
        kiban_solve = Solve { size solve }
        kiban_composition = composition::Composition { size condition line line_error }
        kiban_training = Training { size inputs output }
        kiban_train = Train { size train }
        kiban_command = extension::Command { name label arguments shows }
        kiban_commands = Commands { size count commands run }
        kiban_ownership = Ownership { size estimate }
        kiban_batch = Batch { size encoding count plane_count height width move_count planes }
        kiban_evaluate = Evaluate { size evaluate }
        kiban_evaluator = evaluator::Evaluator { size evaluate }
        kiban_rules = rules::Rules { size open close turn moves make unmake result }
        kiban_go_analysis = go_analysis::GoAnalysis { size query details }
        kiban_go_estimate = go_estimate::GoEstimate { size estimate }
    }
}

macro_rules! constants {
    ($($name:ident)*) => { [$((stringify!($name), $name as u64)),*] };
}

#[test]
fn the_header_and_the_rust_tables_agree() {
    let mut facts = Vec::new();
    for (name, size, fields) in tables() {
        facts.push(format!("sizeof({name}) == {size}"));
        for (field, offset, size) in fields {
            facts.push(format!("offsetof({name}, {field}) == {offset}"));
            facts.push(format!("sizeof((({name} *)0)->{field}) == {size}"));
        }
    }
    let constants = constants! {
        ABI_VERSION OK FAILED BROKEN NO_LIMIT SCORE_NONE SCORE_CP SCORE_MATE
        LOG_INFO LOG_WARNING LOG_ERROR
        OPTION_BOOL OPTION_INT OPTION_FLOAT OPTION_CHOICE OPTION_STRING OPTION_PATH
        SEARCH_PLAY SEARCH_PONDER SEARCH_ANALYSE SEARCH_NO_RESIGN SEARCH_CLEANUP PLAY_ANALYSES
        PLAY_BORROWS SOLVE_DETAILS SOLVE_TEXT SOLVE_HTML SOLVE_ALTERNATIVES SOLVE_EITHER_SIDE
        SOLVE_IN_GAME
    };
    facts.extend(constants.map(|(name, value)| format!("KIBAN_{name} == {value}u")));
    let asserts: String =
        facts.iter().map(|fact| format!("_Static_assert({fact}, \"{fact}\");\n")).collect();

    let mut compiler = Command::new("cc")
        .args(["-std=c11", "-Wall", "-Werror", "-pedantic", "-fsyntax-only", "-x", "c", "-"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    write!(compiler.stdin.take().unwrap(), "#include <stddef.h>\n{HEADER}\n{asserts}").unwrap();
    assert!(compiler.wait().unwrap().success());
    for id in layout::TABLES[1..].iter().map(|table| table.0).chain([
        rules::ID,
        evaluator::ID,
        go_analysis::ID,
        go_estimate::ID,
        composition::ID,
    ]) {
        assert!(HEADER.contains(&format!("{id:?}")), "{id:?}");
    }
}

/// `released.h.txt` is every declaration that has been released, without the comments. Lines may be
/// added to it; none may change.
#[test]
fn the_header_keeps_every_released_declaration() {
    let squeeze = |text: &str| text.split_whitespace().collect::<String>();
    let code: String = HEADER
        .split("/*")
        .map(|part| part.split_once("*/").map_or(part, |(_, code)| code))
        .collect();
    let code = squeeze(&code);
    for declaration in include_str!("released.h.txt").lines() {
        assert!(code.contains(&squeeze(declaration)), "changed: {declaration}");
    }
}
