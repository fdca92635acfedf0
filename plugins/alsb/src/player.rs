//! The algorithms as the host sees them: one instance type, with a player of any game inside.

mod data;
mod game_player;
mod gdl;
mod go;
mod learner;
mod tree;

use kiban_game::Game;
use kiban_go::Go;
use kiban_go_patterns::lessons::Lessons;
use kiban_renju::Renju;
use kiban_sdk::{
    Choice, Command, Commands, Context, Instance, Options, Play, Position, Result, Search, Task,
    Train, Training,
};
use kiban_shogi::Shogi;

use self::game_player::GamePlayer;
use self::gdl::GdlPlayer;
use self::go::GoPlayer;
use self::learner::Learner;
use self::tree::Searcher;
use crate::Uniform;
use crate::boards::LinearPolicy;
use crate::options::Setup;

pub struct AnyPlayer {
    player: Box<dyn GamePlayer>,
    learns: bool,
}

/// Creates the `uct` player for the context's game.
pub fn uct(context: &Context) -> Result<AnyPlayer> {
    let player: Box<dyn GamePlayer> = match context.game.as_str() {
        Shogi::NAME => Box::new(Searcher::<Shogi, _>::new(Uniform)),
        Go::NAME => Box::new(Searcher::<Go, _>::new(Uniform)),
        Renju::NAME => Box::new(Searcher::<Renju, _>::new(Uniform)),
        kiban_gdl::NAME => Box::new(GdlPlayer::new()),
        other => return Err(format!("uct does not play {other}").into()),
    };
    Ok(AnyPlayer { player, learns: false })
}

/// Creates the `alsb` player for the context's game.
pub fn alsb(context: &Context) -> Result<AnyPlayer> {
    let player: Box<dyn GamePlayer> = match context.game.as_str() {
        Shogi::NAME => Box::new(Learner::<Shogi, LinearPolicy>::new()),
        Go::NAME => Box::new(GoPlayer::new(&context.data_dir)),
        Renju::NAME => Box::new(Learner::<Renju, LinearPolicy>::new()),
        kiban_gdl::NAME => Box::new(GdlPlayer::new()),
        other => return Err(format!("alsb does not play {other}").into()),
    };
    Ok(AnyPlayer { player, learns: true })
}

impl Instance for AnyPlayer {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        self.player.configure(Setup::read(options, self.learns)?, options, task)
    }
}

impl Play for AnyPlayer {
    const ANALYSES: bool = true;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        self.player.search(position, request, task)
    }

    fn new_game(&mut self, _: &Task) -> Result<()> {
        self.player.forget();
        Ok(())
    }
}

impl Train for AnyPlayer {
    fn train(&mut self, start: &Position, training: &Training, task: &Task) -> Result<String> {
        self.player.train(start, training, task)
    }
}

impl Commands for AnyPlayer {
    fn commands() -> Vec<Command> {
        Lessons::commands()
    }

    fn run(
        &mut self,
        position: &Position,
        name: &str,
        args: &[String],
        _: &Task,
    ) -> Result<String> {
        self.player.teach(position, name, args)
    }
}
