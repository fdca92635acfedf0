//! Messages for a name that is not known.

use kiban_game::text::excerpt;

/// A longer list of valid names would bury the message.
const MAX_LIST_BYTES: usize = 120;

/// Says that `name` is no known `what`. It names a near miss among `valid`, or else lists them if
/// they are few.
pub fn unknown(what: &str, name: &str, valid: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut names: Vec<String> = Vec::new();
    for candidate in valid {
        if !names.iter().any(|listed| listed == candidate.as_ref()) {
            names.push(candidate.as_ref().into());
        }
    }
    let (name, list) = (excerpt(name), names.join(", "));
    match near_miss(&name, &names) {
        Some(nearest) => format!("unknown {what} '{name}'; did you mean '{nearest}'?"),
        None if (1..=MAX_LIST_BYTES).contains(&list.len()) => {
            format!("unknown {what} '{name}' (known: {list})")
        }
        None => format!("unknown {what} '{name}'"),
    }
}

/// The candidate that `name` misspells or shortens, if there is one.
pub fn near_miss<'a>(name: &str, candidates: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let name = excerpt(name);
    let scored = candidates.iter().filter_map(|it| Some((distance(&name, it.as_ref())?, it)));
    scored
        .min_by_key(|&(distance, it)| (distance, it.as_ref().len()))
        .map(|(_, candidate)| candidate.as_ref())
}

/// The slips of the finger that turn `candidate` into `name`; `None` if there are too many.
fn distance(name: &str, candidate: &str) -> Option<usize> {
    let plain = |text: &str| text.to_lowercase().replace(['_', '-', ' '], "");
    let (name, whole) = (plain(name), plain(candidate));
    let length = name.chars().count();
    let allowed = match length {
        0..=2 => 0,
        3..=5 => 1,
        6..=11 => 2,
        _ => 3,
    };
    let slips = strsim::damerau_levenshtein(&name, &whole);
    let is_part = length >= 3 && whole.starts_with(&name)
        || candidate.split(['.', '_', ' ']).any(|word| plain(word) == name);
    (slips <= allowed).then_some(slips).or(is_part.then_some(allowed + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_miss_is_suggested() {
        let valid =
            ["cooks", "threads", "hash_mb", "uct", "algorithms.uct.playouts", "Skill Level"];
        for (name, expected) in [
            ("thraeds", Some("threads")),
            ("HashMB", Some("hash_mb")),
            ("hash", Some("hash_mb")),
            ("utc", Some("uct")),
            ("skill", Some("Skill Level")),
            ("playouts", Some("algorithms.uct.playouts")),
            ("OwlFeathers", None),
            ("book", None),
            ("gnugo", None),
            ("x", None),
            ("", None),
        ] {
            assert_eq!(near_miss(name, &valid), expected, "{name}");
        }
    }

    #[test]
    fn a_few_valid_names_are_listed() {
        assert_eq!(
            unknown("game", "chess", ["go", "renju"]),
            "unknown game 'chess' (known: go, renju)"
        );
    }
}
