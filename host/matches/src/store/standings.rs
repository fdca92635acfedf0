//! The results so far. They take a few dozen bytes for each game, and do not depend on the order in
//! which the games ended.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

use kiban_game::Player;

use super::finished_game::FinishedGame;
use super::manifest::MatchManifest;
use crate::schedule::Schedule;
use crate::stats::{Parameter, Pentanomial, Ratings, Sprt, Spsa, Tally};

/// A test that has no limit of the user's gives up after so many repeated pairs in a row.
const STALE_PAIRS: u32 = 100;

/// The results of a pairing's first engine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Results {
    pub tally: Tally,
    pub pairs: Pentanomial,
}

impl Results {
    /// The likelihood that the first engine is the stronger: by pairs, once there is one.
    pub fn superiority(self) -> f64 {
        self.pairs.superiority().unwrap_or_else(|| self.tally.superiority())
    }
}

/// What is known of one engine apart from its wins and losses.
#[derive(Clone, Copy, Debug, Default)]
pub struct EngineStats {
    /// The games that it lost on time, by an illegal move or by forfeit.
    pub faults: u32,
    goals: u64,
    seats: u64,
    /// The moves that it chose, and the time that they took.
    pub moves: u64,
    time_ms: u64,
}

impl EngineStats {
    pub fn mean_time_ms(self) -> Option<f64> {
        (self.moves > 0).then(|| self.time_ms as f64 / self.moves as f64)
    }

    /// `None` unless it has played a GDL game.
    pub fn mean_goal(self) -> Option<f64> {
        (self.seats > 0).then(|| self.goals as f64 / self.seats as f64)
    }
}

/// A sequential test. It takes the pairs in the order of their ids: short games would otherwise
/// count first, and the verdict would depend on the machines. It skips a pair with a repeated game.
#[derive(Clone, Copy, Debug)]
pub struct SprtState {
    pub sprt: Sprt,
    pub pairs: Pentanomial,
    pub llr: f64,
    /// The pair to take next, and how many were skipped just before it.
    next: u32,
    skipped: u32,
    /// Whether the user left the number of games open.
    is_open: bool,
}

impl SprtState {
    /// Whether it has ended because the engines play nothing new.
    pub fn is_stale(self) -> bool {
        self.is_open && self.skipped >= STALE_PAIRS
    }

    fn is_over(self) -> bool {
        self.is_stale() || self.sprt.verdict(self.llr).is_some()
    }
}

/// A tuning. A round counts once all of its games are played.
#[derive(Clone, Debug)]
pub struct SpsaState {
    pub spsa: Spsa,
    /// The values at the start and after each round.
    pub path: Vec<Vec<f64>>,
}

impl SpsaState {
    /// The pairs of the round that is being played, which may reach beyond the schedule.
    pub fn round(&self) -> Range<u32> {
        let first = (self.path.len() as u32 - 1).saturating_mul(self.spsa.round_pairs);
        first..first.saturating_add(self.spsa.round_pairs)
    }

    /// The values around which that round is played.
    pub fn centre(&self) -> &[f64] {
        &self.path[self.path.len() - 1]
    }

    /// Each parameter with the best estimate so far.
    pub fn tuned(&self) -> Vec<(&Parameter, f64)> {
        self.spsa.parameters.iter().zip(self.spsa.result(&self.path)).collect()
    }
}

pub struct Standings {
    pub schedule: Schedule,
    /// By id: the half points of the pairing's first engine, or in a game for one, the goal.
    marks: Vec<Option<u8>>,
    pub played: u32,
    /// By pairing.
    pub results: Vec<Results>,
    /// By engine.
    pub engines: Vec<EngineStats>,
    pub test: Option<SprtState>,
    pub tuning: Option<SpsaState>,
    /// Black's results, or the first role's in a game of two.
    pub black: Tally,
    /// By its digest, the lowest id of each game that was played out.
    first_ids: HashMap<u64, u32>,
    /// The pairs with a game that repeats one with a lower id.
    repeating_pairs: HashSet<u32>,
    /// The games that repeat another move for move, or mirror it, and so say nothing new.
    pub repeated: u32,
    /// The engine whose rating is given, and that rating.
    anchor: Option<(usize, f64)>,
}

impl Standings {
    pub fn new(manifest: &MatchManifest) -> Self {
        let schedule = manifest.schedule();
        Self {
            marks: Vec::new(),
            played: 0,
            results: vec![Results::default(); schedule.pairings.len()],
            engines: vec![EngineStats::default(); manifest.engines.len()],
            test: manifest.sprt.map(|sprt| SprtState {
                sprt,
                pairs: Pentanomial::default(),
                llr: 0.0,
                next: 0,
                skipped: 0,
                is_open: manifest.games == Sprt::OPEN_GAMES,
            }),
            tuning: manifest
                .tuning
                .clone()
                .map(|spsa| SpsaState { path: vec![spsa.start()], spsa }),
            black: Tally::default(),
            first_ids: HashMap::new(),
            repeating_pairs: HashSet::new(),
            repeated: 0,
            anchor: manifest.anchor,
            schedule,
        }
    }

    fn mark(&self, id: u32) -> Option<u8> {
        self.marks.get(id as usize).copied().flatten()
    }

    pub fn has(&self, id: u32) -> bool {
        self.mark(id).is_some()
    }

    /// The ids of the games that are still to be played.
    pub fn missing(&self) -> impl Iterator<Item = u32> + use<> {
        let marks = self.marks.clone();
        let ids = self.schedule.ids().take(if self.is_test_over() { 0 } else { usize::MAX });
        ids.filter(move |&id| marks.get(id as usize).is_none_or(Option::is_none))
    }

    pub fn is_test_over(&self) -> bool {
        self.test.is_some_and(SprtState::is_over)
    }

    /// Notes a game that is about to be counted, and says whether it was played before. Of two equal
    /// games, the repetition is the one with the higher id, whichever ended first.
    fn note_repetition(&mut self, entry: &FinishedGame) -> bool {
        let first = self.first_ids.entry(entry.symmetric_digest()).or_insert(entry.id);
        if *first == entry.id {
            return false;
        }
        let later = self.schedule.game(entry.id.max(*first));
        *first = entry.id.min(*first);
        self.repeated += 1;
        if later.partner.is_some() && self.repeating_pairs.insert(later.pair) {
            self.results[later.pairing].pairs.repeats +=
                u32::from(self.kind_of_pair(later.pair).is_some());
        }
        true
    }

    /// Counts a game, unless it is counted already.
    pub fn add(&mut self, entry: &FinishedGame) -> bool {
        if self.has(entry.id) {
            return false;
        }
        let is_repeat = !entry.is_fault() && self.note_repetition(entry);
        let mut scheduled = self.schedule.game(entry.id);
        scheduled.engines = entry.seated(scheduled.engines);
        let pairing = self.schedule.pairings[scheduled.pairing];
        let leads = scheduled.engines[0] == pairing[0];
        let result = entry.first_seat_result().map(|at| if leads { at } else { at.reverse() });
        self.marks.resize(self.marks.len().max(entry.id as usize + 1), None);
        self.marks[entry.id as usize] = Some(result.map_or_else(|| entry.goals[0], half_points));
        self.played += 1;
        if self.schedule.seats == 2 {
            self.black.add(entry.winner().map(|winner| winner == Player::BLACK));
        }

        for (&engine, &goal) in scheduled.engines.iter().zip(&entry.goals) {
            self.engines[engine].goals += u64::from(goal);
            self.engines[engine].seats += 1;
        }
        for (&engine, (moves, time_ms)) in scheduled.engines.iter().zip(entry.time_use()) {
            let stats = &mut self.engines[engine];
            (stats.moves, stats.time_ms) =
                (stats.moves + moves, stats.time_ms.saturating_add(time_ms));
        }
        let loser = result.map_or(scheduled.engines[0], |at| pairing[usize::from(at.is_gt())]);
        self.engines[loser].faults += u32::from(entry.is_fault());

        let kind = scheduled.partner.and_then(|_| self.kind_of_pair(scheduled.pair));
        let results = &mut self.results[scheduled.pairing];
        // In a game for one, the two games of a pair make one result.
        if let Some(result) = result.or(kind.map(|kind| kind.cmp(&2))) {
            results.tally.add(result.is_ne().then_some(result.is_gt()));
        }
        if let Some(kind) = kind {
            results.pairs.counts[kind] += 1;
            results.pairs.repeats += u32::from(self.repeating_pairs.contains(&scheduled.pair));
        }
        match self.schedule.seats {
            1 => results.tally.repeats = results.pairs.repeats,
            _ => results.tally.repeats += u32::from(is_repeat),
        }
        if kind.is_some() {
            self.advance_sprt();
            self.advance_tuning();
        }
        true
    }

    /// The half points that a finished pair of games gave its first engine.
    fn kind_of_pair(&self, pair: u32) -> Option<usize> {
        let (first, second) = (self.mark(2 * pair + 1)?, self.mark(2 * pair + 2)?);
        let is_for_one = self.schedule.seats == 1;
        Some(if is_for_one { 2 * half_points(first.cmp(&second)) } else { first + second }.into())
    }

    fn advance_sprt(&mut self) {
        while let Some(mut test) = self.test.filter(|test| !test.is_over())
            && let Some(kind) = self.kind_of_pair(test.next)
        {
            if self.repeating_pairs.contains(&test.next) {
                test.skipped += 1;
            } else {
                test.pairs.counts[kind] += 1;
                (test.llr, test.skipped) = (test.sprt.llr(test.pairs), 0);
            }
            self.test = Some(SprtState { next: test.next + 1, ..test });
        }
    }

    fn advance_tuning(&mut self) {
        while let Some(state) = &self.tuning {
            let pairs = state.round().take_while(|&pair| pair < self.schedule.total() / 2);
            let lead = |pair| Some((pair, self.kind_of_pair(pair)? as f64 / 2.0 - 1.0));
            let results = pairs.map(lead).collect::<Option<Vec<_>>>();
            let Some(results) = results.filter(|results| !results.is_empty()) else { return };
            let next = state.spsa.advance(state.centre(), &results);
            if let Some(state) = &mut self.tuning {
                state.path.push(next);
            }
        }
    }

    /// The highest id that can be played now. A tuning's later games wait for this round's result.
    pub fn last_playable(&self) -> u32 {
        self.tuning.as_ref().map_or(u32::MAX, |state| state.round().end.saturating_mul(2))
    }

    /// The engines of each pairing, with the first one's results.
    pub fn pairings(&self) -> impl Iterator<Item = ([usize; 2], Results)> {
        self.schedule.pairings.iter().copied().zip(self.results.iter().copied())
    }

    /// An engine's results against all others.
    pub fn total(&self, engine: usize) -> Tally {
        let own = self.pairings().filter(|(pairing, _)| pairing.contains(&engine));
        own.map(|([a, _], it)| if a == engine { it.tally } else { it.tally.reversed() }).sum()
    }

    /// The likelihood that engine `a` is stronger than `b`, if they have met.
    pub fn superiority(&self, a: usize, b: usize) -> Option<f64> {
        let (_, results) = self.pairings().find(|&(pairing, _)| pairing == [a.min(b), a.max(b)])?;
        let first = (results.tally.games() > 0.0).then(|| results.superiority())?;
        Some(if a < b { first } else { 1.0 - first })
    }

    pub fn ratings(&self) -> Ratings {
        let tallies = Vec::from_iter(self.pairings().map(|(pairing, it)| (pairing, it.tally)));
        let ratings = Ratings::fit(self.engines.len(), &tallies);
        self.anchor.iter().fold(ratings, |ratings, &(engine, elo)| ratings.anchored(engine, elo))
    }
}

fn half_points(result: Ordering) -> u8 {
    (result as i8 + 1) as u8
}
