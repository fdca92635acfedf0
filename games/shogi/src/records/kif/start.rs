//! Puts a start together from its lines: a diagram or lists of pieces, the hands, and the turn.

use kiban_game::Player;
use kiban_game::text::excerpt;

use super::line::{Item, Owner};
use crate::records::layout::{HANDICAPS, Layout};
use crate::records::pieces::{self, WrittenHand};
use crate::records::record::{Diagram, Result, error_at};

const HAND_WITHOUT_BOARD: &str = "the record has a hand, but no board diagram";

/// A line that gives a hand.
struct HandLine {
    line: usize,
    owner: Option<Owner>,
    /// The owner that its place suggests, for when it names none.
    nearest: Owner,
    hand: Option<WrittenHand>,
}

#[derive(Default)]
pub struct Start {
    layout: Layout,
    /// The first and the last line of the board.
    lines: Option<(usize, usize)>,
    rows: usize,
    /// Whether a border stands below the rows.
    is_closed: bool,
    lists: Vec<Owner>,
    hands: Vec<HandLine>,
    /// Whether the last statement was a list.
    is_in_list: bool,
    turn: Option<Player>,
    sfen_line: Option<usize>,
    pub handicap: Option<(usize, String)>,
}

impl Start {
    pub fn is_empty(&self) -> bool {
        self.lines.is_none() && self.hands.is_empty() && self.handicap.is_none()
    }

    pub fn has_board(&self) -> bool {
        self.lines.is_some()
    }

    /// Whether `item` belongs to another diagram. `precedes_board` says that one is drawn next.
    pub fn is_ended_by(&self, item: &Item, precedes_board: bool) -> bool {
        let has_hand = |owner| self.hands.iter().any(|hand| hand.owner == owner);
        let is_drawn = self.rows > 0;
        match *item {
            Item::FileLabels(_) => is_drawn && precedes_board || !self.lists.is_empty(),
            Item::Border => {
                self.is_closed
                    || (is_drawn && precedes_board && self.rows >= 9)
                    || !self.lists.is_empty()
            }
            Item::Row(..) => self.is_closed || !self.lists.is_empty(),
            // One `持駒` may stand above a board, and another below it.
            Item::Hand(None, _) if is_drawn => {
                let below =
                    self.hands.iter().any(|it| it.owner.is_none() && it.nearest == Owner::Attacker);
                below || (precedes_board && has_hand(None))
            }
            Item::Hand(None, _) => !self.is_in_list && self.has_board() && has_hand(None),
            Item::Hand(owner, _) => {
                let is_upper = matches!(owner, Some(Owner::Defender | Owner::Side(Player::WHITE)));
                self.has_board() && (has_hand(owner) || (is_upper && precedes_board))
            }
            Item::List(Some(owner), _) => {
                let goes_on = self.is_in_list && self.lists.last() == Some(&owner);
                is_drawn || (self.lists.contains(&owner) && !goes_on)
            }
            _ => false,
        }
    }

    /// Takes in a statement about the start. After an error it still knows where the diagram ends.
    pub fn add(&mut self, line: usize, item: Item) -> Result<()> {
        let at = |cause| error_at(line, cause);
        let was_in_list = std::mem::replace(&mut self.is_in_list, matches!(item, Item::List(..)));
        match item {
            Item::Hand(owner, hand) => {
                if self.hands.len() == 2 {
                    return Err(at("there are more than two hands".into()));
                }
                let by_board = if self.rows > 0 { Owner::Attacker } else { Owner::Defender };
                let nearest = self.lists.last().copied().unwrap_or(by_board);
                self.hands.push(HandLine { line, owner, nearest, hand: hand.clone().ok() });
                hand.map(drop).map_err(at)?;
            }
            Item::List(owner, pieces) => {
                let owner = owner.or(self.lists.last().copied().filter(|_| was_in_list));
                let cause = "the line has pieces but no owner: start it with 攻方： or 玉方：, or with * for a comment";
                self.is_in_list = owner.is_some();
                let owner = owner.ok_or_else(|| at(cause.into()))?;
                self.lists.extend((self.lists.last() != Some(&owner)).then_some(owner));
                self.note_board(line);
                for ((file, rank), kind) in pieces.map_err(at)? {
                    let placed = self.layout.put((file, rank), side(owner, Player::BLACK), kind);
                    placed.ok_or_else(|| at(format!("the square {file}{rank} has two pieces")))?;
                }
            }
            Item::Row(cells, label) => {
                self.rows += 1;
                self.note_board(line);
                for (piece, file) in pieces::row(&cells).map_err(at)?.into_iter().zip((1..=9).rev())
                {
                    piece.and_then(|(owner, kind)| self.layout.put((file, self.rows), owner, kind));
                }
                if let Some(rank) = label.filter(|&rank| rank != self.rows) {
                    return Err(at(format!("row {} of the diagram is labelled {rank}", self.rows)));
                }
            }
            Item::FileLabels(false) => {
                let cause = "the diagram is turned round: its files must run from 9 to 1";
                return Err(error_at(line, cause));
            }
            Item::Border => self.is_closed = self.rows > 0,
            Item::Sfen => self.sfen_line = Some(line),
            Item::Turn(player) => self.turn = Some(player),
            Item::Handicap(name) => self.handicap = Some((line, name)),
            _ => {}
        }
        Ok(())
    }

    fn note_board(&mut self, line: usize) {
        self.lines = Some((self.lines.map_or(line, |lines| lines.0), line));
    }

    /// The handicap's start, for a record without a board, and a line of it.
    pub fn without_board(&self) -> Result<(Layout, usize)> {
        let is_held = |it: &&HandLine| it.hand != Some(WrittenHand::Pieces(Default::default()));
        if let Some(hand) = self.hands.iter().find(is_held) {
            return Err(error_at(hand.line, HAND_WITHOUT_BOARD));
        }
        if let Some(line) = self.sfen_line {
            return Err(error_at(line, "an SFEN cannot be the start of a KIF: draw the diagram"));
        }
        let stated = self.handicap.as_ref().filter(|(_, name)| !name.is_empty());
        let (line, name) = stated.map_or((1, "平手"), |(line, name)| (*line, name));
        let spelt = name.replace("10", "十");
        let numerals = ('2'..='8').zip(["二", "三", "四", "五", "六", "七", "八"]);
        let spelt = numerals.fold(spelt, |name, (digit, numeral)| name.replace(digit, numeral));
        let known =
            HANDICAPS.iter().find(|it| it.0.trim_end_matches('ち') == spelt.trim_end_matches('ち'));
        let (_, _, squares) = known.ok_or_else(|| {
            error_at(line, format!("the handicap '{}' needs a diagram", excerpt(name)))
        })?;
        let mut layout = Layout::handicap(squares);
        layout.turn = self.turn.unwrap_or(layout.turn);
        Ok((layout, line))
    }

    /// The diagram, if there is a board. `has_moves` says that the record goes on after it.
    pub fn diagram(&self, has_moves: bool) -> Result<Option<Diagram>> {
        let Some((first, last)) = self.lines else {
            return match self.hands.first().filter(|_| !has_moves) {
                Some(hand) => Err(error_at(hand.line, HAND_WITHOUT_BOARD)),
                None => Ok(None),
            };
        };
        if self.lists.is_empty() && self.rows != 9 {
            return Err(error_at(last, format!("the diagram has {} rows, not 9", self.rows)));
        }
        let mut layout = self.layout.clone();
        layout.turn = self.turn.unwrap_or(Player::BLACK);
        let attacker = match Player::BOTH.map(|player| layout.has_king(player)) {
            _ if !self.lists.is_empty() => Player::BLACK,
            [true, false] => Player::WHITE,
            [false, true] => Player::BLACK,
            _ => layout.turn,
        };
        let hands = self.hands_by_side(attacker)?;
        // The attacker's hand stands below the board, so it is the first thing that a cut loses.
        let is_alone_above = matches!(&self.hands[..], [only] if only.line < first)
            && hands[Player::BLACK.side()].is_none();
        if is_alone_above && self.rows > 0 && attacker == Player::BLACK && !has_moves {
            let cause = "the file is cut off before the attacker's hand: if that is empty, write 先手の持駒：なし";
            return Err(error_at(last, cause));
        }
        for (hand, held) in hands.iter().zip(&mut layout.hands) {
            if let Some(WrittenHand::Pieces(pieces)) = hand {
                *held = *pieces;
            }
        }
        for player in Player::BOTH {
            if hands[player.side()] == Some(WrittenHand::Rest) {
                layout.give_rest(player);
            }
        }
        let has_defender_hand = hands[layout.turn.opponent().side()].is_some();
        let (condition, solution) = (None, Ok(Vec::new()));
        Ok(Some(Diagram { layout, line: first, has_defender_hand, condition, solution }))
    }

    fn hands_by_side(&self, attacker: Player) -> Result<[Option<WrittenHand>; 2]> {
        let mut hands = [None; 2];
        let owner_of = |it: &HandLine| {
            it.owner.or((it.hand == Some(WrittenHand::Rest)).then_some(Owner::Defender))
        };
        for (index, written) in self.hands.iter().enumerate() {
            // A hand without an owner is what the other line leaves; alone, it is the attacker's.
            let player = match (owner_of(written), self.hands.get(index ^ 1).map(owner_of)) {
                (Some(owner), _) => side(owner, attacker),
                (None, None) => attacker,
                (None, Some(Some(other))) => side(other, attacker).opponent(),
                // The lower side of a board is Black's.
                (None, Some(None)) => side(written.nearest, Player::BLACK),
            };
            if std::mem::replace(&mut hands[player.side()], written.hand).is_some() {
                return Err(error_at(written.line, format!("{player}'s hand is given twice")));
            }
        }
        Ok(hands)
    }
}

fn side(owner: Owner, attacker: Player) -> Player {
    match owner {
        Owner::Side(player) => player,
        Owner::Attacker => attacker,
        Owner::Defender => attacker.opponent(),
    }
}
