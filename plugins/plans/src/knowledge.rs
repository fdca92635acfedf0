//! The learned plans and constraints, and their file.

use std::ops::Index;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use kiban_game::memory;
use kiban_game::store::Format;
use kiban_renju::{Board, Point};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::plan::PlanId;
use crate::trie::PlanTrie;
use crate::{BasicPlan, Constraints, Plan, PlanInstance};

pub(crate) const FORMAT: Format = Format { kind: "plans-knowledge", version: 1 };
/// About what a plan takes in memory, with its part of the index and the trie.
pub(crate) const PLAN_BYTES: usize = 2048;
const BUILT_IN: &[u8] = include_bytes!("../models/renju.plans");

/// A plan, and what is known of it.
#[derive(Clone, Debug)]
pub struct Entry {
    /// The plan.
    pub plan: Arc<Plan>,
    /// The instance from which it was first learned.
    pub example: PlanInstance,
    /// The games that it has been found in.
    pub count: u32,
}

/// All that has been learned.
#[derive(Clone, Debug, Default)]
pub struct Knowledge {
    entries: Vec<Entry>,
    ids: FxHashMap<Arc<Plan>, PlanId>,
    trie: PlanTrie,
    /// From lost games.
    pub constraints: Constraints,
    /// The games that it has learned from.
    pub games: u64,
}

/// A plan is stored as its example, and generalised again when it is read.
#[derive(Serialize, Deserialize)]
struct StoredPlan {
    /// Column, row and the depth of the threat.
    flow: Vec<[u8; 3]>,
    /// Column, row, the empty points with the direction above them, and the step.
    basics: Vec<[u8; 4]>,
    ends_in_foul: bool,
    count: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    games: u64,
    plans: Vec<StoredPlan>,
    constraints: Constraints,
}

impl Index<PlanId> for Knowledge {
    type Output = Entry;

    fn index(&self, id: PlanId) -> &Entry {
        &self.entries[id as usize]
    }
}

impl Knowledge {
    /// By id.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub(crate) fn trie(&self) -> &PlanTrie {
        &self.trie
    }

    /// Generalises `instance` and adds the plan, or counts it again. `None` if it is too large.
    pub fn add(&mut self, instance: &PlanInstance, count: u32) -> Option<PlanId> {
        let (plan, next) = (Plan::of(instance)?, self.entries.len() as PlanId);
        let id = self.ids.get(&plan).copied().unwrap_or(next);
        if id == next {
            let plan = Arc::new(plan);
            self.trie.add(id, &plan);
            self.ids.insert(plan.clone(), id);
            self.entries.push(Entry { plan, example: instance.clone(), count: 0 });
        }
        self.entries[id as usize].count = self[id].count.saturating_add(count);
        Some(id)
    }

    /// The plan of `instance`, if it is known.
    pub fn id_of(&self, instance: &PlanInstance) -> Option<PlanId> {
        self.ids.get(&Plan::of(instance)?).copied()
    }

    /// Chooses whether plans share the matches of their sub-plans. Only speed depends on it.
    pub fn set_sharing(&mut self, shares: bool) {
        if shares != self.trie.shares {
            self.trie = PlanTrie::default();
            self.trie.shares = shares;
            self.entries.iter().zip(0..).for_each(|(entry, id)| self.trie.add(id, &entry.plan));
        }
    }

    /// Only the plans that are `wanted`, numbered afresh, and the constraints among them.
    pub fn filtered(&self, wanted: impl Fn(&Entry) -> bool) -> Self {
        let mut kept = Self { games: self.games, ..Self::default() };
        let keep = |entry: &Entry| {
            if wanted(entry) { kept.add(&entry.example, entry.count) } else { None }
        };
        let ids: Vec<Option<PlanId>> = self.entries.iter().map(keep).collect();
        Self { constraints: self.constraints.renumbered(&ids), ..kept }
    }

    /// What ships with the plugin.
    pub fn built_in() -> Result<Arc<Self>, String> {
        // A manager can make the host start afresh within a move's time, so it is read only once.
        static READ: LazyLock<Result<Arc<Knowledge>, String>> =
            LazyLock::new(|| Knowledge::unpack(BUILT_IN).map(Arc::new));
        READ.clone()
    }

    /// Reads the bytes of a file.
    pub fn unpack(bytes: &[u8]) -> Result<Self, String> {
        Self::restore(FORMAT.unpack(bytes)?)
    }

    /// Reads a file.
    pub fn load(path: &Path) -> Result<Self, String> {
        FORMAT.load_with(path, Self::restore)
    }

    fn restore(stored: Stored) -> Result<Self, String> {
        memory::require(stored.plans.len() * PLAN_BYTES, "its plans")?;
        let (mut knowledge, mut ids) =
            (Self { games: stored.games, ..Self::default() }, Vec::new());
        knowledge.ids.reserve(stored.plans.len());
        for plan in &stored.plans {
            let id = plan.instance().and_then(|instance| knowledge.add(&instance, plan.count));
            ids.push(Some(id.ok_or_else(|| format!("plan {} is malformed", ids.len() + 1))?));
        }
        Ok(Self { constraints: stored.constraints.renumbered(&ids), ..knowledge })
    }

    /// Writes a file, in one step.
    pub fn save(&self, path: &Path) -> Result<(), String> {
        FORMAT.save(path, &self.stored())
    }

    /// Writes a file, unless that would replace what was learned in play.
    pub fn save_trained(&self, path: &Path) -> Result<(), String> {
        FORMAT.save_trained(path, &self.stored())
    }

    fn stored(&self) -> Stored {
        let plans = self.entries.iter().map(StoredPlan::of).collect();
        Stored { games: self.games, plans, constraints: self.constraints.clone() }
    }
}

impl StoredPlan {
    fn of(Entry { example, count, .. }: &Entry) -> Self {
        let action = |(point, &threat): (&Point, &u8)| [point.x, point.y, threat];
        let basic =
            |it: &BasicPlan| [it.start.x, it.start.y, it.empties | it.direction << 5, it.step];
        Self {
            flow: example.flow.iter().zip(&example.threats).map(action).collect(),
            basics: example.basics.iter().map(basic).collect(),
            ends_in_foul: example.ends_in_foul,
            count: *count,
        }
    }

    fn instance(&self) -> Option<PlanInstance> {
        let basic = |&[x, y, bits, step]: &[u8; 4]| BasicPlan {
            start: Point { x, y },
            direction: bits >> 5 & 3,
            empties: bits & 31,
            step,
        };
        let (flow, threats) =
            self.flow.iter().map(|&[x, y, threat]| (Point { x, y }, threat)).unzip();
        let instance = PlanInstance {
            flow,
            threats,
            basics: self.basics.iter().map(basic).collect(),
            ends_in_foul: self.ends_in_foul,
        };
        let is_inside = |point: Point| Board::SIDES.end() > &point.x.max(point.y).into();
        let is_sound = |basic: &BasicPlan| {
            usize::from(basic.step) < instance.flow.len()
                && basic.empties != 0
                && basic.points().all(is_inside)
        };
        (instance.threats.last() == Some(&0) && instance.basics.iter().all(is_sound))
            .then_some(instance)
    }
}
