//! A rule set, as the seven terms that KataGo describes one with.

mod text;

use kiban_game::SetupError;
use kiban_game::setup::Fields;

/// Which moves may not bring back an earlier board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ko {
    /// Only the move that takes a ko back at once.
    Simple,
    /// Any move.
    Positional,
    /// Any move, if the same player is to move as then.
    Situational,
}

/// What a player gets points for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scoring {
    /// Stones and territory.
    Area,
    /// Territory and prisoners.
    Territory,
}

/// Which of the points that a player surrounds do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tax {
    /// They all count.
    None,
    /// Those in a seki.
    Seki,
    /// Those in a seki, and two for the eyes of each living group.
    All,
}

/// The points that White gets for a handicap of N stones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HandicapBonus {
    /// None.
    Zero,
    /// N - 1.
    AllButOne,
    /// N.
    All,
}

/// A rule set. A setup string names it as `rule=japanese`, and is Chinese otherwise.
///
/// ```
/// use kiban_go::{Rule, Tax};
///
/// let rule: Rule = "stone scoring".parse()?;
/// assert_eq!(rule.tax, Tax::All);
/// assert_eq!(Rule::of_setup(&rule.setup_text(&"size=9"))?, rule);
/// # Ok::<(), kiban_game::SetupError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Which repetitions are illegal.
    pub ko: Ko,
    /// What counts.
    pub scoring: Scoring,
    /// What is taken off the count.
    pub tax: Tax,
    /// Whether a move may take the last liberty of its own chain, if that has other stones.
    pub suicide: bool,
    /// What White gets for a handicap.
    pub handicap_bonus: HandicapBonus,
    /// Whether the first pass earns half a point. That pass does not help to end the game.
    pub button: bool,
    /// Whether the players of an area rule may pass and leave dead stones on the board.
    pub friendly_pass: bool,
    /// The Korean rule has the terms of the Japanese, and records keep its name.
    is_korean: bool,
}

impl Default for Rule {
    fn default() -> Self {
        Self::CHINESE
    }
}

impl Rule {
    /// Area scoring with positional superko. White gets a point for each handicap stone.
    pub const CHINESE: Self = Self {
        ko: Ko::Positional,
        scoring: Scoring::Area,
        tax: Tax::None,
        suicide: false,
        handicap_bonus: HandicapBonus::All,
        button: false,
        friendly_pass: true,
        is_korean: false,
    };
    /// Territory scoring, in which a seki has no territory.
    pub const JAPANESE: Self = Self {
        ko: Ko::Simple,
        scoring: Scoring::Territory,
        tax: Tax::Seki,
        handicap_bonus: HandicapBonus::Zero,
        friendly_pass: false,
        ..Self::CHINESE
    };
    const KOREAN: Self = Self { is_korean: true, ..Self::JAPANESE };
    const AGA: Self =
        Self { ko: Ko::Situational, handicap_bonus: HandicapBonus::AllButOne, ..Self::CHINESE };
    const TROMP_TAYLOR: Self = Self {
        suicide: true,
        handicap_bonus: HandicapBonus::Zero,
        friendly_pass: false,
        ..Self::CHINESE
    };

    /// The one that a setup string gives.
    pub fn of_setup(setup: &str) -> Result<Self, SetupError> {
        let fields = Fields::parse(setup)?;
        let mut rule = fields.get("rule").map_or(Ok(Self::default()), str::parse)?;
        for (key, _) in rule.terms() {
            fields.get(key).map(|value| rule.set(key, value)).transpose()?;
        }
        rule.checked()
    }

    fn checked(self) -> Result<Self, SetupError> {
        if self.button && self.counts_territory() {
            return Err(SetupError::new("only a rule with area scoring can have a button"));
        }
        Ok(self)
    }

    /// The string for `setup` under this rule. Its `rule` is one of the five that the ABI names,
    /// and a field follows for each term that differs from that rule's.
    pub fn setup_text(self, setup: &impl std::fmt::Display) -> String {
        let base = match self {
            Self { is_korean: true, .. } => Self::KOREAN,
            Self { scoring: Scoring::Territory, .. } => Self::JAPANESE,
            Self { suicide: true, .. } | Self { friendly_pass: false, .. } => Self::TROMP_TAYLOR,
            Self { handicap_bonus: HandicapBonus::AllButOne, .. } => Self::AGA,
            _ => Self::CHINESE,
        };
        let named = (base != Self::default()).then(|| format!(" rule={base}"));
        let changed = self.terms().into_iter().filter(|term| !base.terms().contains(term));
        let fields = changed.map(|(key, value)| format!(" {key}={value}"));
        [setup.to_string()].into_iter().chain(named).chain(fields).collect()
    }

    /// Whether the score is territory and prisoners, so that a stone in one's own ground costs a point.
    pub const fn counts_territory(self) -> bool {
        matches!(self.scoring, Scoring::Territory)
    }

    /// Whether the players take the dead stones off before they count. Otherwise, as under
    /// Tromp-Taylor, the board is counted as it stands.
    pub const fn removes_dead_stones(self) -> bool {
        self.counts_territory() || self.friendly_pass
    }

    /// The points that White gets for so many handicap stones.
    pub(crate) const fn handicap_points(self, stones: u16) -> u16 {
        match self.handicap_bonus {
            HandicapBonus::Zero => 0,
            HandicapBonus::AllButOne => stones.saturating_sub(1),
            HandicapBonus::All => stones,
        }
    }
}
