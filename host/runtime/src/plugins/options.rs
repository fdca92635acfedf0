//! Checks option values, so that a plugin only ever sees ones that it declared.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use kiban_base::suggest;
use kiban_base::values::parse_bool;
use kiban_game::text::excerpt;
use kiban_sdk::OptionKind;

/// `value` in the spelling that `kiban.h` promises. A path is taken as relative to `base`.
pub fn check(kind: &OptionKind, value: &str, base: &Path) -> Result<String, String> {
    let checked = match kind {
        OptionKind::Bool => return parse_bool(value).map(|on| on.to_string()),
        OptionKind::Int(range) => number(value, range),
        OptionKind::Float(range) => number(value, range),
        OptionKind::Choice(choices) if !choices.iter().any(|choice| choice == value) => {
            return Err(suggest::unknown("value", value, choices));
        }
        OptionKind::Path if !value.is_empty() => std::path::absolute(base.join(value))
            .ok()
            .and_then(|path| path.into_os_string().into_string().ok()),
        _ => Some(value.into()),
    };
    checked.ok_or_else(|| format!("expected {}, got '{}'", describe(kind), excerpt(value)))
}

fn number<T: FromStr + PartialOrd + Display>(
    value: &str,
    range: &RangeInclusive<T>,
) -> Option<String> {
    value.parse().ok().filter(|number| range.contains(number)).map(|number: T| number.to_string())
}

/// The values that `kind` accepts, in words.
pub fn describe(kind: &OptionKind) -> String {
    match kind {
        OptionKind::Bool => "true or false".into(),
        OptionKind::Int(range) => {
            format!("a whole number from {} to {}", range.start(), range.end())
        }
        OptionKind::Float(range) => format!("a number from {} to {}", range.start(), range.end()),
        OptionKind::Choice(choices) => choices.join(" or "),
        OptionKind::Path => "a path".into(),
        _ => "text".into(),
    }
}
