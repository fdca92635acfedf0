//! KIF and KI2: a head, perhaps with a diagram, and then the moves. Variations are left out.

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};

use super::{Found, board_field, even_cells, fault, notation, replay};
use crate::diagram::{self, DiagramError};

const MARKS: [char; 6] = ['▲', '△', '☗', '☖', '▼', '▽'];

/// Each handicap, and the squares that White leaves empty, by file and rank.
const HANDICAPS: [(&str, &[usize]); 16] = [
    ("平手", &[]),
    ("香落ち", &[11]),
    ("右香落ち", &[91]),
    ("角落ち", &[22]),
    ("飛車落ち", &[82]),
    ("飛落ち", &[82]),
    ("飛香落ち", &[82, 11]),
    ("二枚落ち", &[82, 22]),
    ("三枚落ち", &[82, 22, 11]),
    ("四枚落ち", &[82, 22, 11, 91]),
    ("五枚落ち", &[82, 22, 11, 91, 81]),
    ("左五枚落ち", &[82, 22, 11, 91, 21]),
    ("六枚落ち", &[82, 22, 11, 91, 21, 81]),
    ("左七枚落ち", &[82, 22, 11, 91, 21, 81, 31]),
    ("右七枚落ち", &[82, 22, 11, 91, 21, 81, 71]),
    ("八枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71]),
];
const TEN_PIECES: (&str, &[usize]) = ("十枚落ち", &[82, 22, 11, 91, 21, 81, 31, 71, 41, 61]);

/// The words that stand in place of a move at the end of a KIF, and whether the side to move has won.
const ENDINGS: [(&str, Option<bool>); 16] = [
    ("投了", Some(false)),
    ("詰み", Some(false)),
    ("切れ負け", Some(false)),
    ("時間切れ", Some(false)),
    ("Time-up", Some(false)),
    ("反則負け", Some(false)),
    ("不戦敗", Some(false)),
    ("反則勝ち", Some(true)),
    ("入玉勝ち", Some(true)),
    ("宣言勝ち", Some(true)),
    ("不戦勝", Some(true)),
    ("中断", None),
    ("千日手", None),
    ("持将棋", None),
    ("不詰", None),
    ("封じ手", None),
];

pub fn has_marked_moves(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().starts_with(MARKS))
}

pub fn read(text: &str) -> Found {
    let (mut written, mut ending, mut summary) = (Vec::new(), None, "");
    for (number, line) in
        (1..).zip(text.lines().map(str::trim)).take_while(|(_, line)| !line.starts_with("変化"))
    {
        let numbered = line.trim_start_matches(|mark: char| mark.is_ascii_digit());
        if line.starts_with(MARKS) {
            written.extend(line.split(MARKS).skip(1).map(|mv| (number, mv.trim())));
        } else if line.starts_with("まで") {
            summary = line;
        } else if numbered.len() < line.len()
            && numbered.starts_with(char::is_whitespace)
            && !is_file_labels(line)
        {
            let mv = numbered.trim().trim_start_matches(MARKS);
            match ENDINGS.iter().find(|(word, _)| mv.starts_with(word)) {
                Some(found) => ending = Some(found),
                None => written.push((number, mv)),
            }
        }
    }
    let ends_in_foul =
        summary.contains("反則") || ending.is_some_and(|(word, _)| word.contains("反則"));
    let (start, line) = start(text)?;
    let (game, mut record) = replay((&start, line), &written, ends_in_foul, notation::understand)?;
    let named = Player(["後手", "上手"].iter().any(|name| summary.contains(name)).into());
    record.winner = match ending {
        _ if summary.contains("勝ち") => Some(named),
        _ if summary.contains("負け") => Some(named.opponent()),
        // The illegal move has been left out, so it is still the turn of the side that made it.
        _ if record.moves.len() < written.len() => Some(game.to_move().opponent()),
        Some(&(_, Some(has_won))) => {
            Some(if has_won { game.to_move() } else { game.to_move().opponent() })
        }
        _ => None,
    };
    Ok(record)
}

fn is_file_labels(line: &str) -> bool {
    line.split_whitespace().eq(["9", "8", "7", "6", "5", "4", "3", "2", "1"])
}

/// The SFEN of the diagram or the handicap, and a line of it.
fn start(text: &str) -> Result<(String, usize), DiagramError> {
    let lines = || text.lines().map(str::trim).zip(1..);
    if let Some((_, number)) = lines().find(|(line, _)| line.starts_with('|')) {
        return Ok((diagram::position(text)?, number));
    }
    let stated = lines().find_map(|(line, number)| {
        Some((line.strip_prefix("手合割")?.trim_start_matches(['：', ':']).trim(), number))
    });
    let (name, number) = stated.filter(|(name, _)| !name.is_empty()).unwrap_or(("平手", 1));
    let known = HANDICAPS
        .into_iter()
        .chain([TEN_PIECES])
        .find(|(known, _)| known.trim_end_matches('ち') == name.trim_end_matches('ち'));
    let (_, squares) = known.ok_or_else(|| {
        fault(number, format!("the handicap '{}' needs a diagram", excerpt(name)))
    })?;
    let mut cells = even_cells();
    squares.iter().for_each(|square| cells[square % 10 - 1][9 - square / 10].clear());
    Ok((
        format!("{} {} - 1", board_field(&cells), if squares.is_empty() { 'b' } else { 'w' }),
        number,
    ))
}
