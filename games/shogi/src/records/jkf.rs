//! The JSON Kifu Format. Its pieces and endings have CSA's names.

use std::collections::BTreeMap;
use std::time::Duration;

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};
use kiban_records::{GameTree, NodeId};
use serde::Deserialize;
use serde_json::Value;

use super::condition::Condition;
use super::csa;
use super::layout::{HANDICAPS, Kind, Layout, PROMOTED, Square};
use super::record::{Diagram, Entry, Record, Result, add_ending, add_header, error_at, push_move};
use crate::Shogi;

const MAX_BYTES: usize = 16 << 20;

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    header: serde_json::Map<String, Value>,
    initial: Option<Initial>,
    #[serde(default)]
    moves: Vec<Step>,
}

#[derive(Default, Deserialize)]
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
    comments: Option<Vec<String>>,
    time: Option<Box<Value>>,
    /// The lines that could have been played in its place.
    forks: Option<Vec<Vec<Step>>>,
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

impl Move {
    /// In CSA's notation. A recapture may leave out its square, which is then that of the `last` move.
    fn text(&self, mover: Player, last: &mut Option<Place>) -> Result<String> {
        *last = self.to.or(*last);
        let to = last.ok_or_else(|| error_at(0, "the first move has no square to go to"))?;
        let kind = kind_named(&self.piece)? + PROMOTED * usize::from(self.promote == Some(true));
        Ok(csa::move_text(mover, self.from.map(Place::square), to.square(), kind))
    }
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
pub fn read(text: &str) -> Box<dyn Iterator<Item = Result<Entry<'_>>> + '_> {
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

fn entry(File { header, initial, moves }: File) -> Result<Entry<'static>> {
    let Initial { preset, data } = initial.unwrap_or_default();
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
    let annotate = Box::new(move |tree: &mut GameTree| {
        for (key, value) in header.iter().filter(|(key, _)| *key != "手合割") {
            add_header(tree, key, &value.as_str().map_or_else(|| value.to_string(), Into::into));
        }
        if let Ok(start) = Shogi::from_setup(&tree.setup) {
            add_line(tree, (GameTree::ROOT, start, None), &moves, true);
        }
    });
    Ok(Entry { game, diagram, annotate })
}

/// Adds `steps` after a node, which comes with its position and the square of its move. The nodes
/// of the main line are there already. A move that cannot be played becomes a comment.
fn add_line(
    tree: &mut GameTree,
    (mut node, mut game, mut last): (NodeId, Shogi, Option<Place>),
    steps: &[Step],
    is_main_line: bool,
) {
    let mut is_broken = false;
    for step in steps {
        let forks =
            step.forks.as_ref().filter(|_| !is_broken).map(|it| (it, (node, game.clone(), last)));
        if let Some(mv) = &step.r#move {
            let text = mv.text(game.to_move(), &mut last).unwrap_or_else(|error| error.cause);
            match csa::parse_move(&game, &text, None) {
                Ok(mv) if !is_broken => {
                    node = match tree[node].children.first().filter(|_| is_main_line) {
                        Some(&known) => known,
                        None => tree.add_move(node, game.to_move(), game.move_text(mv)),
                    };
                    game.play(mv);
                }
                _ => {
                    is_broken = true;
                    tree[node].add_comment(&text);
                }
            }
        } else if let Some(ending) = &step.special {
            node = add_ending(tree, node, csa::ending_word(ending).unwrap_or("中断"));
        }
        step.comments.iter().flatten().for_each(|comment| tree[node].add_comment(comment));
        if let Some(now) = step.time.as_ref().map(|time| &time["now"]) {
            let part = |key: &str| now[key].as_u64().unwrap_or(0).min(u32::MAX.into());
            tree[node].time =
                Some(Duration::from_secs(3600 * part("h") + 60 * part("m") + part("s")));
        }
        if let Some((lines, before)) = forks {
            lines.iter().for_each(|line| add_line(tree, before.clone(), line, false));
        }
    }
}

fn kind_named(name: &str) -> Result<Kind> {
    let kind = csa::kind_named(name.as_bytes());
    kind.ok_or_else(|| error_at(0, format!("'{}' is no piece", excerpt(name))))
}

fn player(color: Option<u8>) -> Result<Player> {
    color.filter(|&color| color < 2).map(Player).ok_or_else(|| error_at(0, "a color is 0 or 1"))
}

fn layout(state: &State) -> Result<Layout> {
    let mut layout = Layout::default();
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
        push_move(&mut written, 0, mv.text(mover, &mut last)?)?;
        mover = mover.opponent();
    }
    let ending = steps.iter().rev().find_map(|step| step.special.as_deref());
    csa::finish((&start.sfen(1), 0), &written, ending.unwrap_or_default())
}
