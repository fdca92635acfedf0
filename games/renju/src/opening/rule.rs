use std::fmt;
use std::str::FromStr;

use kiban_game::text::excerpt;

/// A way to start a game fairly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpeningRule {
    /// One player places three stones. The other picks a colour, or adds two and lets the first pick.
    Swap2,
    /// Swaps after the third and the fourth move, and up to eight fifth moves to choose from.
    Soosyrv8,
    /// A swap after each of the first five moves, or ten fifth moves to choose from.
    Taraguchi10,
}

impl fmt::Display for OpeningRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["swap2", "soosyrv-8", "taraguchi-10"][*self as usize])
    }
}

impl FromStr for OpeningRule {
    type Err = String;

    /// Case, hyphens and the number do not matter, and Soosyrv has several spellings.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace(['-', '_'], "");
        match name.replace("soosõrv", "soosyrv").replace("soosorv", "soosyrv").as_str() {
            "swap2" => Ok(Self::Swap2),
            "soosyrv" | "soosyrv8" => Ok(Self::Soosyrv8),
            "taraguchi" | "taraguchi10" => Ok(Self::Taraguchi10),
            _ => Err(format!(
                "unknown opening rule '{}': there are swap2, soosyrv-8 and taraguchi-10",
                excerpt(text)
            )),
        }
    }
}
