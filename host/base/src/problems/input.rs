//! A problem as it was written, and the position that it stands for.

use clap::Args;
use kiban_game::Game;
use kiban_records::text::plain_moves;
use kiban_renju::{Point, Renju, Rule, Setup};
use kiban_sdk::{Composition, Position};
use kiban_shogi::Shogi;
use kiban_shogi::mate::{DEFENDER, Frame};
use kiban_shogi::records::DefenderHand;

use crate::games::GameKind;
use crate::suggest;

/// How problems are read where they leave something open.
#[derive(Clone, Copy, Debug, Args)]
pub struct ReadArgs {
    /// Renju: renju, freestyle or exact5, for the problems that state no rule
    #[arg(long, default_value = "renju")]
    pub rule: Rule,
    /// Shogi: the defender holds what is `written`, or the `rest` of the set. With `auto`, that is
    /// the rest in a diagram with one king, and what is written anywhere else
    #[arg(long, default_value = "auto", value_name = "auto|written|rest")]
    pub defender_hand: DefenderHand,
}

/// A problem, or why it cannot be worked on.
pub struct ProblemInput {
    pub id: String,
    /// Where it stands, for messages.
    pub place: String,
    pub game: GameKind,
    /// In its usual spelling if it is valid, or else as written, if it could be read at all.
    pub text: Option<String>,
    pub position: Result<Position, String>,
    pub composition: Composition,
    /// What the user should know of how it was read.
    pub warnings: Vec<String>,
}

impl ProblemInput {
    /// The problem that `written` sets, in the game that it looks like, or else in `game`.
    pub fn new(id: String, place: String, written: &str, game: GameKind, args: ReadArgs) -> Self {
        let written = &*plain_moves(written);
        let game = game_of(written).unwrap_or(game);
        let position = if game == GameKind::Renju {
            renju(written, args.rule)
        } else {
            shogi(written, args.defender_hand)
        };
        let text = Some(position.as_ref().map_or(written, |position| &position.setup).to_owned());
        Self { game, text, position, ..Self::unreadable(id, place, "") }
    }

    pub fn unreadable(id: String, place: String, cause: impl ToString) -> Self {
        Self {
            id,
            place,
            game: GameKind::Shogi,
            text: None,
            position: Err(cause.to_string()),
            composition: Composition::default(),
            warnings: Vec::new(),
        }
    }
}

/// The game that `text` looks like a position of.
pub fn game_of(text: &str) -> Option<GameKind> {
    let text = &plain_moves(text);
    let first = text.split_whitespace().next()?;
    let is_field = |key: &str| first.split_once('=').is_some_and(|(name, _)| name == key);
    if ["sfen", "position", "startpos"].contains(&first)
        || (first.matches('/').count() >= 6 && text.trim().contains(' '))
    {
        Some(GameKind::Shogi)
    } else if ["size", "rule", "turn", "black", "white"].into_iter().any(is_field)
        || (Point::split_list(text).nth(1).is_some()
            && Point::split_list(text).all(|word| Point::parse(word).is_some()))
    {
        Some(GameKind::Renju)
    } else {
        None
    }
}

/// An SFEN, perhaps as USI's `position` gives it, with moves.
fn shogi(written: &str, hand: DefenderHand) -> Result<Position, String> {
    let (start, moves) = kiban_shogi::setup::split_position(written);
    if start.is_empty() {
        return Err("the position is empty".into());
    }
    let game = Shogi::from_history(start, &moves).map_err(|error| error.0)?;
    if Frame::of(game.position()).1.king(DEFENDER).is_none() {
        // The side to move can only be the defender, who moves first if it is in check.
        let (_, board) = Frame::of_defender(game.position());
        if board.king(DEFENDER).is_none() || board.checkers(DEFENDER) == 0 {
            return Err("impossible position: the defender has no king".into());
        } else if !board.has_evasion() {
            return Err("impossible problem: the defender is already mated".into());
        }
    }
    Ok(GameKind::Shogi.position(hand.sfen(&game), Vec::new(), game.to_move()))
}

/// Tells the words of a renju setup from its moves. A list of stones may have spaces by its commas.
fn fields_and_moves(written: &str) -> Result<(Vec<String>, Vec<&str>), String> {
    let (mut fields, mut moves) = (Vec::<String>::new(), Vec::new());
    for word in written.split_whitespace() {
        let is_stones = ["black=", "white="].iter().any(|key| word.starts_with(key));
        match (fields.last_mut(), moves.first().copied()) {
            (_, Some(stray)) if is_stones => {
                let stray = kiban_game::text::excerpt(stray);
                return Err(format!("'{stray}' stands alone: join a side's stones with commas"));
            }
            _ if word.contains('=') => fields.push(word.into()),
            (Some(field), None) if field.ends_with([',', '=']) || word.starts_with(',') => {
                *field += word;
            }
            _ => moves.push(word),
        }
    }
    fields.iter_mut().for_each(|field| field.truncate(field.trim_end_matches(',').len()));
    Ok((fields, moves))
}

/// A setup, moves, or a setup and then moves. Without `turn`, the side with fewer stones moves.
fn renju(written: &str, rule: Rule) -> Result<Position, String> {
    if written.trim().is_empty() {
        return Err("the position is empty".into());
    }
    let (fields, moves) = fields_and_moves(written)?;
    let keys = fields.iter().filter_map(|field| Some(field.split_once('=')?.0));
    let known = ["size", "rule", "turn", "black", "white", "blocked"];
    if let Some(key) = keys.clone().find(|key| !known.contains(key)) {
        return Err(suggest::unknown("field", key, known));
    }
    let mut setup = Setup::parse(&fields.join(" ")).map_err(|error| error.0)?;
    if keys.clone().all(|key| key != "turn") {
        setup.turn = setup.turn_by_count();
    }
    if keys.clone().all(|key| key != "rule") {
        setup.rule = rule;
    }
    let mut game = Renju::new(&setup).map_err(|error| error.0)?;
    for (text, number) in Point::split_list(&moves.join(" ")).zip(1..) {
        let point = game.parse_move(text).map_err(|error| format!("move {number}: {error}"))?;
        setup.stones.push((game.to_move(), point));
        game.play(point);
    }
    setup.turn = game.to_move();
    match game.winner() {
        Some(winner) => Err(format!("impossible problem: {winner} already has five")),
        None => Ok(GameKind::Renju.position(setup.to_string(), Vec::new(), setup.turn)),
    }
}
