//! The three ways to write a rule: a name, KataGo's JSON object, and KataGo's short form, such as
//! `koSIMPLEscoreAREAtaxNONEsui0`.

use std::fmt;
use std::str::FromStr;

use kiban_game::SetupError;
use kiban_game::text::excerpt;
use serde_json::{Map, Value};

use super::{HandicapBonus, Ko, Rule, Scoring, Tax};

struct Named {
    rule: Rule,
    /// Its name in an SGF's `RU`.
    title: &'static str,
    /// Its name in a flag or a command, and then the others that servers and records use.
    names: &'static [&'static str],
}

const STONE_SCORING: Rule =
    Rule { ko: Ko::Simple, tax: Tax::All, handicap_bonus: HandicapBonus::Zero, ..Rule::CHINESE };
const ING: Rule = Rule { friendly_pass: true, ..Rule::TROMP_TAYLOR };

#[rustfmt::skip]
const NAMED: [Named; 10] = [
    Named { rule: Rule::CHINESE, title: "Chinese", names: &["chinese", "chinese-kgs", "chinese-ogs", "cn", "china", "中国"] },
    Named { rule: Rule::JAPANESE, title: "Japanese", names: &["japanese", "jp", "jpn", "japan", "日本"] },
    Named { rule: Rule::KOREAN, title: "Korean", names: &["korean", "kr", "korea", "한국", "韩国"] },
    Named { rule: Rule::AGA, title: "AGA", names: &["aga", "bga", "french"] },
    Named { rule: Rule { button: true, ..Rule::AGA }, title: "AGA-Button", names: &["aga-button"] },
    Named { rule: Rule { ko: Ko::Situational, ..ING }, title: "NZ", names: &["new-zealand", "nz"] },
    Named { rule: ING, title: "GOE", names: &["ing", "goe", "应氏"] },
    Named { rule: Rule::TROMP_TAYLOR, title: "Tromp-Taylor", names: &["tromp-taylor", "tt"] },
    Named { rule: STONE_SCORING, title: "Stone-Scoring", names: &["stone-scoring", "ancient-area"] },
    Named { rule: Rule { tax: Tax::All, ..Rule::JAPANESE }, title: "Ancient-Territory", names: &["ancient-territory"] },
];

const KO: [(&str, Ko); 3] =
    [("SIMPLE", Ko::Simple), ("POSITIONAL", Ko::Positional), ("SITUATIONAL", Ko::Situational)];
const SCORING: [(&str, Scoring); 2] = [("AREA", Scoring::Area), ("TERRITORY", Scoring::Territory)];
const TAX: [(&str, Tax); 3] = [("NONE", Tax::None), ("SEKI", Tax::Seki), ("ALL", Tax::All)];
const BONUS: [(&str, HandicapBonus); 3] =
    [("0", HandicapBonus::Zero), ("N-1", HandicapBonus::AllButOne), ("N", HandicapBonus::All)];
const SWITCH: [(&str, bool); 4] = [("false", false), ("true", true), ("0", false), ("1", true)];

/// The keys of the short form, in the order of [`Rule::terms`].
const SHORT_KEYS: [&str; 7] = ["ko", "score", "tax", "sui", "button", "whb", "fpok"];

fn word<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|(_, it)| *it == value).expect("every value has a word").0
}

fn choose<T: Copy>(table: &[(&str, T)], key: &str, given: &str) -> Result<T, SetupError> {
    let found = table.iter().find(|(word, _)| word.eq_ignore_ascii_case(given));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let known = Vec::from_iter(table.iter().map(|&(word, _)| word)).join(", ");
        SetupError(format!("Kiban cannot play with {key} '{}': use {known}", excerpt(given)))
    })
}

/// A name without its case, its punctuation and a closing word for "rules".
fn bare(name: &str) -> String {
    let letters: String = name.to_lowercase().chars().filter(|c| c.is_alphabetic()).collect();
    let endings = ["rules", "rule", "ルール", "规则", "規則", "룰"];
    endings.iter().find_map(|ending| letters.strip_suffix(ending)).unwrap_or(&letters).into()
}

impl Rule {
    /// Each term with its key and its value, as KataGo's JSON object has them.
    pub(super) fn terms(self) -> [(&'static str, &'static str); 7] {
        [
            ("ko", word(&KO, self.ko)),
            ("scoring", word(&SCORING, self.scoring)),
            ("tax", word(&TAX, self.tax)),
            ("suicide", word(&SWITCH, self.suicide)),
            ("hasButton", word(&SWITCH, self.button)),
            ("whiteHandicapBonus", word(&BONUS, self.handicap_bonus)),
            ("friendlyPassOk", word(&SWITCH, self.friendly_pass)),
        ]
    }

    pub(super) fn set(&mut self, key: &str, value: &str) -> Result<(), SetupError> {
        match key {
            "ko" => self.ko = choose(&KO, key, value)?,
            "scoring" | "score" => self.scoring = choose(&SCORING, key, value)?,
            "tax" => self.tax = choose(&TAX, key, value)?,
            "suicide" | "sui" => self.suicide = choose(&SWITCH, key, value)?,
            "hasButton" | "button" => self.button = choose(&SWITCH, key, value)?,
            "whiteHandicapBonus" | "whb" => self.handicap_bonus = choose(&BONUS, key, value)?,
            "friendlyPassOk" | "fpok" => self.friendly_pass = choose(&SWITCH, key, value)?,
            _ => return Err(SetupError(format!("a rule has no term '{}'", excerpt(key)))),
        }
        Ok(())
    }

    /// The terms that are left out are Tromp-Taylor's, but territory scoring taxes a seki.
    fn of_terms(terms: &[(&str, String)]) -> Result<Self, SetupError> {
        let mut rule = Self::TROMP_TAYLOR;
        terms.iter().try_for_each(|(key, value)| rule.set(key, value))?;
        if rule.counts_territory() && terms.iter().all(|&(key, _)| key != "tax") {
            rule.tax = Tax::Seki;
        }
        rule.checked()
    }

    fn of_json(text: &str) -> Result<Self, SetupError> {
        let object: Map<String, Value> = serde_json::from_str(text)
            .map_err(|error| SetupError(format!("the rule is no JSON object: {error}")))?;
        let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        Self::of_terms(&Vec::from_iter(object.iter().map(|(key, it)| (key.as_str(), plain(it)))))
    }

    /// Keys are in small letters, and values are not.
    fn of_short_form(mut text: &str) -> Result<Self, SetupError> {
        let mut terms = Vec::new();
        while !text.is_empty() {
            let (key, rest) = text.split_at(text.find(|c: char| !c.is_lowercase()).unwrap_or(0));
            let end = rest.find(char::is_lowercase).filter(|_| !key.is_empty());
            let value;
            (value, text) = rest.split_at(end.unwrap_or(rest.len()));
            terms.push((key, value.to_owned()));
        }
        Self::of_terms(&terms)
    }

    /// Reads the argument of `kata-set-rules`. KataGo's own `chinese` has no superko.
    pub fn of_katago(text: &str) -> Result<Self, SetupError> {
        let rule = text.parse()?;
        Ok(if bare(text) == "chinese" { Self { ko: Ko::Simple, ..rule } } else { rule })
    }

    /// As KataGo's JSON object.
    pub fn json(self) -> String {
        let typed = |value: &str| value.parse::<bool>().map_or(value.into(), Value::from);
        Value::from_iter(self.terms().map(|(key, value)| (key, typed(value)))).to_string()
    }

    /// Its name in `kgs-rules`, which has four.
    pub fn kgs_name(self) -> Option<&'static str> {
        match self.to_string().as_str() {
            "chinese" => Some("chinese"),
            "japanese" | "korean" => Some("japanese"),
            "aga" => Some("aga"),
            "new-zealand" => Some("new_zealand"),
            _ => None,
        }
    }

    /// What an SGF's `RU` calls it.
    pub fn title(self) -> String {
        let is_katagos_chinese = self == Self { ko: Ko::Simple, ..Self::CHINESE };
        let rule = if is_katagos_chinese { Self::CHINESE } else { self };
        rule.named().map_or_else(|| rule.to_string(), |named| named.title.into())
    }

    fn named(self) -> Option<&'static Named> {
        NAMED.iter().find(|named| named.rule == self)
    }
}

/// Its name, or else its short form.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(named) = self.named() {
            return f.write_str(named.names[0]);
        }
        SHORT_KEYS.iter().zip(self.terms()).try_for_each(|(key, (_, value))| {
            match value.parse::<bool>() {
                Ok(switch) => write!(f, "{key}{}", u8::from(switch)),
                Err(_) => write!(f, "{key}{value}"),
            }
        })
    }
}

impl FromStr for Rule {
    type Err = SetupError;

    fn from_str(text: &str) -> Result<Self, SetupError> {
        let (text, name) = (text.trim(), bare(text));
        let is_meant = |named: &&Named| named.names.iter().any(|known| bare(known) == name);
        match NAMED.iter().find(is_meant) {
            Some(named) => Ok(named.rule),
            None if text.starts_with('{') => Self::of_json(text),
            None if text.starts_with("ko") && text.contains("score") => Self::of_short_form(text),
            None => {
                let known = NAMED.map(|named| named.names[0]).join(", ");
                Err(SetupError(format!("unknown rule '{}': use {known}", excerpt(text))))
            }
        }
    }
}
