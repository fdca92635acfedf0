//! The JSON Kifu Format. Its pieces and endings have CSA's names. Forks are left out.

use std::collections::BTreeMap;

use kiban_game::Player;
use kiban_game::text::excerpt;
use serde::Deserialize;

use super::condition::Condition;
use super::csa;
use super::layout::{HANDICAPS, Kind, Layout, PROMOTED, Square};
use super::record::{Diagram, Entry, Record, Result, error_at, push_move};

const MAX_BYTES: usize = 16 << 20;

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    header: BTreeMap<String, serde_json::Value>,
    initial: Option<Initial>,
    #[serde(default)]
    moves: Vec<Step>,
}

#[derive(Deserialize)]
struct Initial {
    preset: Option<String>,
    data: Option<State>,
}

#[derive(Deserialize)]
struct State {
    color: u8,
    /// By file, and then by rank.
    board: [[Cell; 9]; 9],
    hands: [BTreeMap<String, u8>; 2],
}

#[derive(Deserialize)]
struct Cell {
    color: Option<u8>,
    kind: Option<String>,
}

#[derive(Deserialize)]
struct Step {
    r#move: Option<Box<Move>>,
    special: Option<Box<str>>,
}

#[derive(Deserialize)]
struct Move {
    from: Option<Place>,
    to: Option<Place>,
    /// Before any promotion.
    piece: String,
    promote: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
struct Place {
    x: u8,
    y: u8,
}

impl Place {
    fn square(self) -> Square {
        (self.x.into(), self.y.into())
    }
}

/// A match's `games.jsonl` has moves too, but they are strings.
pub fn is_jkf(text: &str) -> bool {
    let Some(object) = text.trim_start().strip_prefix('{') else { return false };
    let head = &object[..object.floor_char_boundary(1 << 16)];
    ["\"header\"", "\"initial\"", "\"piece\""].iter().any(|key| head.contains(key))
        && !head.contains("\"setup\"")
}

/// Several may follow one another, as in a file with one on each line.
pub fn read(text: &str) -> Box<dyn Iterator<Item = Result<Entry>> + '_> {
    if text.len() > MAX_BYTES {
        let cause = format!("a JKF file may have at most {} MiB", MAX_BYTES >> 20);
        return Box::new(std::iter::once(Err(error_at(0, cause))));
    }
    Box::new(serde_json::Deserializer::from_str(text).into_iter().map(|file| {
        entry(file.map_err(|error| match error.is_eof() {
            true => error_at(error.line(), "the file is cut off"),
            false => error_at(error.line(), format!("not JKF: {error}")),
        })?)
    }))
}

fn entry(File { header, initial, moves }: File) -> Result<Entry> {
    let Initial { preset, data } = initial.unwrap_or(Initial { preset: None, data: None });
    let name = preset.as_deref().unwrap_or(if data.is_some() { "OTHER" } else { "HIRATE" });
    let (layout, is_diagram) = match (HANDICAPS.iter().find(|known| known.1 == name), data) {
        (_, Some(state)) => (layout(&state)?, true),
        (Some((_, _, squares)), None) => (Layout::handicap(squares), false),
        (None, None) => {
            return Err(error_at(0, format!("the preset '{}' needs initial.data", excerpt(name))));
        }
    };
    let game = game(&layout, &moves);
    let diagram = is_diagram.then(|| Diagram {
        condition: header.iter().find_map(|(key, it)| Condition::of_header(key, it.as_str()?)),
        solution: game
            .clone()
            .or_else(|_| self::game(&layout.with_rest(), &moves))
            .map(|it| it.moves),
        layout,
        line: 0,
        has_defender_hand: true,
    });
    Ok(Entry { game, diagram })
}

fn kind_named(name: &str) -> Result<Kind> {
    let kind = csa::kind_named(name.as_bytes());
    kind.ok_or_else(|| error_at(0, format!("'{}' is no piece", excerpt(name))))
}

fn player(color: Option<u8>) -> Result<Player> {
    color.filter(|&color| color < 2).map(Player).ok_or_else(|| error_at(0, "a color is 0 or 1"))
}

fn layout(state: &State) -> Result<Layout> {
    let mut layout = Layout::EMPTY;
    layout.turn = player(Some(state.color))?;
    for (column, file) in state.board.iter().zip(1..) {
        for (cell, rank) in column.iter().zip(1..) {
            if let Some(name) = &cell.kind {
                layout.put((file, rank), player(cell.color)?, kind_named(name)?);
            }
        }
    }
    for (hand, owner) in state.hands.iter().zip(Player::BOTH) {
        for (name, &count) in hand.iter().filter(|&(_, &count)| count > 0) {
            let held = layout.hold(owner, kind_named(name)?, count);
            held.ok_or_else(|| error_at(0, format!("'{name}' is no piece to hold")))?;
        }
    }
    Ok(layout)
}

fn game(start: &Layout, steps: &[Step]) -> Result<Record> {
    let (mut written, mut mover, mut last) = (Vec::new(), start.turn, None);
    for mv in steps.iter().filter_map(|step| step.r#move.as_deref()) {
        // A recapture may have `same` in place of its square.
        last = mv.to.or(last);
        let to = last.ok_or_else(|| error_at(0, "the first move has no square to go to"))?;
        let kind = kind_named(&mv.piece)? + PROMOTED * usize::from(mv.promote == Some(true));
        let text = csa::move_text(mover, mv.from.map(Place::square), to.square(), kind);
        push_move(&mut written, 0, text)?;
        mover = mover.opponent();
    }
    let ending = steps.iter().rev().find_map(|step| step.special.as_deref());
    csa::finish((&start.sfen(1), 0), &written, ending.unwrap_or_default())
}
