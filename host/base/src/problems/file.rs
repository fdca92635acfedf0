//! The problems in one file, whose contents tell its format.

use std::path::Path;

use kiban_game::Player;
use kiban_records::text::{content_lines, decode, place};
use kiban_records::{format, limits, sgf};
use kiban_renju::Setup;
use kiban_sdk::Composition;
use kiban_shogi::records::{Condition, Problem, RecordError};

use super::input::{ProblemInput, ReadArgs, game_of};
use super::table::{self, Row};
use crate::games::GameKind;
use crate::records;

const FORMATS: &str = "a list or a table of positions, KIF, KI2, CSA, JKF, a list of pieces, Go's SGF, or renju's PSQ, SGF, POS, SAV or RenLib";

const REPLACED_HAND: &str = "the defender holds the rest of the set, not the hand that is written; \
    --defender-hand written keeps that hand";

const UNREAD_SOLUTION: &str = "its solution cannot be read, so it is solved without it";

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub fn unreadable(path: &Path, cause: impl ToString) -> ProblemInput {
    ProblemInput::unreadable(stem(path), path.display().to_string(), cause)
}

/// The problems in the `bytes` of the file at `path`. The error says that it is in no format for
/// problems.
pub fn read_bytes(path: &Path, bytes: &[u8], args: ReadArgs) -> Result<Vec<ProblemInput>, String> {
    if let Some(problems) = kiban_renju::records::binary_problems(bytes, args.rule) {
        return Ok(of_renju(path, problems, args));
    }
    let text = decode(bytes).map_err(|error| error.0)?;
    let mut problems = read_text(path, &text, args).map_err(|cause| text.explain(cause))?;
    for cause in problems.iter_mut().filter_map(|problem| problem.position.as_mut().err()) {
        *cause = text.explain(&cause);
    }
    Ok(problems)
}

fn read_text(path: &Path, text: &str, args: ReadArgs) -> Result<Vec<ProblemInput>, String> {
    // A comment in either of a KIF and an SGF can look like the other.
    let has_sgf = sgf::is_sgf(text);
    let is_sgf =
        has_sgf && (text.trim_start().starts_with('(') || !kiban_shogi::records::is_record(text));
    if (!has_sgf || is_sgf && is_go_problem(text))
        && records::game_by_format(text) == Some(GameKind::Go)
    {
        return Ok(of_go(path, text));
    } else if (is_sgf || !has_sgf)
        && let Some(problems) = kiban_renju::records::problems(text, args.rule)
    {
        return Ok(of_renju(path, problems, args));
    }
    let has_short_lines = limits::check_lines(text);
    let (game, rows) = match has_short_lines.is_ok().then(|| table::rows(text)).flatten() {
        Some(table) => table,
        None if kiban_shogi::records::is_record(text) => {
            let problems = kiban_shogi::records::read_problems(text, args.defender_hand);
            return Ok(of_records(path, problems, GameKind::Shogi, args));
        }
        None => {
            if let Err((line, cause)) = has_short_lines {
                let at = place(path.display(), line);
                return Ok(vec![ProblemInput::unreadable(stem(path), at, cause)]);
            }
            list_rows(text, args)?
        }
    };
    Ok(match limits::collect(rows.into_iter()) {
        Ok(rows) if rows.is_empty() => vec![unreadable(path, "no problem in this file")],
        Ok(rows) => rows.into_iter().map(|row| of_row(path, row, game, args)).collect(),
        Err(cause) => vec![unreadable(path, cause)],
    })
}

/// A renju editor may leave `GM` out too, but it then writes the size 15.
fn is_go_problem(text: &str) -> bool {
    let game = sgf::games(text).flatten().next();
    game.is_some_and(|it| {
        it.get("GM").is_some() || it.get("SZ").is_some_and(|size| size.value != "15")
    })
}

/// The id and the place of each of a file's `count` problems. Several are numbered.
fn names(path: &Path, count: usize) -> impl Iterator<Item = (String, String)> {
    (1..=count).map(move |number| {
        let suffix = if count == 1 { String::new() } else { format!("#{number}") };
        (stem(path) + &suffix, format!("{}{suffix}", path.display()))
    })
}

fn of_go(path: &Path, text: &str) -> Vec<ProblemInput> {
    let setups = Vec::from_iter(kiban_go::records::problems(text).take(limits::MAX_RECORDS));
    let input = |((id, place), setup): (_, Result<kiban_go::Setup, _>)| {
        let text = setup.as_ref().ok().map(ToString::to_string);
        let position = match setup {
            Ok(setup) if setup.stones.iter().any(|it| it.0 == Player::WHITE) => {
                Ok(GameKind::Go.position(setup.to_string(), Vec::new(), setup.turn))
            }
            Ok(_) => {
                Err("it is a game of Go and sets no problem up: kiban review studies games".into())
            }
            Err(kiban_game::SetupError(cause)) => Err(cause),
        };
        let game = GameKind::Go;
        ProblemInput { game, text, position, ..ProblemInput::unreadable(id, place, "") }
    };
    names(path, setups.len()).zip(setups).map(input).collect()
}

fn of_renju(path: &Path, setups: Vec<Result<Setup, String>>, args: ReadArgs) -> Vec<ProblemInput> {
    let positions = setups.into_iter().map(|setup| match setup {
        Ok(setup) => Ok(Problem::bare(setup.to_string())),
        Err(cause) => Err(RecordError { line: 0, cause, is_illegal_move: false }),
    });
    of_records(path, positions.collect(), GameKind::Renju, args)
}

fn of_records(
    path: &Path,
    problems: Vec<Result<Problem, RecordError>>,
    game: GameKind,
    args: ReadArgs,
) -> Vec<ProblemInput> {
    let input = |((id, whole), problem): (_, Result<Problem, RecordError>)| match problem {
        Ok(Problem { condition: Some(Condition::Fairy(name)), .. }) => {
            let cause = format!("it has the condition {name}, and Kiban solves no fairy problems");
            ProblemInput::unreadable(id, whole, cause)
        }
        Ok(Problem { position, replaces_hand, condition, solution }) => {
            let mut input = ProblemInput::new(id, whole, &position, game, args);
            input.warnings.extend(replaces_hand.then(|| REPLACED_HAND.into()));
            input.composition.condition = condition.map_or("", |_| Composition::SCREEN).into();
            match solution {
                Ok(line) => input.composition.line = line,
                Err(error) if error.is_illegal_move => input.composition.line_error = error.cause,
                Err(error) => input.warnings.push(format!("{UNREAD_SOLUTION}: {error}")),
            }
            input
        }
        Err(error) if error.line == 0 => ProblemInput::unreadable(id, whole, error),
        Err(error) => ProblemInput::unreadable(id, place(path.display(), error.line), error),
    };
    names(path, problems.len()).zip(problems).map(input).collect()
}

/// A position on each line.
fn list_rows(text: &str, args: ReadArgs) -> Result<(GameKind, Vec<Row>), String> {
    let is_renju_game = |(_, line): (usize, &str)| {
        let usual = Setup::empty((15, 15), args.rule);
        ["black ", "white "].iter().any(|label| line.starts_with(label))
            && kiban_renju::records::read(line.as_bytes(), &usual).iter().all(|it| it.1.is_ok())
    };
    if content_lines(text).next().is_some_and(is_renju_game) {
        return Err("it holds games of renju with their results, not problems".into());
    }
    let bare = content_lines(text).map(|(number, line)| {
        let code = line.split(" #").next().unwrap_or(line);
        (number, code.trim_matches(|c: char| c.is_whitespace() || "\",;".contains(c)))
    });
    let lines = bare.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    lines.clone().next().ok_or("no problem in this file")?;
    let game = lines.clone().find_map(|(_, line)| game_of(line));
    let game = game.ok_or_else(|| format::unsupported(text, FORMATS))?;
    let row = |(line, it): (usize, &str)| Row { line, id: String::new(), written: Ok(it.into()) };
    Ok((game, lines.take(limits::MAX_RECORDS + 1).map(row).collect()))
}

fn of_row(path: &Path, row: Row, game: GameKind, args: ReadArgs) -> ProblemInput {
    let Row { line, id, written } = row;
    let at = place(path.display(), line);
    let (id, place) = match id.as_str() {
        "" => (format!("{}:{line}", stem(path)), at),
        _ => (id.clone(), format!("{at}: {id}")),
    };
    match written {
        Ok(written) => ProblemInput::new(id, place, &written, game, args),
        Err(cause) => ProblemInput { game, ..ProblemInput::unreadable(id, place, cause) },
    }
}
