//! The commands that choose and set up algorithms, and the commands that algorithms add.

use kiban_base::games::GameKind;
use kiban_protocol::gtp::Command;
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::engine::Work;
use kiban_runtime::plugins::{Ability, Algorithm, LogLevel};

use super::command::{Failure, Reply, say, word};
use super::session::Session;

impl Session {
    /// `kiban-algorithm [NAME]`: switches to it, and says which is playing.
    pub(super) fn algorithm(&mut self, command: &Command) -> Result<Reply, Failure> {
        if !command.args.is_empty() {
            self.change("go.play", &command.args.join("+"))?;
        }
        Ok(chain_name(&self.engine.players()).into())
    }

    pub(super) fn algorithms(&mut self, _: &Command) -> Result<Reply, Failure> {
        let players =
            self.engine.config.catalog.algorithms().filter(|a| a.can(Ability::Play, GameKind::Go));
        Ok(players.map(|algorithm| algorithm.name.as_str()).collect::<Vec<_>>().join("\n").into())
    }

    /// `kiban-set KEY VALUE`. Alone, it lists the players' options in the form that GoGui edits.
    pub(super) fn set(&mut self, command: &Command) -> Result<Reply, Failure> {
        let Some(key) = command.args.first() else {
            let config = &self.engine.config;
            let lines = self.engine.players().into_iter().flat_map(|player| {
                let line = move |option: &'static kiban_sdk::OptionSpec| {
                    format!("{}.{} {}", player.name, option.name, config.value(player, option))
                };
                player.options.iter().map(line)
            });
            return Ok(lines.collect::<Vec<_>>().join("\n").into());
        };
        word(command, 1, "a value")?;
        self.change(key, command.args[1..].join(" ").trim_matches('"')).map(Reply::from)
    }

    fn change(&mut self, key: &str, value: &str) -> Result<(), Failure> {
        let change = |config: &mut Config| {
            config.named.clear();
            config.set(key, value, "".as_ref())
        };
        self.engine.reconfigure(self.board.position(None), change, &mut say)?;
        if key == "go.rule" {
            self.board.set_rule(self.engine.config.go_rule)?;
        }
        let warnings = self.engine.config.take_warnings(&self.engine.players());
        warnings.iter().for_each(|warning| say(LogLevel::Warning, warning));
        Ok(())
    }

    pub(super) fn plugin_commands(
        &self,
    ) -> impl Iterator<Item = (&'static Algorithm, &'static kiban_sdk::Command)> {
        let players = self.engine.players().into_iter();
        players.flat_map(|player| player.commands.iter().map(move |command| (player, command)))
    }

    pub(super) fn plugin_command(&mut self, command: &Command) -> Result<Reply, Failure> {
        let owner = self.plugin_commands().find(|(_, offered)| offered.name == command.name);
        let (owner, _) = owner.ok_or("unknown command")?;
        let work = Work::Command(command.name.clone(), command.args.clone());
        let answers =
            self.engine.run_blocking(&[owner], self.board.position(None), work, &mut say)?;
        Ok(answers.get("text").unwrap_or_default().to_owned().into())
    }

    pub(super) fn gogui_commands(&mut self, _: &Command) -> Result<Reply, Failure> {
        let mut lines = vec![
            "param/Options/kiban-set".to_owned(),
            "plist/Dead Stones/final_status_list dead".to_owned(),
        ];
        lines.extend(self.plugin_commands().map(|(_, command)| {
            let kind = match command.shows.as_str() {
                "nothing" => "none",
                "points" => "plist",
                "labels" => "pspairs",
                _ => "string",
            };
            let arguments = command.arguments.iter().map(|argument| match argument.as_str() {
                "point" => " %p",
                "points" => " %P",
                "player" => " %m",
                "path" => " %r",
                _ => " %s",
            });
            let label = command.label.replace('/', " ");
            format!("{kind}/{label}/{}{}", command.name, arguments.collect::<String>())
        }));
        Ok(lines.join("\n").into())
    }
}
