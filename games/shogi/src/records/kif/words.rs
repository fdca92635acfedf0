//! What can stand where a move does.

use kiban_records::text::half_width;

use crate::records::pieces;

/// What stands before a move of KI2.
pub const MARKS: [char; 6] = ['▲', '☗', '▼', '△', '☖', '▽'];

/// The words that stand in place of a move at the end, and whether the side to move has won.
const ENDINGS: [(&str, Option<bool>); 20] = [
    ("投了", Some(false)),
    ("詰", Some(false)),
    ("切れ負け", Some(false)),
    ("時間切れ", Some(false)),
    ("Time-up", Some(false)),
    ("反則負け", Some(false)),
    ("不戦敗", Some(false)),
    ("トライ", Some(false)),
    ("反則勝ち", Some(true)),
    ("入玉勝ち", Some(true)),
    ("入玉宣言", Some(true)),
    ("宣言勝ち", Some(true)),
    ("不戦勝", Some(true)),
    ("中断", None),
    ("千日手", None),
    ("持将棋", None),
    ("引き分け", None),
    ("最大手数", None),
    ("不詰", None),
    ("封じ手", None),
];

pub fn ending_in(text: &str) -> Option<&'static (&'static str, Option<bool>)> {
    ENDINGS.iter().find(|(word, _)| text.trim_start_matches(MARKS).starts_with(word))
}

/// The ending that a summary such as `まで3手で先手の勝ち` stands for. A plain win is a resignation.
pub fn ending_of_summary(summary: &str) -> Option<&'static str> {
    let named = ENDINGS.iter().map(|it| it.0).filter(|word| summary.contains(word));
    match named.max_by_key(|word| word.len()) {
        Some("詰") => Some("詰み"),
        Some("時間切れ") => Some("切れ負け"),
        None => summary.contains("勝ち").then_some("投了"),
        word => word,
    }
}

pub fn is_ending(text: &str) -> bool {
    ending_in(text).is_some()
}

/// Whether `text` starts as a move does.
pub fn starts_move(text: &str) -> bool {
    let head: String =
        text.trim_start_matches(MARKS).trim_start().chars().take(8).map(half_width).collect();
    let same = head.strip_prefix(['同', '仝']).and_then(|rest| rest.trim_start().chars().next());
    same.is_some_and(|name| name == '成' || pieces::kind_named(name).is_some())
        || pieces::take_placed(&mut head.as_str()).is_some()
}

/// The moves on a line of KI2 up to any summary, without the variations that stand in brackets.
/// A composer may leave the marks out, and part the moves by spaces or commas.
pub fn marked_moves(line: &str) -> impl Iterator<Item = &str> {
    let is_gap = |mark: char| mark.is_whitespace() || "、，,。".contains(mark);
    let line = line.split("まで").flat_map(|part| part.split('迄')).next().unwrap_or_default();
    let has_marks = line.starts_with(MARKS);
    let (mut is_aside, mut before) = (false, ' ');
    let moves = line.split(move |mark: char| {
        is_aside = "(（".contains(mark) || is_aside && !")）".contains(mark);
        let is_break = MARKS.contains(&mark) || !has_marks && is_gap(mark) && before != '同';
        before = mark;
        is_break && !is_aside
    });
    let moves = moves.skip(has_marks.into()).filter(move |mv| has_marks || !mv.is_empty());
    moves.map(move |mv| {
        let aside = mv.split_once(['(', '（']).filter(|(_, inside)| inside.contains(MARKS));
        aside.map_or(mv, |it| it.0).trim_matches(is_gap)
    })
}

/// The header that holds the line which starts with まで.
pub const SUMMARY: &str = "まで";
