//! The rules of a GDL match, of which the folder keeps a copy.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::Context;
use kiban_gdl::{Gdl, Rules};

/// The folder's copy of the rules.
pub const SHEET_FILE: &str = "match-rules.kif";

/// A rulesheet as it is written, and checked.
#[derive(Clone, Debug)]
pub struct Rulesheet {
    pub text: String,
    pub rules: Arc<Rules>,
}

impl Rulesheet {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        Ok(Self { text: text.into(), rules: Rules::parse(text)? })
    }

    pub fn read(folder: &Path) -> anyhow::Result<Self> {
        Self::parse(&kiban_game::text::read(&folder.join(SHEET_FILE)).context(SHEET_FILE)?)
            .context(SHEET_FILE)
    }

    pub fn fingerprint(&self) -> String {
        format!("{:016x}", self.rules.fingerprint())
    }

    /// The propositions that are true at the start, and then those that each move turns on or off.
    pub fn changes(&self, moves: &[String]) -> anyhow::Result<Vec<Vec<String>>> {
        let mut game = Gdl::new(&self.rules)?;
        let (mut changes, mut before) = (Vec::new(), BTreeSet::new());
        for joint in [None].into_iter().chain(moves.iter().map(Some)) {
            joint.map(|joint| game.replay(joint)).transpose()?;
            let now = game.facts().collect();
            changes.push(before.symmetric_difference(&now).cloned().collect());
            before = now;
        }
        Ok(changes)
    }
}
