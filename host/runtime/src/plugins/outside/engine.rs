//! An engine's command line, folder and options, and the algorithm that they make.

use std::path::{Path, PathBuf};
use std::process::Command;

use kiban_base::games::GameKind;
use kiban_clients::{OUTSIDE, split_command};

use super::instance::EngineInstance;
use crate::plugins::declaration::{Ability, Algorithm, Place, Plugin, is_name_letter};
use crate::plugins::instance::{Factory, Instance};
use crate::plugins::observer::Observer;

#[derive(Clone, Debug, Default)]
pub struct OutsideEngine {
    /// Its command line.
    pub line: String,
    /// Its working folder, if not ours.
    pub dir: Option<PathBuf>,
    /// The game that it plays, if that was stated.
    pub game: Option<GameKind>,
    /// In the order in which they are sent.
    pub options: Vec<(String, String)>,
}

impl OutsideEngine {
    /// What `plugin list` shows as its source. Equal ones are the same engine.
    pub fn source(&self) -> String {
        let dir = self.dir.iter().map(|dir| format!(", in {}", dir.display()));
        let game = self.game.iter().map(|game| format!(", for {game}"));
        let options = self.options.iter().map(|(name, value)| format!(", {name}={value}"));
        format!("{OUTSIDE}{}{}", self.line, String::from_iter(game.chain(dir).chain(options)))
    }

    /// Its program's name, as the name of an algorithm.
    pub fn program_name(&self) -> String {
        let program = split_command(&self.line, None).unwrap_or_default().into_iter().next();
        let stem = program.as_ref().and_then(|it| Path::new(it).file_stem()).unwrap_or_default();
        let name = stem.to_string_lossy().replace(|letter| !is_name_letter(letter), "");
        if name.is_empty() { "engine".into() } else { name }
    }

    pub fn into_plugin(self, name: &str) -> Result<Plugin, String> {
        split_command(&self.line, None)?;
        let games =
            GameKind::BOARDS.into_iter().filter(|&it| self.game.is_none_or(|game| game == it));
        let games = Vec::from_iter(games.map(|game| game.name().to_owned()));
        let solves = self.game.is_none_or(|game| game == GameKind::Shogi).then_some(Ability::Solve);
        let source = self.source();
        let algorithm = Algorithm {
            name: name.into(),
            description: "An outside engine".into(),
            games,
            abilities: [Ability::Play, Ability::Analyse].into_iter().chain(solves).collect(),
            options: Vec::new(),
            commands: Vec::new(),
            place: Place::OutsideEngine,
            factory: Box::new(self),
        };
        let algorithms = vec![algorithm.accept()?];
        Ok(Plugin { name: name.into(), version: "-".into(), source, algorithms })
    }

    fn command(&self) -> Result<Command, String> {
        let words = split_command(&self.line, self.dir.as_deref())?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.dir.as_deref().unwrap_or(".".as_ref()));
        Ok(command)
    }
}

impl Factory for OutsideEngine {
    fn create(&self, game: &str, observer: &dyn Observer) -> Result<Box<dyn Instance>, String> {
        let game = GameKind::parse(game)?;
        Ok(Box::new(EngineInstance::start(game, self.command()?, &self.options, observer)?))
    }

    fn outside_settings(&self) -> Option<String> {
        Some(Self { dir: None, ..self.clone() }.source())
    }
}
