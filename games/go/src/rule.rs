use std::fmt;
use std::str::FromStr;

use kiban_game::SetupError;
use kiban_game::setup::Fields;
use kiban_game::text::excerpt;

/// A rule set. A setup string names it as `rule=japanese`, and is Chinese otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// Stones and territory count, and White gets a point for each handicap stone.
    #[default]
    Chinese,
    /// Territory and prisoners count, and a seki has no territory.
    Japanese,
    /// It is counted like the Japanese rule.
    Korean,
    /// It is counted like the Chinese rule, but the first handicap stone gives White nothing.
    Aga,
    /// Every stone on the board counts as alive, and a chain of several stones may be suicide.
    TrompTaylor,
}

impl Rule {
    /// All of them.
    pub const ALL: &[Self] =
        &[Self::Chinese, Self::Japanese, Self::Korean, Self::Aga, Self::TrompTaylor];

    /// Its name in a setup string, a flag or a command.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Chinese => "chinese",
            Self::Japanese => "japanese",
            Self::Korean => "korean",
            Self::Aga => "aga",
            Self::TrompTaylor => "tromp-taylor",
        }
    }

    /// Its name in an SGF's `RU`.
    pub const fn title(self) -> &'static str {
        match self {
            Self::Chinese => "Chinese",
            Self::Japanese => "Japanese",
            Self::Korean => "Korean",
            Self::Aga => "AGA",
            Self::TrompTaylor => "Tromp-Taylor",
        }
    }

    /// The one that a setup string names.
    pub fn of_setup(setup: &str) -> Result<Self, SetupError> {
        Fields::parse(setup)?.get("rule").map_or(Ok(Self::default()), str::parse)
    }

    /// The string for `setup` under this rule.
    pub fn setup_text(self, setup: &impl fmt::Display) -> String {
        if self == Self::default() { setup.to_string() } else { format!("{setup} rule={self}") }
    }

    /// Whether the score is territory and prisoners, so that a stone in one's own ground costs a point.
    pub const fn counts_territory(self) -> bool {
        matches!(self, Self::Japanese | Self::Korean)
    }

    /// Whether a move may take the last liberty of its own chain, if that has other stones.
    pub const fn allows_suicide(self) -> bool {
        matches!(self, Self::TrompTaylor)
    }

    /// Whether no move may bring back an earlier board, whoever was to move there.
    pub(crate) const fn has_positional_superko(self) -> bool {
        matches!(self, Self::Chinese | Self::TrompTaylor)
    }

    /// The points that White gets for so many handicap stones.
    pub(crate) const fn handicap_points(self, stones: u16) -> u16 {
        match self {
            Self::Chinese => stones,
            Self::Aga => stones.saturating_sub(1),
            _ => 0,
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Rule {
    type Err = SetupError;

    /// It also reads the names that servers and records use, in any case.
    fn from_str(text: &str) -> Result<Self, SetupError> {
        let name: String = text.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
        Ok(match name.trim_end_matches("rules").trim_end_matches("rule") {
            "chinese" | "chinesekgs" | "chineseogs" | "cn" | "china" | "中国" | "中国ルール" => {
                Self::Chinese
            }
            "japanese" | "jp" | "jpn" | "japan" | "日本" | "日本ルール" => Self::Japanese,
            "korean" | "kr" | "korea" | "한국" => Self::Korean,
            "aga" | "bga" | "french" => Self::Aga,
            "tromptaylor" | "tt" => Self::TrompTaylor,
            _ => {
                let known = Vec::from_iter(Self::ALL.iter().map(|rule| rule.name())).join(", ");
                return Err(SetupError(format!("unknown rule '{}': use {known}", excerpt(text))));
            }
        })
    }
}
