//! A board game's tree search: tree reuse, the use of time, and reports.

use std::time::Duration;

use kiban_game::{Game, Rng};
use kiban_sdk::{Choice, Line, Mode, Options, Position, Report, Result, Score, Search, Task};

use super::game_player::GamePlayer;
use crate::mcts::{Mcts, Proof, RunLimits, TreeView};
use crate::options::Setup;
use crate::{Policy, RootAdvice, Tuning};

/// The most lines in a report, unless the GUI asks for more.
const REPORTED_LINES: usize = 24;

/// RAVE does the exploring where it is on, so the games' own constants are too small without it.
const EXPLORATION_WITHOUT_RAVE: f32 = 0.3;

/// A win rate from fewer visits is no ground for resigning.
const RESIGN_VISITS: u32 = 100;

pub struct Searcher<G, P> {
    /// A change to it must go with a `configure`, which drops the old one's tree.
    pub policy: P,
    /// The tree's constants, before `setup` has had its say.
    pub tuning: Tuning,
    pub setup: Setup,
    mcts: Option<Mcts>,
    /// The position at the tree's root, if the tree can be reused.
    rooted: Option<(Position, G)>,
}

impl<G: Game, P: Policy<G>> Searcher<G, P> {
    pub fn new(policy: P) -> Self {
        Self { tuning: policy.tuning(), policy, setup: Setup::default(), mcts: None, rooted: None }
    }

    fn tuning(&self) -> Tuning {
        let mut tuning = self.tuning;
        if !self.setup.rave && tuning.rave > 0.0 {
            (tuning.rave, tuning.exploration) = (0.0, EXPLORATION_WITHOUT_RAVE);
        }
        Tuning { exploration: self.setup.exploration.unwrap_or(tuning.exploration), ..tuning }
    }
}

impl<G: Game, P: Policy<G>> GamePlayer for Searcher<G, P> {
    fn configure(&mut self, setup: Setup, _: &Options, _: &Task) -> Result<()> {
        let rng = Rng::from_option(setup.seed);
        match &mut self.mcts {
            Some(mcts) if setup.megabytes == self.setup.megabytes => mcts.rng = rng,
            mcts => {
                // The old tree goes first, so that the two need not fit in memory together.
                *mcts = None;
                *mcts = Some(Mcts::new(setup.megabytes, rng)?);
            }
        }
        (self.setup, self.rooted) = (setup, None);
        Ok(())
    }

    fn forget(&mut self) {
        self.rooted = None;
    }

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let (game, tuning): (G, _) = (position.game()?, self.tuning());
        let mcts = self.mcts.as_mut().ok_or("search before configure")?;

        // Let the game's conventions speak first.
        let mut excluded: Vec<G::Move> =
            request.excluded.iter().filter_map(|text| game.parse_move(text).ok()).collect();
        let should_hurry = || {
            let time = task.time();
            task.should_stop() || time.target.is_some_and(|target| 2 * time.elapsed > target)
        };
        match self.policy.advise(&game, request.cleanup, &should_hurry) {
            RootAdvice::Play(mv) if request.mode == Mode::Play && !excluded.contains(&mv) => {
                return Ok(Choice::play(game.move_text(mv)));
            }
            RootAdvice::Avoid(mv) => excluded.push(mv),
            _ => {}
        }

        // Reuse the tree, unless the root's moves are not the usual ones.
        let previous = self.rooted.take();
        if excluded.is_empty() {
            if previous.and_then(|previous| follow(mcts, previous, position)).is_none() {
                mcts.clear();
            }
            self.rooted = Some((position.clone(), game.clone()));
        } else {
            let moves = root_moves(&self.policy, &game, &excluded, &request.excluded);
            mcts.restart(&self.policy, &game, Some(moves));
        }

        // Search.
        let legal = game.move_list();
        let own_limit =
            if request.mode == Mode::Analyse { u64::MAX } else { self.setup.playouts(legal.len()) };
        let run = RunLimits {
            tuning,
            threads: self.setup.threads,
            playouts: request.playouts(task.time().limit.is_some()).unwrap_or(own_limit),
        };
        let enough = (self.setup.is_thrifty && request.mode == Mode::Play).then_some(run.playouts);
        let (next_report, next_review) = (request.report_every, Duration::ZERO);
        let mut manager = TimeManager { task, request, enough, next_report, next_review };
        let view = mcts.run(&self.policy, &game, run, |view| manager.keep_going::<G, P>(view));
        let report = report::<G, P>(&view, request);
        task.report(&report);

        // Choose.
        let candidates = view.candidates();
        let ranked = Vec::from_iter(candidates.iter().map(|candidate| candidate.mv));
        let chosen = candidates.get(self.policy.choose(&game, &ranked, &should_hurry));
        let Some(best) = chosen else { return Ok(Choice::Resign) };
        let hopeless = best.value < self.setup.resign_below
            && (best.visits >= RESIGN_VISITS || best.proof != Proof::Open);
        if hopeless && request.may_resign && !request.cleanup && self.policy.may_resign(&game) {
            return Ok(Choice::Resign);
        }
        let ponder = view.line(best.mv).into_iter().nth(1);
        Ok(Choice::Move { text: game.move_text(best.mv), ponder })
    }
}

/// Moves the tree's root from the `previous` position to `next`, if play leads there.
fn follow<G: Game>(
    mcts: &mut Mcts,
    (previous, mut game): (Position, G),
    next: &Position,
) -> Option<()> {
    let added =
        next.moves.strip_prefix(&previous.moves[..]).filter(|_| next.setup == previous.setup)?;
    // A move's text depends on whose turn the history implies, which `role` may have overridden.
    (G::from_history(&previous.setup, &previous.moves).ok()?.to_move() == previous.role)
        .then_some(())?;
    for text in added {
        let mv = game.parse_move(text).ok()?;
        mcts.advance(mv);
        game.play(mv);
    }
    (game.to_move() == next.role).then_some(())
}

/// The policy's candidates without the `avoided` moves. Where the GUI itself `excluded` moves, or
/// the policy's run out, every legal move is considered.
fn root_moves<G: Game>(
    policy: &impl Policy<G>,
    game: &G,
    avoided: &[G::Move],
    excluded: &[String],
) -> Vec<G::Move> {
    let mut all = Vec::new();
    if excluded.is_empty() {
        policy.candidates(game, &mut all);
    } else {
        game.legal_moves(&mut all);
    }
    let left: Vec<G::Move> = all.iter().copied().filter(|mv| !avoided.contains(mv)).collect();
    if left.is_empty() { all } else { left }
}

/// Decides, between playouts, when to report and when to stop.
struct TimeManager<'a> {
    task: &'a Task<'a>,
    request: &'a Search,
    /// The limit on playouts, if the search may stop short of it.
    enough: Option<u64>,
    next_report: Duration,
    next_review: Duration,
}

impl TimeManager<'_> {
    const REVIEW_EVERY: Duration = Duration::from_millis(5);

    fn keep_going<G: Game, P: Policy<G>>(&mut self, view: &TreeView<G>) -> bool {
        if self.task.should_stop() {
            return false;
        }
        let time = self.task.time();
        if time.elapsed >= self.next_report {
            self.task.report(&report::<G, P>(view, self.request));
            self.next_report = time.elapsed + self.request.report_every;
        }
        if let Some(enough) = self.enough.filter(|_| view.playouts.is_multiple_of(64))
            && is_decided(view, (enough - view.playouts) as f64)
        {
            return false;
        }
        let Some(target) = time.target else { return true };
        if time.elapsed < self.next_review {
            return time.elapsed < target;
        }
        self.next_review = time.elapsed + Self::REVIEW_EVERY;
        // Where unused time is kept, stop once the move is decided.
        let left = target.saturating_sub(time.elapsed).as_secs_f64();
        let to_come = view.playouts as f64 * left / time.elapsed.as_secs_f64();
        let may_save = view.playouts > 100 && time.limit > time.target;
        time.elapsed < target && !is_decided(view, if may_save { to_come } else { f64::INFINITY })
    }
}

/// Whether there is no second move, or it cannot catch up in the playouts `to_come`.
fn is_decided<G: Game>(view: &TreeView<G>, to_come: f64) -> bool {
    let [best, second, ..] = &view.candidates()[..] else { return true };
    f64::from(best.visits) - f64::from(second.visits) > to_come
}

fn report<G: Game, P: Policy<G>>(view: &TreeView<G>, request: &Search) -> Report {
    let candidates = view.candidates().into_iter().take(REPORTED_LINES.max(request.lines as usize));
    let lines: Vec<Line> = candidates
        .filter(|candidate| candidate.visits > 0)
        .map(|candidate| Line {
            moves: view.line(candidate.mv),
            visits: candidate.visits.into(),
            win_rate: Some(candidate.value.into()),
            prior: Some(candidate.prior.into()),
            score: match candidate.proof {
                Proof::Win(plies) if P::PROVES => Some(Score::Mate(plies.into())),
                Proof::Loss(plies) if P::PROVES => Some(Score::Mate((-plies).into())),
                _ => None,
            },
        })
        .collect();
    let depths = lines.iter().map(|line| line.moves.len() as u32);
    Report {
        depth: depths.clone().next().unwrap_or(0),
        selective_depth: depths.max().unwrap_or(0),
        memory_permille: (view.fullness() * 1000.0) as u32,
        nodes: view.playouts,
        lines,
    }
}
