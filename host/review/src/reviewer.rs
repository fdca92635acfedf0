//! Has a game's positions searched: all of them quickly, and then the suspect ones for longer.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use anyhow::anyhow;
use indicatif::{ProgressBar, ProgressStyle};
use kiban_analysis::{Analyst, Pool};
use kiban_base::details::Details;
use kiban_base::games::{BoardArgs, GameKind, referee};
use kiban_base::note;
use kiban_game::Player;
use kiban_game::threads::cores;
use kiban_matches::engine_identity;
use kiban_records::GameTree;
use kiban_runtime::config::{Config, chain_name};
use kiban_runtime::engine::Engine;
use kiban_runtime::plugins::{Ability, Algorithm};
use kiban_sdk::{Position, Problem};

use crate::examine::{Effort, find_defence, prove, search};
use crate::judge::Evidence;
use crate::outlook::{Outlook, Proof, fill_unscored};
use crate::review::{Review, Verdict};

/// A position is given with all the moves before it, so the work grows as their square.
const MAX_MOVES: usize = 2000;
/// The share of the mean effort that the first look gets, and the most that the second does.
const FIRST_LOOK: f64 = 0.3;
const SECOND_LOOK: f64 = 3.0;
/// How far from the end of a proved win its plan is looked for, in plies, until one is found.
const PLAN_PLIES: [usize; 4] = [usize::MAX, 9, 5, 3];
/// The share of the mean time that a first try at a proof gets.
const FIRST_PROOF: f64 = 0.25;
/// The positions that one engine takes in a row. It goes backwards, so that its table already holds
/// what the game's move led to.
const RUN: usize = 4;
/// Every core has an engine of its own, so each gets less memory than a player.
const HASH_MB: &str = "64";
/// A player is taken to give no scores once so many positions have had none.
const MOST_UNSCORED: usize = 12;
const LOG_EVERY: Duration = Duration::from_secs(10);

pub struct Reviewer {
    config: Config,
    effort: Effort,
    pools: BTreeMap<GameKind, Pool>,
    methods: BTreeMap<GameKind, String>,
}

/// Tells a player that gives no scores from one that leaves a few out.
#[derive(Default)]
struct Scores {
    has_any: AtomicBool,
    missing: AtomicUsize,
}

impl Scores {
    /// Fails once the `most` positions have had no score, unless another has had one.
    fn note(&self, outlook: &Outlook, most: usize) -> Result<(), String> {
        let has_any = self.has_any.fetch_or(!outlook.is_unscored, Relaxed) || !outlook.is_unscored;
        if has_any || self.missing.fetch_add(1, Relaxed) + 1 < most {
            return Ok(());
        }
        Err("the player reports no score for its moves".into())
    }
}

/// One game in hand.
struct Study<'a> {
    pool: &'a Pool,
    game: GameKind,
    positions: Arc<[Position]>,
    /// Each move, without a colour.
    played: Vec<String>,
    bar: ProgressBar,
    id: &'a str,
}

impl Reviewer {
    pub fn new(mut config: Config, effort: Effort) -> Self {
        if !config.is_set("hash_mb") {
            let _ = config.offer("hash_mb", HASH_MB);
        }
        Self { config, effort, pools: BTreeMap::new(), methods: BTreeMap::new() }
    }

    /// The setup that has the rule for a record which names none.
    pub fn usual_setup(&self, game: GameKind, rule: Option<&str>) -> Result<String, String> {
        let rule = match game {
            GameKind::Go => Some(rule.map_or(self.config.go_rule.json(), Into::into)),
            GameKind::Renju => rule.map(Into::into),
            _ => None,
        };
        let start = game.start(&BoardArgs { rule, ..BoardArgs::default() });
        start.map(|start| start.setup).map_err(|cause| format!("--rule: {cause}"))
    }

    /// All that a review depends on beside the game, so that a folder resumes only the same work.
    pub fn method(&mut self, game: GameKind) -> anyhow::Result<&str> {
        if !self.methods.contains_key(&game) {
            self.check_players(game).map_err(|cause| anyhow!(cause))?;
            let mut engine = Engine::new(self.config.clone(), game);
            engine.config.named =
                [self.config.chosen(game, Ability::Play), self.provers(game)].concat();
            let names = chain_name(&engine.config.named);
            let (identity, version) = (engine_identity(&mut engine)?, env!("CARGO_PKG_VERSION"));
            self.methods.insert(game, format!("{version} {:?} {names} {identity:?}", self.effort));
        }
        Ok(&self.methods[&game])
    }

    fn check_players(&self, game: GameKind) -> Result<(), String> {
        self.config.check_named(game, &[Ability::Play]).map_err(|it| format!("--algorithm: {it}"))
    }

    /// Go's solver takes a corner for its problem, and proves nothing about a game.
    fn provers(&self, game: GameKind) -> &[&'static Algorithm] {
        if game == GameKind::Go { &[] } else { self.config.chosen(game, Ability::Solve) }
    }

    /// Starts the engines of `game`, unless they run already.
    pub fn start(&mut self, game: GameKind) -> Result<(), String> {
        if !self.pools.contains_key(&game) {
            self.check_players(game)?;
            let players = self.config.chosen(game, Ability::Play).iter();
            let threads =
                players.filter_map(|&it| self.config.value(it, it.option("threads")?).parse().ok());
            let size = (cores() / threads.fold(1, usize::max)).max(1);
            let solvers = self.provers(game);
            self.pools
                .insert(game, Pool::new(&Engine::new(self.config.clone(), game), solvers, size)?);
        }
        Ok(())
    }

    /// Reviews a game whose engines have been started.
    pub fn review(&self, id: &str, game: GameKind, tree: &GameTree) -> Result<Review, String> {
        let history = tree.moves();
        if history.len() > MAX_MOVES {
            return Err(format!("it has {} moves, and the limit is {MAX_MOVES}", history.len()));
        }
        let nodes = tree.main_line().into_iter().skip(1);
        let (mut movers, played): (Vec<Player>, Vec<String>) =
            nodes.filter_map(|it| tree[it].mv.clone()).unzip();
        movers.extend(movers.last().map(|last| last.opponent()));
        let position = |(at, role)| game.position(tree.setup.clone(), history[..at].to_vec(), role);
        let positions: Arc<[Position]> = movers.into_iter().enumerate().map(position).collect();
        let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len} {elapsed}");
        let bar =
            ProgressBar::new(0).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let study = Study { pool: &self.pools[&game], game, positions, played, bar, id };

        let outlooks = self.outlooks(&study)?;
        let evidence = study.evidence(&outlooks);
        let mut moves = Vec::from_iter((0..study.played.len()).map(|at| evidence.verdict(at)));
        self.name_plans(&study, &mut moves)?;
        let [black, white] = tree.players.clone();
        // The board of Go still has its dead stones.
        let end = study.positions.last().filter(|_| game != GameKind::Go);
        let outcome = end.and_then(|end| referee(end).ok()?.result());
        let winner = tree.winner.or(outcome.and_then(|it| it.winner));
        let is_perpetual_check = outcome
            .is_some_and(|it| it.reason == kiban_shogi::PERPETUAL_CHECK && it.winner == winner);
        let owners = outlooks.iter().filter(|_| game == GameKind::Go).map(|it| it.owners.clone());
        Ok(Review {
            id: id.into(),
            game: game.name().into(),
            black,
            white,
            date: tree.date.clone(),
            winner: winner.map(|winner| winner.to_string().to_lowercase()),
            ends_in_foul: tree.ends_in_foul || is_perpetual_check,
            setup: tree.setup.clone(),
            moves_left_out: tree.moves_before_start(),
            start: evidence.values(0, Player::BLACK),
            moves,
            history,
            last_chance: evidence.last_chance(),
            owners: owners.collect(),
        })
    }

    fn outlooks(&self, study: &Study) -> Result<Vec<Outlook>, String> {
        let (effort, count) = (self.effort, study.positions.len());
        let solvers = self.provers(study.game).to_vec();
        let scores = Arc::new(Scores::default());
        let look = |shares: [f64; 2], known: Vec<Proof>| {
            let (solvers, scores) = (solvers.clone(), scores.clone());
            move |analyst: &mut Analyst, position: &Position| {
                let at = position.moves.len();
                if let Some(end) = Outlook::at_end(position, at + 1 == count) {
                    return Ok(end);
                }
                let mut outlook = search(analyst, position, &[], effort, shares[0])?;
                scores.note(&outlook, MOST_UNSCORED.min(count - 1))?;
                outlook.proof = known.get(at).cloned().unwrap_or_default();
                if outlook.proof == Proof::Unknown && !solvers.is_empty() {
                    // Where the search sees a win, a proof is worth more time.
                    let share = if outlook.win_rate > 0.9 { 4.0 * shares[1] } else { shares[1] };
                    outlook.proof =
                        prove(analyst, &solvers, position.clone(), effort.proof_budget(share));
                }
                Ok(outlook)
            }
        };
        let first_look = look([FIRST_LOOK, FIRST_PROOF], Vec::new());
        let first = study.each("first look", (0..count).collect(), first_look)?;
        let mut outlooks = Vec::from_iter(first.into_values());
        fill_unscored(&mut outlooks, &study.positions);

        // A closer look changes the neighbours' losses too, so it takes a second round.
        let (mut effort_left, mut done) =
            ((1.0 - FIRST_LOOK) * count as f64, BTreeSet::<usize>::new());
        for part in [0.8, 1.0] {
            let evidence = study.evidence(&outlooks);
            let mut suspects =
                Vec::from_iter((0..count - 1).map(|at| (evidence.suspicion(at), at)));
            suspects.retain(|&(suspicion, _)| suspicion >= 1.0);
            suspects.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut places = BTreeSet::new();
            for (_, at) in suspects {
                if (places.len() as f64) < part * effort_left {
                    places.extend([at, at + 1].into_iter().filter(|it| !done.contains(it)));
                }
            }
            let share = (part * effort_left / places.len() as f64).clamp(FIRST_LOOK, SECOND_LOOK);
            effort_left -= share * places.len() as f64;
            done.extend(&places);
            let known = outlooks.iter().map(|it| it.proof.clone()).collect();
            let closer_look = look([share, 2.0 * FIRST_PROOF], known);
            for (at, outlook) in study.each("closer look", places, closer_look)? {
                outlooks[at] = outlook;
            }
            fill_unscored(&mut outlooks, &study.positions);
        }

        let evidence = study.evidence(&outlooks);
        let places = (0..count).filter(|&at| evidence.needs_defence(at)).collect();
        let known = outlooks.clone();
        let defend = move |analyst: &mut Analyst, position: &Position| {
            let outlook = known[position.moves.len()].clone();
            Ok(find_defence(analyst, &solvers, position, outlook, effort))
        };
        for (at, outlook) in study.each("defences", places, defend)? {
            outlooks[at] = outlook;
        }
        Ok(outlooks)
    }

    /// Asks the players that also solve, as `plans` does, what each proved win is called.
    fn name_plans(&self, study: &Study, moves: &mut [Verdict]) -> Result<(), String> {
        let (game, solvers) = (study.game, self.provers(study.game));
        let is_other = |it: &&Algorithm| {
            it.can(Ability::Solve, game) && solvers.iter().all(|known| known.name != it.name)
        };
        let namers = Vec::from_iter(
            self.config.chosen(game, Ability::Play).iter().copied().filter(is_other),
        );
        // A verdict's proved win, and the position that it starts from.
        let win = |it: &Verdict| match (&it.missed_win, &it.allowed_win) {
            (Some(line), _) => Some((it.ply - 1, line.clone())),
            (None, allowed) => Some((it.ply, allowed.clone()?)),
        };
        let lines =
            BTreeMap::from_iter(moves.iter().filter_map(win).filter(|_| !namers.is_empty()));
        let (places, budget) = (lines.keys().copied().collect(), self.effort.proof_budget(1.0));
        let titles = study.each("plans", places, move |analyst, position| {
            let line = &lines[&position.moves.len()];
            // A long win is more than one plan, and is named after the one that finishes it.
            let mut starts =
                PLAN_PLIES.map(|left| line.len().saturating_sub(left) / 2 * 2).to_vec();
            starts.dedup();
            Ok(starts.into_iter().find_map(|start| {
                let (mut later, mut problem) = (position.clone(), Problem::default());
                later.moves.extend_from_slice(&line[..start]);
                problem.details = true;
                Details::of(&analyst.solve(&namers, later, problem, budget).ok()?).title
            }))
        })?;
        for verdict in moves {
            verdict.plan = win(verdict).and_then(|(at, _)| titles.get(&at)?.clone());
        }
        Ok(())
    }
}

impl Study<'_> {
    fn evidence<'a>(&'a self, outlooks: &'a [Outlook]) -> Evidence<'a> {
        Evidence { game: self.game, positions: &self.positions, outlooks, played: &self.played }
    }

    /// What `work` gives for each of the positions at `places`.
    fn each<T: Send + 'static>(
        &self,
        stage: &str,
        places: BTreeSet<usize>,
        work: impl Fn(&mut Analyst, &Position) -> Result<T, String> + Send + Sync + 'static,
    ) -> Result<BTreeMap<usize, T>, String> {
        let (work, (sender, results)) = (Arc::new(work), crossbeam_channel::unbounded());
        let submit = |run: &[usize]| {
            let (work, sender, positions, run) =
                (work.clone(), sender.clone(), self.positions.clone(), run.to_vec());
            self.pool.submit(0, move |analyst| {
                let Some(analyst) = analyst else { return };
                // Once nobody listens, the rest of the run is left out.
                let _ = run.into_iter().rev().try_for_each(|at| {
                    sender.send((at, work(analyst, &positions[at]))).map_err(drop)
                });
            })
        };
        let places = Vec::from_iter(places);
        let run = RUN.min(places.len().div_ceil(4 * cores())).max(1);
        let tickets = Vec::from_iter(places.rchunks(run).map(submit));
        drop(sender);
        self.bar.set_message(format!("{}: {stage}", self.id));
        self.bar.inc_length(places.len() as u64);
        let (mut all, mut logged) = (BTreeMap::new(), Instant::now());
        for (at, result) in results {
            all.insert(at, result.inspect_err(|_| self.pool.cancel(&tickets))?);
            self.bar.inc(1);
            if self.bar.is_hidden() && logged.elapsed() >= LOG_EVERY {
                logged = Instant::now();
                note!("{}: {stage}: {} of {}", self.id, all.len(), places.len());
            }
        }
        if all.len() == places.len() { Ok(all) } else { Err("an engine's thread died".into()) }
    }
}
