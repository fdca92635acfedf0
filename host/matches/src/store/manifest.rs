//! `match.json`: all that decides a match's games. Games belong together only if their manifests agree.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, ensure};
use kiban_base::games::GameKind;
use kiban_base::{journal, settings, suggest};
use kiban_clients::OUTSIDE;
use kiban_sdk::Position;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::finished_game::{FinishedGame, digest};
use super::records::{self, RecordFormat};
use super::rulesheet::Rulesheet;
use crate::adjudication::Adjudication;
use crate::schedule::{Format, Schedule, Stage};
use crate::stats::{Sprt, Spsa};

/// The version of the folder's format, in each of its JSON files and in every line of games.
pub const VERSION: u32 = 2;
pub const FILE: &str = "match.json";

const MAX_GAMES: u32 = 100_000_000;
const MAX_ENGINES: usize = 64;

/// Version 1 has the fields up to `move_time_ms`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MatchManifest {
    pub version: u32,
    pub game: String,
    pub setup: String,
    pub engines: Vec<EngineManifest>,
    /// The games of each pairing.
    pub games: u32,
    pub move_time_ms: Option<u64>,
    #[serde(default)]
    pub format: Format,
    /// GDL: the rules' fingerprint and roles. `setup` names the file that holds the `sheet`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rules: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<String>,
    #[serde(skip)]
    pub sheet: Option<Rulesheet>,
    pub seed: Option<u32>,
    pub openings: Option<OpeningsManifest>,
    /// Those that the match made for itself, since its games would only have repeated.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub made_openings: Vec<String>,
    /// How far a gauntlet had come each time that engines joined it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<Stage>,
    /// An engine, counted from 0, and the rating that it is given. It changes no game.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<(usize, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub opening_rule: Option<String>,
    #[serde(default)]
    pub adjudication: Adjudication,
    pub sprt: Option<Sprt>,
    /// What `kiban tune` varies between the two engines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Spsa>,
    #[serde(default)]
    pub records: Vec<RecordFormat>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EngineManifest {
    pub name: String,
    pub spec: String,
    #[serde(default)]
    pub limits: BTreeMap<String, u64>,
    #[serde(default)]
    pub options: BTreeMap<String, String>,
    pub dir: Option<String>,
    #[serde(default)]
    pub restart: bool,
    /// The checksum of each model and of taught knowledge. Older folders did not record them.
    pub files: Option<BTreeMap<String, String>>,
    /// The checksum of each file of an installed plugin's code, and of an outside engine's table in
    /// a config. Older folders did not record them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub plugins: BTreeMap<String, String>,
}

impl EngineManifest {
    /// Whether the two work in folders of one name, of which at most one is on this machine now.
    fn has_moved_to(&self, other: &Self) -> bool {
        let (Some(ours), Some(theirs)) = (&self.dir, &other.dir) else { return false };
        let [ours, theirs] = [ours, theirs].map(Path::new);
        ours.file_name() == theirs.file_name() && !(ours.exists() && theirs.exists())
    }
}

/// The openings by their content and order, since a file can move or change.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OpeningsManifest {
    count: usize,
    digest: String,
}

impl OpeningsManifest {
    pub fn of(openings: &[Position]) -> Option<Self> {
        let words = openings.iter().flat_map(|at| [&at.setup].into_iter().chain(&at.moves));
        let (count, digest) = (openings.len(), format!("{:016x}", digest(words)));
        (count > 0).then_some(Self { count, digest })
    }
}

impl MatchManifest {
    pub fn read(folder: &Path) -> anyhow::Result<Self> {
        let path = folder.join(FILE);
        let parse = || {
            let value: Value = serde_json::from_str(&kiban_game::text::read(&path)?)?;
            journal::check_version(
                value["version"].as_u64().context("it has no version")?,
                VERSION,
            )?;
            let mut manifest: Self = serde_json::from_value(value)?;
            manifest.check()?;
            if manifest.version == 1 {
                let limit = manifest.move_time_ms.map(|ms| ("move_time_ms".to_owned(), ms));
                manifest.engines.iter_mut().for_each(|engine| engine.limits.extend(limit.clone()));
                manifest.records = records::chosen(manifest.kind()?, &[])?;
            }
            if manifest.kind()? == GameKind::Gdl {
                let sheet = Rulesheet::read(folder)?;
                let fits = manifest.rules == Some(sheet.fingerprint())
                    && manifest.roles == sheet.rules.roles();
                ensure!(fits, "the rules in {} are no longer the match's", manifest.setup);
                manifest.sheet = Some(sheet);
            }
            anyhow::Ok(manifest)
        };
        parse().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn kind(&self) -> anyhow::Result<GameKind> {
        GameKind::parse(&self.game).map_err(anyhow::Error::msg)
    }

    pub fn check(&self) -> anyhow::Result<()> {
        let engines = self.engines.len();
        ensure!((2..=MAX_ENGINES).contains(&engines), "a match has 2 to {MAX_ENGINES} engines");
        let most = MAX_GAMES / self.schedule().pairings.len() as u32;
        ensure!((1..=most).contains(&self.games), "games is 1 to {most}");
        ensure!(self.sprt.is_none() || engines == 2, "sprt compares two engines, not {engines}");
        let is_sound = |spsa: &Spsa| {
            engines == 2 && spsa.round_pairs > 0 && spsa.parameters.iter().all(|it| it.min < it.max)
        };
        ensure!(self.tuning.as_ref().is_none_or(is_sound), "its tuning is not valid");
        let mut before = Stage::default();
        for &stage in &self.stages {
            let grows = before.pairings < stage.pairings && before.rounds <= stage.rounds;
            let fits = (stage.pairings as usize) < engines - 1 && stage.rounds <= self.games / 2;
            ensure!(grows && fits && self.format == Format::Gauntlet, "its stages are not valid");
            before = stage;
        }
        ensure!(self.anchor.is_none_or(|(engine, _)| engine < engines), "its anchor is no engine");
        self.kind().map(drop)
    }

    pub fn schedule(&self) -> Schedule {
        let seats = if self.roles.is_empty() { 2 } else { self.roles.len() };
        Schedule::new(self.format, self.engines.len(), self.games, seats, &self.stages)
    }

    /// [Scans](journal::scan) a journal, whose games must all be of this match.
    pub fn scan(
        &self,
        path: &Path,
        mut visit: impl FnMut(FinishedGame, Range<u64>) -> anyhow::Result<()>,
    ) -> anyhow::Result<u64> {
        let schedule = self.schedule();
        journal::scan(path, VERSION, |entry: FinishedGame, bytes| {
            let is_scheduled = schedule.ids().contains(&entry.id)
                && (entry.seated(schedule.game(entry.id).engines).iter())
                    .map(|&engine| self.name(engine))
                    .eq(entry.names())
                && entry.game == self.game
                && entry.goals.len() == self.roles.len()
                && entry.goals.iter().all(|&goal| goal <= 100);
            ensure!(is_scheduled, "game {} is not of this match", entry.id);
            visit(entry, bytes)
        })
    }

    /// Reads `ENGINE=ELO`.
    pub fn set_anchor(&mut self, text: &str) -> anyhow::Result<()> {
        let parts = text
            .rsplit_once('=')
            .and_then(|(name, elo)| Some((name.trim(), elo.trim().parse::<f64>().ok()?)));
        let (name, elo) = parts
            .filter(|it| it.1.abs() <= 1e6)
            .context("anchor: expected ENGINE=ELO, such as 2=1500")?;
        let names = self.engines.iter().map(|engine| &engine.name);
        let by_number =
            || name.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < self.engines.len());
        let engine = names.clone().position(|other| other == name).or_else(by_number);
        let engine = engine
            .with_context(|| format!("anchor: {}", suggest::unknown("engine", name, names)))?;
        self.anchor = Some((engine, elo));
        Ok(())
    }

    /// This match with the engines that `later` has beyond it, if it is a gauntlet that they can join.
    pub fn joined_by(&self, later: &Self) -> Option<Self> {
        let (count, games) = (self.engines.len(), self.games);
        let is_gauntlet =
            later.format == Format::Gauntlet && (count == 2 || self.format == later.format);
        let newcomers = later
            .engines
            .get(count..)
            .filter(|it| !it.is_empty() && is_gauntlet && games % 2 == 0)?;
        let stage = Stage { pairings: count as u32 - 1, rounds: games / 2 };
        let (engines, stages) =
            ([&self.engines, newcomers].concat(), [&self.stages[..], &[stage]].concat());
        Some(Self { engines, stages, format: later.format, ..self.clone() })
    }

    pub fn name(&self, engine: usize) -> &str {
        &self.engines[engine].name
    }

    /// Takes over the greater number of games of `later`, and the openings that it made for them.
    pub fn grow_to(&mut self, later: &Self) -> anyhow::Result<()> {
        // More games must not change who plays the games so far.
        let can_grow = self.games.is_multiple_of(2) || self.engines.len() == 2;
        ensure!(can_grow, "a tournament of an odd number of games cannot grow");
        if self.lacks_made_openings(later.games)
            && later.made_openings.starts_with(&self.made_openings)
        {
            self.made_openings.clone_from(&later.made_openings);
            self.openings.clone_from(&later.openings);
        }
        self.games = later.games;
        Ok(())
    }

    /// Whether it made an opening for each of its rounds, and would need more for `games` games.
    pub fn lacks_made_openings(&self, games: u32) -> bool {
        let rounds = self.games.div_ceil(2);
        self.made_openings.len() == rounds as usize && rounds < games.div_ceil(2)
    }

    /// Orders manifests of one match by how much they record.
    pub fn detail(&self) -> (u32, bool, bool) {
        let has_code = self.engines.iter().any(|engine| !engine.plugins.is_empty());
        (self.version, self.engines.iter().all(|engine| engine.files.is_some()), has_code)
    }

    /// The first file that an engine of both uses, and that is not the same.
    fn changed_file(&self, other: &Self) -> Option<String> {
        self.engines.iter().zip(&other.engines).find_map(|(ours, theirs)| {
            let (before, now) = (ours.files.as_ref()?, theirs.files.as_ref()?);
            let is_changed = |&(name, sum): &(&String, &String)| {
                now.get(name).or(theirs.plugins.get(name)).is_some_and(|it| it != sum)
            };
            let (name, _) = before.iter().chain(&ours.plugins).find(is_changed)?;
            let kind = if name.starts_with('[') { "table" } else { "file" };
            (ours.spec == theirs.spec)
                .then(|| format!("the {kind} {name} of {} has changed", ours.name))
        })
    }

    /// The first way in which `other` would give other games, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let is_old = self.version.min(other.version) == 1;
        let pairs = self.engines.iter().zip(&other.engines);
        let moved = Vec::from_iter(pairs.map(|(ours, theirs)| ours.has_moved_to(theirs)));
        let [ours, theirs] = [self, other].map(|manifest| {
            let mut manifest =
                Self { version: 0, records: Vec::new(), anchor: None, ..manifest.clone() };
            if !(self.detail().1 && other.detail().1) {
                manifest.engines.iter_mut().for_each(|engine| engine.files = None);
            }
            for (engine, &has_moved) in manifest.engines.iter_mut().zip(&moved) {
                engine.dir.take_if(|_| has_moved);
            }
            // A file that only one has is no difference until a file that both have makes use of it.
            manifest.engines.iter_mut().for_each(|engine| engine.plugins.clear());
            // Version 1 did not record these.
            for engine in manifest.engines.iter_mut().filter(|_| is_old) {
                engine.limits.remove("time_margin_ms");
                engine.options.retain(|_, _| engine.spec.starts_with(OUTSIDE));
            }
            json!(manifest)
        });
        self.changed_file(other).or_else(|| settings::difference("", &ours, &theirs))
    }
}
