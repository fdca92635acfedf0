//! The files in which YaneuraOu's users and the authors of its networks keep option values.
//!
//! ```
//! use kiban_shogi::option_file::parse;
//!
//! let text = "FV_SCALE 24\nThreads=4\noption name USI_Hash type spin default 1024 min 1 max 9999";
//! assert_eq!(parse(text), [("FV_SCALE", "24"), ("Threads", "4"), ("USI_Hash", "1024")]);
//! assert_eq!(parse("BookFile = my book.db // mine"), [("BookFile", "my book.db")]);
//! ```

/// The file in the engine's working folder.
pub const ENGINE_OPTIONS: &str = "engine_options.txt";
/// The file in a network's folder. It is read second, and so wins.
pub const EVAL_OPTIONS: &str = "eval_options.txt";

/// The options in [`ENGINE_OPTIONS`] that a USI session follows, whichever algorithm plays.
pub const SESSION_OPTIONS: [&str; 4] = ["Threads", "USI_Hash", "MultiPV", "NetworkDelay"];
/// The options of a player that users know from YaneuraOu, and look for under just these names.
pub const USUAL_OPTIONS: [&str; 7] = [
    "EvalDir",
    "FV_SCALE",
    "USI_OwnBook",
    "BookFile",
    "ResignValue",
    "MaxMovesToDraw",
    "EnteringKingRule",
];
/// More such options, which are seldom changed. A file chooser gives the book's whole path.
pub const RARE_OPTIONS: [&str; 3] = ["BookDir", "BookEvalBlackLimit", "BookEvalWhiteLimit"];

/// Each name with its value, which is empty if the line has none. A line that starts with `#` or
/// `//` is a comment.
pub fn parse(text: &str) -> Vec<(&str, &str)> {
    fn setting(line: &str) -> Option<(&str, &str)> {
        let words = line.split(|c: char| c.is_whitespace() || c == '=');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let after = |key: &str| words.iter().skip_while(|&&word| word != key).nth(1).copied();
        match *words.first()? {
            first if first.starts_with(['#', '/']) => None,
            "option" => Some((after("name")?, after("default").unwrap_or_default())),
            // A path may have spaces.
            name if name.ends_with("Dir") || name.ends_with("File") => {
                let rest = line.split_once(name)?.1.split(" //").next()?.split(" #").next()?;
                Some((name, rest.trim().trim_start_matches('=').trim_start()))
            }
            name => Some((name, words.get(1).copied().unwrap_or_default())),
        }
    }
    text.lines().filter_map(setting).collect()
}
