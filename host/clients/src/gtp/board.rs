//! Keeps a GTP engine's board in step with the positions that it is asked about.

use kiban_game::Player;
use kiban_go::{Rule, Setup};
use kiban_protocol::gtp::Command;
use kiban_sdk::Position;

use super::exchange::Exchange;
use crate::fault::Fault;

/// To go back further, the board is set up afresh.
const MAX_UNDOS: usize = 8;

#[derive(Default)]
pub struct EngineBoard {
    /// The setup that it was given and who moves first there, unless its board is in doubt.
    start: Option<(String, Player)>,
    played: Vec<(Player, String)>,
}

impl EngineBoard {
    /// Has the next position set up afresh.
    pub fn doubt(&mut self) {
        self.start = None;
    }

    /// Notes a move that the engine has made by itself.
    pub fn note_move(&mut self, player: Player, vertex: &str) {
        self.played.push((player, vertex.into()));
    }

    /// Gives an engine that knows `commands` the start of a game. Returns who moves first.
    pub fn set_up(
        &mut self,
        exchange: &mut Exchange,
        text: &str,
        commands: &[String],
    ) -> Result<Player, Fault> {
        let (setup, rule) = (Setup::parse(text)?, Rule::of_setup(text)?);
        *self = Self::default();
        match (setup.grid.width(), setup.grid.height()) {
            (width, height) if width == height => exchange.demand("boardsize", &[&width])?,
            (width, height) => exchange.demand("rectangular_boardsize", &[&width, &height])?,
        };
        exchange.demand("clear_board", &[])?;
        // KataGo would otherwise play suicide. An engine that knows neither has its rule from its flags.
        let knows =
            ["kgs-rules", "kata-set-rules"].map(|it| commands.iter().any(|name| name == it));
        match (rule.kgs_name(), knows) {
            (Some(name), [true, _]) => exchange.demand("kgs-rules", &[&name])?,
            (_, [_, true]) => exchange.demand("kata-set-rules", &[&rule.json()])?,
            (_, [true, _]) => exchange.demand("kgs-rules", &[&rule])?,
            (_, [false, false]) => String::new(),
        };
        exchange.demand("komi", &[&setup.komi])?;
        let is_handicap = |&(owner, _): &(Player, _)| owner == Player::BLACK && setup.handicap > 0;
        let (handicap, others): (Vec<_>, Vec<_>) =
            setup.stones.iter().copied().partition(is_handicap);
        if !handicap.is_empty() {
            let vertices = Vec::from_iter(handicap.iter().map(|&(_, at)| setup.grid.text(at)));
            exchange.demand("set_free_handicap", &[&vertices.join(" ")])?;
        }
        for (owner, at) in others {
            exchange.demand("play", &[&owner.letter(), &setup.grid.text(at)])?;
        }
        self.start = Some((text.into(), setup.turn));
        Ok(setup.turn)
    }

    /// Takes back and plays moves until the engine has `position`.
    pub fn follow(
        &mut self,
        exchange: &mut Exchange,
        position: &Position,
        commands: &[String],
    ) -> Result<(), Fault> {
        let first = match &self.start {
            Some((setup, first)) if *setup == position.setup => *first,
            _ => self.set_up(exchange, &position.setup, commands)?,
        };
        let wanted = position.moves.iter().scan(first, |next, text| {
            let named = text.split_once(':').and_then(|(who, at)| Some((Player::parse(who)?, at)));
            let (player, vertex) = named.unwrap_or((*next, text));
            *next = player.opponent();
            Some((player, vertex))
        });
        let pairs = self.played.iter().zip(wanted.clone());
        let shared = pairs.take_while(|(a, b)| a.0 == b.0 && a.1.eq_ignore_ascii_case(b.1)).count();
        while self.played.len() > shared {
            let is_near = self.played.len() <= shared + MAX_UNDOS;
            if !is_near || exchange.offer(&Command::new("undo", &[]))?.is_err() {
                self.set_up(exchange, &position.setup, commands)?;
            }
            self.played.pop();
        }
        for (player, vertex) in wanted.skip(self.played.len()) {
            exchange.demand("play", &[&player.letter(), &vertex])?;
            self.note_move(player, vertex);
        }
        Ok(())
    }
}
