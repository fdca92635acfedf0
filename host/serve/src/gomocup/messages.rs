//! What a search's report becomes in `MESSAGE` and `INFO` lines.

use kiban_base::scores;
use kiban_protocol::gomocup::Cell;
use kiban_renju::Point;
use kiban_sdk::{Line, Report, Score};

use super::board::{Board, cell};

/// The value that Yixin-Board takes for a five.
const WIN: i32 = 10_000;
/// Its slider for the table's size ends at 2 to the power of this, in KiB, which is 4 GiB.
const MAX_HASH_POWER: u32 = 22;

fn cells(line: &Line) -> impl Iterator<Item = Cell> {
    line.moves.iter().map_while(|text| Point::parse(text).map(cell))
}

/// The line as Yixin-Board labels its board, whose points are a row from the top and a column.
fn labels(board: &Board, line: &Line) -> String {
    let rows = board.setup().size.0;
    let label =
        |Cell { x, y }| format!("{}{}", char::from(b'A' + y % 26), rows.saturating_sub(x.into()));
    Vec::from_iter(cells(line).map(label)).join(" ")
}

fn points(line: &Line) -> String {
    Vec::from_iter(cells(line).map(|at| at.to_string())).join(" ")
}

fn value(line: &Line) -> i32 {
    match scores::score(line) {
        Some(Score::Mate(plies)) => plies.signum() * WIN - plies.clamp(-999, 999),
        Some(Score::Centipawns(score)) => score.clamp(1000 - WIN, WIN - 1000),
        None => 0,
    }
}

/// What comes before every move.
pub fn summary(report: &Report) -> Option<String> {
    let best = report.lines.first()?;
    let percent = 100.0 * scores::win_rate(best);
    Some(format!("win rate {percent:.1}% | nodes {} | line {}", report.nodes, points(best)))
}

/// The numbered lines that answer `YXNBEST`.
pub fn best_lines(board: &Board, report: &Report, count: usize, from_yixin: bool) -> Vec<String> {
    let text = |(line, number): (&Line, usize)| {
        let moves = if from_yixin { labels(board, line) } else { points(line) };
        let percent = 100.0 * scores::win_rate(line);
        let (value, depth) = (value(line), report.depth);
        format!("({number}) {value} | win rate {percent:.1}% | depth {depth} | {moves}")
    };
    report.lines.iter().zip(1..=count).map(text).collect()
}

/// The answer to `YXSHOWINFO`, without which Yixin-Board hides its sliders.
pub fn limits() -> [String; 2] {
    let threads = kiban_game::threads::cores();
    [format!("INFO MAX_THREAD_NUM {threads}"), format!("INFO MAX_HASH_SIZE {MAX_HASH_POWER}")]
}

/// Each line with its first move. Yixin-Board writes to its arrays unchecked, so a plugin's stray
/// point must not reach it.
fn firsts<'a>(board: &Board, report: &'a Report) -> Vec<(&'a Line, Cell)> {
    let first = |line: &'a Line| {
        let first = Point::parse(line.moves.first()?)?;
        board.clone().with_move(first).is_ok().then_some((line, cell(first)))
    };
    report.lines.iter().filter_map(first).collect()
}

/// What makes Yixin-Board write the win rates of the best `count` moves on its board.
pub fn board_labels(board: &Board, report: &Report, count: usize) -> Vec<String> {
    let mut firsts = firsts(board, report);
    firsts.truncate(count);
    let label = |(place, (line, _)): (usize, &(&Line, Cell))| {
        let score = match line.score {
            Some(Score::Mate(plies)) if plies > 0 => format!("+M{plies}"),
            Some(Score::Mate(plies)) => format!("-M{}", plies.unsigned_abs().max(1)),
            _ => value(line).to_string(),
        };
        [
            format!("PV {place}"),
            format!("NUMPV {}", firsts.len()),
            format!("DEPTH {}", report.depth),
            format!("EVAL {score}"),
            format!("WINRATE {:.4}", scores::win_rate(line)),
            format!("BESTLINE {}", points(line)),
            "PV DONE".into(),
        ]
    };
    firsts.iter().enumerate().flat_map(label).collect()
}

/// What makes Yixin-Board mark the candidates, those that lose, and the best.
pub fn marks(board: &Board, report: &Report) -> Vec<String> {
    let firsts = firsts(board, report);
    let Some(&(best, first)) = firsts.first() else { return Vec::new() };
    let mut marks = vec!["REFRESH".to_owned()];
    for (line, at) in &firsts {
        marks.extend([format!("POS {at}"), format!("DONE {at}")]);
        marks.extend(matches!(line.score, Some(Score::Mate(..0))).then(|| format!("LOSE {at}")));
    }
    marks.extend([format!("BEST {first}"), format!("VAL {}", value(best))]);
    marks.push(format!("PV {}", labels(board, best)));
    marks.into_iter().map(|mark| format!("REALTIME {mark}")).collect()
}
