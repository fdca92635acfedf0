//! Messages for a name that is not known.

use kiban_game::text::excerpt;

/// Says that `name` is no known `what`, and names the nearest of `valid`.
pub fn unknown(what: &str, name: &str, valid: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let name = excerpt(name);
    let lower = name.to_lowercase();
    let likeness = |candidate: &str| strsim::normalized_damerau_levenshtein(&lower, candidate);
    let valid = valid.into_iter().map(|candidate| candidate.as_ref().to_owned());
    match valid
        .map(|candidate| (likeness(&candidate), candidate))
        .min_by(|a, b| b.0.total_cmp(&a.0))
    {
        Some((_, nearest)) => format!("unknown {what} '{name}'; did you mean '{nearest}'?"),
        None => format!("unknown {what} '{name}'"),
    }
}
