//! The commands that set the rule and ask for it.

use kiban_go::Rule;
use kiban_protocol::gtp::Command;

use super::command::{Failure, Reply, word};
use super::session::Session;

impl Session {
    /// `kgs-rules` and `kata-set-rules`.
    pub fn set_rules(&mut self, command: &Command) -> Result<Reply, Failure> {
        word(command, 0, "a rule")?;
        let text = command.args.join(" ");
        let rule = if command.name == "kgs-rules" { text.parse() } else { Rule::of_katago(&text) };
        self.board.set_rule(rule?).map(Reply::from)
    }

    /// `kata-set-rule TERM VALUE`.
    pub fn set_term(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (term, value) = (word(command, 0, "a term of a rule")?, word(command, 1, "a value")?);
        self.board
            .set_rule(crate::katago::with_term(self.board.game().rule(), term, value)?)
            .map(Reply::from)
    }

    /// `kata-get-rules`.
    pub fn get_rules(&mut self, _: &Command) -> Result<Reply, Failure> {
        Ok(self.board.game().rule().json().into())
    }
}
