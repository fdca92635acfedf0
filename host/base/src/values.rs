//! Reads the plain values of flags and config keys.

use std::str::FromStr;

use kiban_game::text::excerpt;

/// Reads `true` or `false`, or one of their usual stand-ins.
pub fn parse_bool(value: &str) -> Result<bool, String> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "on" | "1" => Ok(true),
        "false" | "off" | "0" => Ok(false),
        _ => Err(format!("expected true or false, got '{}'", excerpt(value))),
    }
}

pub fn parse_integer<T: FromStr>(text: &str) -> Result<T, String> {
    kiban_protocol::argument(Some(text.trim()), "a whole number").map_err(|e| e.to_string())
}

pub fn parse_number(text: &str) -> Result<f64, String> {
    kiban_protocol::argument(Some(text.trim()), "a number").map_err(|e| e.to_string())
}

/// A game's result for a player: 1 for a win, 0.5 for a draw and 0 for a loss.
pub fn reward(text: &str) -> Result<f64, String> {
    let reward = text.parse().ok().filter(|reward| (0.0..=1.0).contains(reward));
    reward.ok_or_else(|| "a reward is a number from 0 to 1".into())
}
