//! What a KIF or a KI2 holds beside its main line: headers, comments, times and variations.

use std::time::Duration;

use kiban_game::Game;
use kiban_records::text::half_width;
use kiban_records::{GameTree, NodeId};

use super::line::{self, Item};
use super::moves::Moves;
use super::words::{MARKS, SUMMARY, ending_in, ending_of_summary, marked_moves};
use crate::records::notation;
use crate::records::record::{BOOKMARK, ENDING, add_ending, add_header};
use crate::{Move, Shogi};

/// Each variation replays the moves before it. Once so many are replayed, the rest become comments.
const MAX_REPLAYED: usize = 2_000_000;

struct Reader<'a> {
    tree: &'a mut GameTree,
    /// From the root to the node that a comment belongs to.
    path: Vec<NodeId>,
    /// The number of the first move, which is not 1 if the record starts in mid-game.
    first_number: usize,
    /// The position at the end of `path` and the move to it, in a variation that can be played.
    variation: Option<(Shogi, Option<Move>)>,
    replayed: usize,
}

/// Adds what `lines` say to the `tree` of their `moves`. What cannot be read becomes a comment.
pub fn annotate(tree: &mut GameTree, moves: &Moves, lines: &[(usize, &str)]) {
    let (nodes, mut written) = (tree.main_line(), moves.written.iter().peekable());
    let path = vec![GameTree::ROOT];
    let mut reader = Reader { tree, path, first_number: 1, variation: None, replayed: 0 };
    let mut is_main_line = true;
    for &(number, text) in lines.iter().filter(|(_, text)| !text.is_empty()) {
        let is_move = written.peek().is_some_and(|it| it.0 == number);
        while let Some((_, mv)) = written.next_if(|it| it.0 == number) {
            match nodes.get(reader.path.len()) {
                Some(&node) => reader.enter(node, mv),
                // It is the illegal move that lost the game.
                None => reader.comment(mv),
            }
        }
        match line::items(text).first() {
            _ if let Some(comment) = text.strip_prefix('*') => reader.comment(comment),
            _ if let Some(name) = text.strip_prefix('&') => reader.last().add(BOOKMARK, name),
            _ if text.starts_with('#') => {}
            Some(Item::Variation) => {
                is_main_line = false;
                reader.branch(text);
            }
            Some(&Item::Numbered(first, _)) if is_move && reader.path.len() == 2 => {
                reader.first_number = first;
            }
            Some(Item::Numbered(_, mv)) if !is_move => reader.add(mv.trim_start_matches(MARKS)),
            Some(Item::Marked(all)) if !is_move => marked_moves(all).for_each(|mv| reader.add(mv)),
            Some(Item::Summary(_)) => {
                reader.end_as(text);
                // A copy numbers its moves from 1, and so has to count them anew.
                if is_main_line && reader.first_number == 1 {
                    reader.tree[GameTree::ROOT].add(SUMMARY, text);
                }
            }
            Some(Item::Header) if let Some((key, value)) = text.split_once(['：', ':']) => {
                add_header(reader.tree, key.trim(), value.trim());
            }
            None | Some(Item::Header) => {
                reader.first_number = number_after_diagram(text).unwrap_or(reader.first_number);
                reader.comment(text);
            }
            _ => {}
        }
    }
}

impl Reader<'_> {
    fn last(&mut self) -> &mut kiban_records::Node {
        &mut self.tree[self.path[self.path.len() - 1]]
    }

    fn comment(&mut self, text: &str) {
        self.last().add_comment(text);
    }

    /// Goes on to `node`, whose line says `text`.
    fn enter(&mut self, node: NodeId, text: &str) {
        self.path.push(node);
        self.last().time = time(text);
    }

    /// Goes back to where the variation `変化：3手` starts.
    fn branch(&mut self, text: &str) {
        let digits = String::from_iter(text.chars().map(half_width).filter(char::is_ascii_digit));
        let kept = digits.parse::<usize>().ok().and_then(|it| it.checked_sub(self.first_number));
        self.variation = None;
        let kept = kept.filter(|&it| it < self.path.len() && self.replayed < MAX_REPLAYED);
        let Some(kept) = kept else { return self.comment(text) };
        self.path.truncate(kept + 1);
        self.replayed += kept;
        self.variation = Shogi::from_setup(&self.tree.setup).ok().and_then(|start| {
            self.path[1..].iter().try_fold((start, None), |(mut game, _), &node| {
                let mv = game.parse_move(&self.tree[node].mv.as_ref()?.1).ok()?;
                game.play(mv);
                Some((game, Some(mv)))
            })
        });
    }

    /// Ends the line as its `summary` says, unless it has an ending. A KI2 has only the summary.
    fn end_as(&mut self, summary: &str) {
        if let Some(word) = ending_of_summary(summary).filter(|_| self.last().get(ENDING).is_none())
        {
            self.add(word);
        }
    }

    /// Adds an ending, or a move of a variation.
    fn add(&mut self, text: &str) {
        let last = self.path[self.path.len() - 1];
        let node = if ending_in(text).is_some() {
            self.variation = None;
            let word = text.split(|it: char| it.is_whitespace() || "(（+".contains(it)).next();
            add_ending(self.tree, last, word.unwrap_or_default())
        } else if let Some((game, before)) = &mut self.variation
            && let Ok(mv) = notation::parse_move(game, text, *before)
        {
            let node = self.tree.add_move(last, game.to_move(), game.move_text(mv));
            game.play(mv);
            *before = Some(mv);
            node
        } else {
            self.variation = None;
            return self.comment(text);
        };
        self.enter(node, text);
    }
}

/// The number of the move that follows a diagram with the line `手数＝2  ３四歩(33)  まで`.
fn number_after_diagram(text: &str) -> Option<usize> {
    let played = text.strip_prefix("手数＝")?.strip_suffix("まで")?.split_whitespace().next()?;
    played.parse::<usize>().ok()?.checked_add(1)
}

/// The first time in `( 0:16/00:00:16)`.
fn time(text: &str) -> Option<Duration> {
    let (minutes, seconds) = text.split_once('/')?.0.rsplit('(').next()?.split_once(':')?;
    let number = |digits: &str| digits.trim().parse::<u32>().ok().map(u64::from);
    Some(Duration::from_secs(60 * number(minutes)? + number(seconds)?))
}
