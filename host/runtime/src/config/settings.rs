//! The settings, and the keys by which they are changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use kiban_base::clock::parse_duration;
use kiban_base::games::GameKind;
use kiban_base::suggest;
use kiban_base::values::parse_bool;
use kiban_clients::OUTSIDE;
use kiban_sdk::{OptionKind, OptionSpec};

use crate::plugins::{Ability, Algorithm, Catalog, EVALUATOR, Place, options};

const CLOCK_KEYS: [&str; 3] = ["move_time", "margin", "ponder"];

/// Options that an algorithm may simply have no use for, so that one script can serve them all.
const RESOURCES: [&str; 3] = ["threads", "hash_mb", "seed"];

/// Joins the names of algorithms that are asked in turn.
pub const CHAIN: &str = "+";

#[derive(Clone, Default)]
pub struct Config {
    pub catalog: Arc<Catalog>,
    /// The think time when the GUI sends no clock.
    pub move_time: Duration,
    /// The time kept back from every move.
    pub margin: Duration,
    /// Whether GTP and Gomocup sessions think on the opponent's time.
    pub ponder: bool,
    /// Whether a USI GUI is offered the options of every algorithm.
    pub offers_all_options: bool,
    /// That with which a GTP session starts.
    pub go_rule: kiban_go::Rule,
    /// The algorithms named by `--algorithm`.
    pub named: Vec<&'static Algorithm>,
    /// How that flag spelt them.
    pub named_as: String,
    /// What `threads` is unless it is set, where the search may have the machine.
    pub(super) usual_threads: Option<String>,
    chosen: BTreeMap<(GameKind, Ability), Vec<&'static Algorithm>>,
    /// Option values that differ from their default, by algorithm and option.
    pub(super) values: BTreeMap<(&'static str, &'static str), String>,
    /// Each option that was set since the last check, and the algorithms that it reached.
    pub(super) unchecked: BTreeMap<String, Vec<&'static str>>,
}

/// The config keys under a game, and the ability that each asks of its algorithms.
fn roles(game: GameKind) -> &'static [(&'static str, Ability)] {
    match game {
        GameKind::Gdl => &[("play", Ability::Play)],
        _ => &[("play", Ability::Play), ("mate", Ability::Solve)],
    }
}

impl Config {
    /// Settings in which nothing is chosen yet.
    pub(super) fn new(catalog: Catalog) -> Self {
        Self { catalog: Arc::new(catalog), ..Self::default() }
    }

    /// Every key that a config file can hold, but for the plugin folders.
    pub(super) fn full_keys(&self) -> Vec<String> {
        let games = GameKind::ALL
            .into_iter()
            .flat_map(|game| roles(game).iter().map(move |(key, _)| format!("{game}.{key}")));
        let options = self.catalog.algorithms().flat_map(|Algorithm { name, options, .. }| {
            options.iter().map(move |option| format!("algorithms.{name}.{}", option.name))
        });
        let clock = CLOCK_KEYS.map(|key| format!("clock.{key}")).into_iter();
        clock.chain(["usi.options".into(), "go.rule".into()]).chain(games).chain(options).collect()
    }

    /// Uses the algorithms `names` for everything that all of them can do.
    pub(super) fn use_everywhere(&mut self, names: &str) -> Result<(), String> {
        self.named = self.chain(names)?;
        for game in GameKind::ALL {
            for &(_, ability) in roles(game) {
                if self.named.iter().all(|algorithm| algorithm.can(ability, game)) {
                    self.chosen.insert((game, ability), self.named.clone());
                }
            }
        }
        self.use_with_evaluators();
        Ok(())
    }

    /// Refuses a game for which the algorithms named by flag are of no use.
    pub fn check_named(&self, game: GameKind, abilities: &[Ability]) -> Result<(), String> {
        let fits = |&ability: &Ability| self.named.iter().all(|it| self.can(it, ability, game));
        if abilities.iter().any(fits) {
            return Ok(());
        }
        let could =
            abilities[0] == Ability::Play && self.named.iter().all(|it| it.has(Ability::Borrow));
        let advice = if could { " without an evaluator for that game" } else { "" };
        Err(format!("{} cannot {} {game}{advice}", chain_name(&self.named), abilities[0]))
    }

    /// A search that borrows an evaluator plays that one's games as well as its own.
    fn can(&self, algorithm: &'static Algorithm, ability: Ability, game: GameKind) -> bool {
        let lends = |evaluator: &Algorithm| evaluator.can(Ability::Evaluate, game);
        algorithm.can(ability, game)
            || ability == Ability::Play && self.evaluator_of(algorithm).is_some_and(lends)
    }

    /// Uses the algorithms named by flag in the games that only an evaluator lets them play.
    fn use_with_evaluators(&mut self) {
        for game in GameKind::ALL {
            let is_own = self.named.iter().all(|it| it.can(Ability::Play, game));
            if !is_own && self.check_named(game, &[Ability::Play]).is_ok() {
                self.chosen.insert((game, Ability::Play), self.named.clone());
            }
        }
    }

    fn chain(&mut self, names: &str) -> Result<Vec<&'static Algorithm>, String> {
        if names.contains(OUTSIDE) {
            return Err("only the config file or a flag can start a command".into());
        }
        names.split(CHAIN).map(|name| self.versioned(name.trim())).collect()
    }

    /// The algorithm `NAME`. With `NAME@VERSION`, the name stands for that version from now on.
    fn versioned(&mut self, text: &str) -> Result<&'static Algorithm, String> {
        let Some((name, version)) = text.split_once('@') else {
            return self.catalog.algorithm(text);
        };
        Arc::make_mut(&mut self.catalog).prefer(name, version)?;
        self.catalog.algorithm(name)
    }

    /// The algorithm whose evaluator `algorithm` borrows, if any.
    pub fn evaluator_of(&self, algorithm: &'static Algorithm) -> Option<&'static Algorithm> {
        let option = algorithm.option(EVALUATOR).filter(|_| algorithm.has(Ability::Borrow))?;
        self.catalog.algorithm(self.value(algorithm, option)).ok()
    }

    /// `algorithms`, and then the evaluators that they borrow.
    pub fn with_evaluators(&self, algorithms: &[&'static Algorithm]) -> Vec<&'static Algorithm> {
        let evaluators = algorithms.iter().filter_map(|it| self.evaluator_of(it));
        algorithms.iter().copied().chain(evaluators).collect()
    }

    /// Each option of the named algorithms and their evaluators, with its full name and its value.
    pub fn named_options(&self) -> impl Iterator<Item = (String, &'static OptionSpec, &str)> {
        self.with_evaluators(&self.named).into_iter().flat_map(move |named| {
            named
                .options
                .iter()
                .map(move |it| (format!("{}.{}", named.name, it.name), it, self.value(named, it)))
        })
    }

    /// Applies `KEY=VALUE`, with paths relative to the working directory.
    pub fn assign(&mut self, setting: &str) -> Result<(), String> {
        let (key, value) = setting.split_once('=').ok_or("expected KEY=VALUE")?;
        self.set(key.trim(), value.trim(), "".as_ref())
    }

    /// Sets a config key, `ALGORITHM.OPTION`, or a bare option of every algorithm that has it.
    /// Nothing changes if it fails.
    pub fn set(&mut self, key: &str, value: &str, base: &Path) -> Result<(), String> {
        match key.split('.').collect::<Vec<_>>()[..] {
            ["clock", "move_time"] => self.move_time = parse_duration(value)?,
            ["clock", "margin"] => self.margin = parse_duration(value)?,
            ["clock", "ponder"] => self.ponder = parse_bool(value)?,
            ["clock", other] => return Err(suggest::unknown("key", other, CLOCK_KEYS)),
            ["usi", "options"] => {
                let choices = OptionKind::Choice(vec!["useful".into(), "all".into()]);
                self.offers_all_options = options::check(&choices, value, base)? == "all";
            }
            ["usi", other] => return Err(suggest::unknown("key", other, ["options"])),
            ["go", "rule"] => self.go_rule = value.parse().map_err(|error| format!("{error}"))?,
            ["plugins" | "engines", ..]
                if self.catalog.algorithm(key.split('.').next().unwrap_or(key)).is_err() =>
            {
                return Err("it can be set only in the config file".into());
            }
            [option] => self.set_everywhere(option, value, base)?,
            [section, role] if let Ok(game) = GameKind::parse(section) => {
                self.choose(game, role, value)?
            }
            ["algorithms", name, option] | [name, option] if name != "algorithms" => {
                let algorithm = self.catalog.algorithm(name)?;
                if self.set_option(algorithm, option, value, base)? {
                    self.unchecked.insert(key.into(), vec![&algorithm.name]);
                }
            }
            _ => return Err(suggest::unknown("key", key, self.full_keys())),
        }
        Ok(())
    }

    fn choose(&mut self, game: GameKind, role: &str, names: &str) -> Result<(), String> {
        let unknown =
            || match self.chosen(game, Ability::Play).iter().find(|it| it.option(role).is_some()) {
                Some(owner) => format!("'{role}' belongs under [algorithms.{}]", owner.name),
                None => suggest::unknown("key", role, roles(game).iter().map(|(key, _)| key)),
            };
        let &(_, ability) = roles(game).iter().find(|(key, _)| *key == role).ok_or_else(unknown)?;
        let chain = self.chain(names)?;
        // A search may be given its evaluator later.
        let may_borrow = |it: &Algorithm| ability == Ability::Play && it.has(Ability::Borrow);
        if let Some(unfit) = chain.iter().find(|it| !it.can(ability, game) && !may_borrow(it)) {
            return Err(format!("{} cannot {ability} {game}", unfit.name));
        }
        self.chosen.insert((game, ability), chain);
        Ok(())
    }

    /// Returns whether the value differs from the option's default.
    pub(super) fn set_option(
        &mut self,
        algorithm: &'static Algorithm,
        name: &str,
        value: &str,
        base: &Path,
    ) -> Result<bool, String> {
        if algorithm.place == Place::OutsideEngine {
            let engine = &algorithm.name;
            return Err(format!("write option.{name} under [engines.{engine}] in the config file"));
        }
        let names = || algorithm.options.iter().map(|option| option.name.as_str());
        let option = algorithm.option(spelling(name, names()));
        let option = option.ok_or_else(|| suggest::unknown("option", name, names()))?;
        let mut value = options::check(&option.kind, value, base)?;
        if algorithm.has(Ability::Borrow) && option.name == EVALUATOR && !value.is_empty() {
            let evaluator = self.versioned(&value)?;
            if !evaluator.has(Ability::Evaluate) {
                return Err(format!("{} has no evaluator", evaluator.name));
            }
            value.clone_from(&evaluator.name);
        }
        let differs = value != option.default;
        self.values.insert((&algorithm.name, &option.name), value);
        if option.name == EVALUATOR {
            self.use_with_evaluators();
        }
        Ok(differs)
    }

    /// Sets the option for every algorithm that has it and accepts the value. One must; and one of
    /// those named by flag, if there are any, or else the setting would silently do nothing.
    fn set_everywhere(&mut self, name: &str, value: &str, base: &Path) -> Result<(), String> {
        let all: Vec<_> = self.catalog.algorithms().collect();
        let name = spelling(name, all.iter().flat_map(|it| &it.options).map(|it| it.name.as_str()));
        let named = self.with_evaluators(&self.named);
        let meant = if named.is_empty() || RESOURCES.contains(&name) { &all } else { &named };
        let options = || meant.iter().flat_map(|algorithm| &algorithm.options);
        let checks =
            options().filter(|o| o.name == name).map(|o| options::check(&o.kind, value, base));
        let unknown = || suggest::unknown("option", name, options().map(|option| &option.name));
        checks.reduce(|first, next| first.or(next)).ok_or_else(unknown)??;
        let (mut reached, mut differs, mut refusal) = (Vec::new(), false, None);
        for algorithm in all.into_iter().filter(|algorithm| algorithm.option(name).is_some()) {
            match self.set_option(algorithm, name, value, base) {
                Ok(changed) => {
                    reached.push(algorithm.name.as_str());
                    differs |= changed;
                }
                Err(cause) => refusal = Some(cause),
            }
        }
        if let Some(cause) = refusal.filter(|_| reached.is_empty()) {
            return Err(cause);
        }
        // An algorithm without a seed has no randomness, which is what setting one is for.
        if differs && name != "seed" {
            self.unchecked.insert(name.into(), reached);
        }
        Ok(())
    }

    /// Sets a resource such as `threads` on a GUI's behalf, for the algorithms that have it.
    pub fn offer(&mut self, resource: &str, value: &str) -> Result<(), String> {
        self.set_everywhere(resource, value, "".as_ref())?;
        self.unchecked.remove(resource);
        Ok(())
    }

    /// A warning for each option that was set since the last call and reaches none of `in_use`.
    pub fn take_warnings(&mut self, in_use: &[&'static Algorithm]) -> Vec<String> {
        let in_use = self.with_evaluators(in_use);
        let used: BTreeSet<&str> = in_use.iter().map(|algorithm| algorithm.name.as_str()).collect();
        let idle = std::mem::take(&mut self.unchecked).into_iter();
        let idle = idle.filter(|(_, reached)| !reached.iter().any(|name| used.contains(name)));
        let warning = |(key, reached): (String, Vec<&str>)| {
            let (used, reached) = (Vec::from_iter(used.clone()).join(", "), reached.join(", "));
            format!("{key} has no effect: it reaches {reached}, and no algorithm in use ({used})")
        };
        idle.map(warning).collect()
    }

    /// The algorithms to ask, in order.
    pub fn chosen(&self, game: GameKind, ability: Ability) -> &[&'static Algorithm] {
        self.chosen.get(&(game, ability)).map_or(&[], Vec::as_slice)
    }

    pub fn value<'a>(
        &'a self,
        algorithm: &'static Algorithm,
        option: &'static OptionSpec,
    ) -> &'a str {
        let own = |name| self.values.get(&(algorithm.name.as_str(), name));
        // A seed or a count asks for a search that can be repeated, which takes one thread.
        let is_free = || {
            ["seed", "nodes", "playouts"].into_iter().all(|it| own(it).is_none_or(|it| it == "0"))
        };
        let fits = |threads: &&String| options::check(&option.kind, threads, "".as_ref()).is_ok();
        let threads = self.usual_threads.as_ref().filter(|_| option.name == "threads" && is_free());
        own(&option.name).or(threads.filter(fits)).unwrap_or(&option.default)
    }
}

/// A chain's name, as `--algorithm` reads it.
pub fn chain_name(chain: &[&Algorithm]) -> String {
    chain.iter().map(|algorithm| algorithm.name.as_str()).collect::<Vec<_>>().join(CHAIN)
}

/// `name` as `known` spells it. Case is ignored unless that would make it another name.
fn spelling<'a>(name: &'a str, known: impl Iterator<Item = &'a str>) -> &'a str {
    let alike = known.filter(|known| known.eq_ignore_ascii_case(name));
    alike.min_by_key(|&known| known != name).unwrap_or(name)
}
