//! Compares the settings that a folder's games were played under with those of a new run.

use kiban_game::text::excerpt;
use serde_json::Value;

/// The first way in which two folders' settings differ under `key`, in words.
pub fn difference(key: &str, ours: &Value, theirs: &Value) -> Option<String> {
    let inner = |name: &dyn std::fmt::Display| format!("{key}.{name}");
    match (ours, theirs) {
        _ if ours == theirs => None,
        (Value::Object(a), Value::Object(b)) => (a.keys().chain(b.keys()))
            .find_map(|name| difference(&inner(name), &ours[name], &theirs[name])),
        (Value::Array(a), Value::Array(b)) if a.len() == b.len() => (a.iter().zip(b).zip(1..))
            .find_map(|((a, b), number)| difference(&inner(&number), a, b)),
        _ => {
            let [ours, theirs] = [ours, theirs].map(|value| match value {
                Value::Null => "unset".into(),
                Value::Array(items) => items.len().to_string(),
                // A whole rulesheet would bury the message.
                Value::String(text) if text.len() > 200 => excerpt(text),
                other => other.to_string(),
            });
            Some(format!("its {} is {ours}, not {theirs}", key.trim_start_matches('.')))
        }
    }
}
