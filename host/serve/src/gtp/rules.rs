//! The commands that set the rule and ask for it.

use kiban_go::Rule;
use kiban_protocol::gtp::Command;
use serde_json::{Map, Value, json};

use super::command::{Failure, Reply, word};
use super::session::Session;

/// The rule in KataGo's terms.
fn fields(rule: Rule) -> Value {
    let (ko, handicap) = match rule {
        Rule::Chinese => ("POSITIONAL", "N"),
        Rule::Aga => ("SITUATIONAL", "N-1"),
        Rule::TrompTaylor => ("POSITIONAL", "0"),
        _ => ("SIMPLE", "0"),
    };
    json!({
        "friendlyPassOk": matches!(rule, Rule::Chinese | Rule::Aga),
        "hasButton": false,
        "ko": ko,
        "scoring": if rule.counts_territory() { "TERRITORY" } else { "AREA" },
        "suicide": rule.allows_suicide(),
        "tax": if rule.counts_territory() { "SEKI" } else { "NONE" },
        "whiteHandicapBonus": handicap,
    })
}

/// The rule that counts as `given` says, and that agrees with the most of its other fields.
fn nearest(given: &Map<String, Value>) -> Option<Rule> {
    let agrees = |rule: Rule, key: &str| {
        let same =
            |value: &Value| value.to_string().eq_ignore_ascii_case(&fields(rule)[key].to_string());
        given.get(key).is_none_or(same)
    };
    let counts_alike = |rule: &Rule| {
        ["scoring", "tax", "hasButton", "suicide"].iter().all(|key| agrees(*rule, key))
    };
    let likeness = |rule: &Rule| (agrees(*rule, "whiteHandicapBonus"), agrees(*rule, "ko"));
    Rule::ALL.iter().copied().rev().filter(counts_alike).max_by_key(likeness)
}

impl Session {
    /// `kgs-rules` and `kata-set-rules`, with a name or with KataGo's JSON object.
    pub fn set_rules(&mut self, command: &Command) -> Result<Reply, Failure> {
        word(command, 0, "a rule")?;
        let text = command.args.join(" ");
        let rule = match text.starts_with('{') {
            true => nearest(&serde_json::from_str(&text)?).ok_or("no rule of Kiban's counts so")?,
            false => text.parse()?,
        };
        self.board.set_rule(rule).map(Reply::from)
    }

    /// `kata-get-rules`.
    pub fn get_rules(&mut self, _: &Command) -> Result<Reply, Failure> {
        Ok(fields(self.board.game().rule()).to_string().into())
    }
}
