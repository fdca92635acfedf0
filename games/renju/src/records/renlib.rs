//! RenLib's `.lib`: a tree of moves on a 15x15 board. Each way from its root to a leaf is a game
//! without a result. Comments and marks are passed over.
//!
//! After a header, the nodes come depth first. A node is a byte for its point and one of flags,
//! and then any texts.

use super::record::{Parsed, StatedResult, UncheckedGame};
use crate::{Point, Setup};

const SIGNATURE: &[u8] = b"\xffRenLib";
const HEADER_BYTES: usize = 20;
const SIDE: u8 = 15;
const CUT_OFF: &str = "the library is cut off";

const HAS_SIBLING: u8 = 0x80;
const IS_LEAF: u8 = 0x40;
const OLD_COMMENT: u8 = 0x20;
const COMMENT: u8 = 0x08;
const NO_MOVE: u8 = 0x02;
/// Two more bytes of flags follow.
const EXTENDED: u8 = 0x01;
/// In the second of those.
const BOARD_TEXT: u8 = 0x01;

pub fn is_library(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

/// The lines of a library, in its order.
pub struct Lines<'a> {
    rest: &'a [u8],
    setup: Setup,
    moves: Vec<Option<Point>>,
    /// The lengths of `moves` at which further branches start. It is empty at the end.
    branches: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(bytes: &'a [u8], usual: &Setup) -> Self {
        let setup = Setup::empty((SIDE.into(), SIDE.into()), usual.rule);
        let rest = bytes.get(HEADER_BYTES..).unwrap_or_default();
        Self { rest, setup, moves: Vec::new(), branches: vec![0] }
    }

    fn pair(&mut self) -> Result<[u8; 2], String> {
        let (&pair, rest) = self.rest.split_first_chunk().ok_or(CUT_OFF)?;
        self.rest = rest;
        Ok(pair)
    }

    /// A text ends in a zero, and is padded to whole pairs.
    fn skip_text(&mut self) -> Result<(), String> {
        while !self.pair()?.contains(&0) {}
        Ok(())
    }

    /// Adds nodes to `moves` as far as the next leaf.
    fn descend(&mut self) -> Result<(), String> {
        loop {
            let [code, flags] = self.pair()?;
            let has_board_text = flags & EXTENDED != 0 && self.pair()?[1] & BOARD_TEXT != 0;
            for _ in 0..u8::from(flags & (COMMENT | OLD_COMMENT) != 0) + u8::from(has_board_text) {
                self.skip_text()?;
            }
            if flags & HAS_SIBLING != 0 {
                self.branches.push(self.moves.len());
            }
            match ((code & 15).checked_sub(1), (SIDE - 1).checked_sub(code >> 4)) {
                _ if self.moves.len() == Point::LIMIT => {
                    return Err("a line has more moves than there are points".into());
                }
                // A library may begin with a node that stands for the empty board.
                _ if flags & NO_MOVE != 0 || (code == 0 && self.moves.is_empty()) => {}
                _ if code == 0 => self.moves.push(None),
                (Some(x), Some(y)) => self.moves.push(Some(Point { x, y })),
                _ => return Err("the library is damaged: a point is off the board".into()),
            }
            if flags & IS_LEAF != 0 {
                return Ok(());
            }
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = Parsed;

    fn next(&mut self) -> Option<Parsed> {
        let Some(length) = self.branches.pop() else {
            let is_whole = std::mem::take(&mut self.rest).is_empty();
            return (!is_whole).then(|| (0, Err("the library goes on after its last line".into())));
        };
        self.moves.truncate(length);
        if let Err(cause) = self.descend() {
            (self.rest, self.branches) = (&[], Vec::new());
            return Some((0, Err(cause)));
        }
        let (setup, moves) = (self.setup.clone(), self.moves.clone());
        Some((0, Ok(UncheckedGame::new(setup, moves, StatedResult::Unknown))))
    }
}
