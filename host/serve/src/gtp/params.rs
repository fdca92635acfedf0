//! The commands that read and set KataGo's parameters.

use kiban_game::text::excerpt;
use kiban_game::threads::cores;
use kiban_protocol::gtp::Command;
use serde_json::{Map, Value};

use super::command::{Failure, Reply, word};
use super::session::Session;
use crate::katago::params::plain;

impl Session {
    pub fn list_params(&mut self, _: &Command) -> Result<Reply, Failure> {
        Ok(Vec::from_iter(self.params.all().into_iter().map(|(key, _)| key)).join(" ").into())
    }

    pub fn get_param(&mut self, command: &Command) -> Result<Reply, Failure> {
        let wanted = word(command, 0, "a parameter")?;
        let found = self.params.all().into_iter().find(|(key, _)| *key == wanted);
        Ok(found.ok_or_else(|| unknown(wanted))?.1.into())
    }

    pub fn get_params(&mut self, _: &Command) -> Result<Reply, Failure> {
        let typed =
            |(key, text): (&str, String)| (key.into(), text.parse().unwrap_or(Value::String(text)));
        Ok(Value::Object(self.params.all().into_iter().map(typed).collect()).to_string().into())
    }

    pub fn set_param(&mut self, command: &Command) -> Result<Reply, Failure> {
        let (key, value) = (word(command, 0, "a parameter")?, word(command, 1, "a value")?);
        self.change_params(Map::from_iter([(key.into(), value.into())]))
    }

    pub fn set_params(&mut self, command: &Command) -> Result<Reply, Failure> {
        self.change_params(serde_json::from_str(&command.args.join(" "))?)
    }

    /// It makes all the changes or none.
    fn change_params(&mut self, changes: Map<String, Value>) -> Result<Reply, Failure> {
        let mut params = self.params.clone();
        for (key, value) in changes {
            if !params.set(&key, &plain(&value)).map_err(|cause| format!("{key}: {cause}"))? {
                return Err(unknown(&key).into());
            }
        }
        // Started in KataGo's way, the players have a thread for each core already.
        let is_wanted = params.threads != self.params.threads && !params.stands_in;
        if let Some(threads) = params.threads.filter(|_| is_wanted) {
            self.engine.config.offer("threads", &threads.min(cores()).to_string())?;
        }
        self.params = params;
        Ok(().into())
    }
}

fn unknown(key: &str) -> String {
    format!("Kiban has no parameter {}", excerpt(key))
}
