//! The commands that count a finished game.

use kiban_go::{life, result_text};
use kiban_protocol::ParseError;
use kiban_protocol::gtp::Command;
use kiban_runtime::engine::Work;
use kiban_runtime::plugins::{Ability, LogLevel};

use super::command::{Failure, Reply, say, word};
use super::session::Session;

impl Session {
    /// Judged afresh: by a player that offers it, or else by the host's own playouts.
    fn dead_stones(&mut self) -> Vec<kiban_go::Point> {
        let game = self.board.game();
        let judge = self.engine.players().into_iter().find(|player| player.has(Ability::Ownership));
        let estimate = judge.and_then(|judge| {
            let work = Work::Ownership(game.grid().area() as u32);
            let answers =
                self.engine.run_blocking(&[judge], self.board.position(None), work, &mut say);
            let answers = answers.inspect_err(|cause| say(LogLevel::Warning, cause)).ok()?;
            answers.all("owner").map(|owner| owner.parse().ok()).collect()
        });
        life::dead_stones(game.board(), &estimate.unwrap_or_else(|| life::ownership(game)))
    }

    pub fn final_score(&mut self, _: &Command) -> Result<Reply, Failure> {
        let dead = self.dead_stones();
        Ok(result_text(self.board.game().score(&dead)).into())
    }

    pub fn final_status_list(&mut self, command: &Command) -> Result<Reply, Failure> {
        let wanted = word(command, 0, "alive, dead or seki")?.to_ascii_lowercase();
        if !["alive", "dead", "seki"].contains(&wanted.as_str()) {
            return Err(ParseError::expected("alive, dead or seki", Some(&wanted)).into());
        }
        let dead = self.dead_stones();
        let board = self.board.game().board();
        // Under area scoring a stone in seki counts like any living one, and is listed as alive.
        let status = |stone| if dead.contains(&stone) { "dead" } else { "alive" };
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
