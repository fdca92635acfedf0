//! A rulesheet as clauses without `or`, checked and indexed.

mod check;
mod clause;
mod frames;
mod read;
mod sheet;

use std::sync::{Arc, Mutex};

use kiban_game::threads::locked;

pub(crate) use self::clause::{Clause, Level, Literal, Pattern, Sentence, Variables};
pub(crate) use self::clause::{DOES, GOAL, INIT, LEGAL, NEXT, TERMINAL, TRUE};
pub use self::sheet::Rules;
use crate::Result;

/// The comment that gives a sheet its name.
const NAME_MARK: &str = "; name: ";

impl Rules {
    /// Reads a rulesheet and checks its arities, safety and stratification.
    ///
    /// A sheet travels as text from its loader to the referee and to each player, so the last
    /// sheet's rules are kept and shared.
    pub fn parse(text: &str) -> Result<Arc<Self>> {
        static LAST: Mutex<Option<(String, Arc<Rules>)>> = Mutex::new(None);
        let last = || locked(&LAST);
        if let Some((_, rules)) = last().as_ref().filter(|(known, _)| known == text) {
            return Ok(rules.clone());
        }
        let mut rules = read::sheet(text)?;
        let name = text.lines().rev().find_map(|line| line.strip_prefix(NAME_MARK));
        rules.name = name.map(|name| name.trim().into());
        check::all(&mut rules)?;
        frames::split(&mut rules);
        Ok(last().insert((text.into(), Arc::new(rules))).1.clone())
    }

    /// The sheet `text` with a last line that gives it `name`.
    pub fn with_name(text: &str, name: &str) -> String {
        format!("{}\n{NAME_MARK}{}\n", text.trim_end(), name.replace(char::is_control, " "))
    }
}
