//! The commands that count a finished game.

use kiban_go::{Count, life, result_text};
use kiban_protocol::ParseError;
use kiban_protocol::gtp::Command;
use kiban_runtime::engine::Work;
use kiban_runtime::plugins::{Ability, LogLevel};

use super::command::{Failure, Reply, say, word};
use super::session::Session;

impl Session {
    /// Judged afresh: by a player that offers it, or else by the host's own playouts.
    fn count(&mut self) -> Count {
        let game = self.board.game();
        let judge = self.engine.players().into_iter().find(|player| player.has(Ability::Ownership));
        let estimate = judge.and_then(|judge| {
            let work = Work::Ownership(game.grid().area() as u32);
            let answers =
                self.engine.run_blocking(&[judge], self.board.position(None), work, &mut say);
            let answers = answers.inspect_err(|cause| say(LogLevel::Warning, cause)).ok()?;
            answers.all("owner").map(|owner| owner.parse().ok()).collect()
        });
        let ownership = estimate.unwrap_or_else(|| life::ownership(game));
        Count::of(game, &life::dead_stones(game.board(), &ownership))
    }

    pub fn final_score(&mut self, _: &Command) -> Result<Reply, Failure> {
        self.board.check_rule()?;
        Ok(result_text(self.count().lead).into())
    }

    pub fn final_status_list(&mut self, command: &Command) -> Result<Reply, Failure> {
        let wanted = word(command, 0, "alive, dead or seki")?.to_ascii_lowercase();
        if !["alive", "dead", "seki"].contains(&wanted.as_str()) {
            return Err(ParseError::expected("alive, dead or seki", Some(&wanted)).into());
        }
        let Count { dead, seki, .. } = self.count();
        let board = self.board.game().board();
        let status = |stone| match () {
            () if dead.contains(&stone) => "dead",
            () if seki.contains(&stone) => "seki",
            () => "alive",
        };
        let chains = board.grid().points().filter(|&point| {
            board.stone(point).is_some()
                && board.chain_id(point) == point
                && status(point) == wanted
        });
        let lines: Vec<String> =
            chains.map(|chain| self.board.vertices(board.chain(chain))).collect();
        Ok(lines.join("\n").into())
    }
}
