//! KataGo's parameters that mean something here. Its config file, `kata-set-param` and a query's
//! `overrideSettings` all set them.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use kiban_base::clock::Budget;
use kiban_base::values::parse_bool;
use kiban_game::Player;
use kiban_game::text::excerpt;
use kiban_sdk::GoQuery;
use serde_json::Value;

/// KataGo's version whose protocols are followed. GUIs choose their commands by it.
pub const VERSION: &str = concat!("1.16.4+kiban-", env!("CARGO_PKG_VERSION"));
pub const FASTEST_REPORTS: Duration = Duration::from_millis(10);
/// KataGo's numbers for no limit.
const NO_VISIT_LIMIT: u64 = 1 << 50;
const NO_TIME_LIMIT: f64 = 1e20;

#[derive(Clone, Debug)]
pub struct Params {
    max_visits: u64,
    max_playouts: u64,
    max_time: f64,
    pub threads: Option<usize>,
    /// For moves, and for analysis.
    root_noise: [f32; 2],
    forgets_history: [bool; 2],
    root_temperature: f32,
    advantage: f32,
    /// Who has it, if not the side to move.
    advantage_of: Option<Player>,
    line_length: usize,
    /// Empty for none.
    human_profile: String,
    human_share: f32,
    /// Whose the values are, if not the side to move's.
    pub viewpoint: Option<Player>,
    pub may_resign: bool,
    /// Whether it was started with KataGo's command line.
    pub stands_in: bool,
    /// Whether `wideRootNoise` and `ignorePreRootHistory` are about analysis, as in JSON.
    pub only_analyses: bool,
}

impl Default for Params {
    fn default() -> Self {
        Self {
            max_visits: NO_VISIT_LIMIT,
            max_playouts: NO_VISIT_LIMIT,
            max_time: NO_TIME_LIMIT,
            threads: None,
            root_noise: [0.0; 2],
            forgets_history: [false; 2],
            root_temperature: 1.0,
            advantage: 0.0,
            advantage_of: None,
            line_length: 15,
            human_profile: String::new(),
            human_share: 0.0,
            viewpoint: None,
            may_resign: true,
            stands_in: false,
            only_analyses: false,
        }
    }
}

fn number<T>(value: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + std::fmt::Display,
{
    let (least, most) = (range.start(), range.end());
    let refusal = || format!("expected a number from {least} to {most}, got '{}'", excerpt(value));
    value.parse().ok().filter(|it| range.contains(it)).ok_or_else(refusal)
}

/// A value as a config file would have it.
pub fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), Into::into)
}

/// A colour, or `None` for the word `other`.
fn side(value: &str, other: &str) -> Result<Option<Player>, String> {
    let is_other = value.is_empty() || value.eq_ignore_ascii_case(other);
    let refusal = || format!("expected BLACK, WHITE or {other}, got '{}'", excerpt(value));
    if is_other { Ok(None) } else { Player::parse(value).map(Some).ok_or_else(refusal) }
}

impl Params {
    /// KataGo's defaults. Its networks analyse without the last moves, which ours was not taught to.
    pub fn of_katago(only_analyses: bool, has_its_network: bool) -> Self {
        let (root_noise, forgets_history) = ([0.0, 0.04], [false, has_its_network]);
        Self { root_noise, forgets_history, stands_in: true, only_analyses, ..Self::default() }
    }

    /// Sets a parameter, and says whether Kiban has it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<bool, String> {
        let usual = usize::from(self.only_analyses);
        let count = || number(value, 1.0..=f64::MAX).map(|it| it.min(NO_VISIT_LIMIT as f64) as u64);
        match key {
            "maxVisits" => self.max_visits = count()?,
            "maxPlayouts" => self.max_playouts = count()?,
            "maxTime" => self.max_time = number(value, 0.0..=NO_TIME_LIMIT)?,
            "numSearchThreads" | "numSearchThreadsPerAnalysisThread" => {
                self.threads = Some(number(value, 1..=4096)?);
            }
            "wideRootNoise" => self.root_noise[usual] = number(value, 0.0..=5.0)?,
            "analysisWideRootNoise" => self.root_noise[1] = number(value, 0.0..=5.0)?,
            "ignorePreRootHistory" => self.forgets_history[usual] = parse_bool(value)?,
            "analysisIgnorePreRootHistory" => self.forgets_history[1] = parse_bool(value)?,
            "rootPolicyTemperature" => self.root_temperature = number(value, 0.01..=100.0)?,
            "playoutDoublingAdvantage" => self.advantage = number(value, -3.0..=3.0)?,
            "playoutDoublingAdvantagePla" => self.advantage_of = side(value, "E")?,
            "analysisPVLen" => self.line_length = number(value, 1..=1000)?,
            "humanSLProfile" => self.human_profile = value.trim_matches(['_', '"']).into(),
            "humanSLChosenMoveProp" => self.human_share = number(value, 0.0..=1.0)?,
            "reportAnalysisWinratesAs" => self.viewpoint = side(value, "SIDETOMOVE")?,
            "allowResignation" => self.may_resign = parse_bool(value)?,
            // Kiban has no such thing, which is just what this value asks for.
            "antiMirror" => return Ok(!parse_bool(value)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Each parameter with its value.
    pub fn all(&self) -> Vec<(&'static str, String)> {
        let name = |side: Option<Player>, other: &str| {
            side.map_or(other.into(), |it| it.to_string().to_uppercase())
        };
        vec![
            ("maxVisits", self.max_visits.to_string()),
            ("maxPlayouts", self.max_playouts.to_string()),
            ("maxTime", self.max_time.to_string()),
            ("numSearchThreads", self.threads.unwrap_or(1).to_string()),
            ("wideRootNoise", self.root_noise[0].to_string()),
            ("analysisWideRootNoise", self.root_noise[1].to_string()),
            ("ignorePreRootHistory", self.forgets_history[0].to_string()),
            ("analysisIgnorePreRootHistory", self.forgets_history[1].to_string()),
            ("rootPolicyTemperature", self.root_temperature.to_string()),
            ("playoutDoublingAdvantage", self.advantage.to_string()),
            ("playoutDoublingAdvantagePla", name(self.advantage_of, "E")),
            ("analysisPVLen", self.line_length.to_string()),
            ("humanSLProfile", self.human_profile.clone()),
            ("humanSLChosenMoveProp", self.human_share.to_string()),
            ("reportAnalysisWinratesAs", name(self.viewpoint, "SIDETOMOVE")),
            ("allowResignation", self.may_resign.to_string()),
            ("antiMirror", false.to_string()),
        ]
    }

    pub fn visits(&self) -> Option<u64> {
        Some(self.max_visits.min(self.max_playouts)).filter(|&visits| visits < NO_VISIT_LIMIT)
    }

    pub fn budget(&self) -> Option<Budget> {
        Duration::try_from_secs_f64(self.max_time).ok().map(Budget::relaxed)
    }

    /// What the search is told, for a position in which `mover` is to move.
    pub fn query(&self, mover: Player, analyses: bool) -> GoQuery {
        let (mut query, place) = (GoQuery::default(), usize::from(analyses));
        let sign = if self.advantage_of.unwrap_or(mover) == Player::WHITE { 1.0 } else { -1.0 };
        query.white_advantage = (self.advantage != 0.0).then_some(sign * self.advantage);
        (query.root_noise, query.forgets_history) =
            (self.root_noise[place], self.forgets_history[place]);
        (query.root_temperature, query.threads) = (Some(self.root_temperature), self.threads);
        query.human_profile = Some(self.human_profile.clone()).filter(|name| !name.is_empty());
        query.human_share = self.human_share;
        // KataGo counts the moves after the candidate.
        query.line_length = Some(self.line_length + 1);
        query
    }
}
