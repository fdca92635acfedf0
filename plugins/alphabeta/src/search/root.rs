//! Iterative deepening over the root's moves.

use std::cmp::Reverse;

use super::history::MoveIndex;
use super::score::{INFINITE, MAX_PLY, WIN, is_decisive, plies_to_end};
use super::table::NO_EVALUATION;
use super::window::Window;
use super::worker::{PLY, Worker};
use super::{Move, NO_MOVE, SearchInfo, SearchPosition, Techniques, Variation};

/// A move of the root.
#[derive(Clone)]
struct RootMove {
    /// The last score that was more than an upper bound, and its line.
    variation: Variation,
    /// The score in the present pass over the moves, if that is more than an upper bound.
    latest: i32,
    /// Those spent on it in all iterations.
    nodes: u64,
}

impl<A: SearchPosition> Worker<'_, A> {
    /// Searches ever deeper, starting at `depth`, until it is stopped or a limit is reached.
    pub fn deepen(&mut self, moves: &[Move], depth: i32) -> SearchInfo {
        let options = self.shared.options;
        let candidate = |&mv| RootMove {
            variation: Variation { moves: vec![mv], score: 0 },
            latest: -INFINITE,
            nodes: 0,
        };
        let mut candidates: Vec<RootMove> = moves.iter().map(candidate).collect();
        let lines = options.lines.min(moves.len());
        self.plies[0].evaluation =
            if self.pos.is_forced() { NO_EVALUATION.into() } else { self.evaluate() };
        self.plies[0].was_pv = true;
        self.start_picking(NO_MOVE, 0);
        let mut info = SearchInfo::default();
        for depth in depth..=options.depth.min(MAX_PLY as i32 - 1) {
            self.root_depth = depth;
            if self.monitor.is_some() && !info.lines.is_empty() {
                self.consult_solver(candidates[0].variation.moves[0]);
            }
            for line in 0..lines {
                self.find_best(&mut candidates[line..], depth);
                if self.is_stopped {
                    break;
                }
                candidates[..=line].sort_by_key(|candidate| -candidate.variation.score);
            }
            // The scores of two iterations are in no order among each other.
            if self.is_stopped && lines > 1 && !info.lines.is_empty() {
                info.nodes = self.nodes();
                break;
            }
            // A move that was hard to refute is the likeliest to become the best.
            candidates[lines..].sort_by_key(|candidate| Reverse(candidate.nodes));
            let best = &candidates[0].variation;
            let is_same = info.lines.first().is_some_and(|last| last.moves[0] == best.moves[0]);
            info = SearchInfo {
                depth: depth - i32::from(self.is_stopped),
                selective_depth: self.selective_depth,
                nodes: self.nodes(),
                stable_iterations: if is_same { info.stable_iterations + 1 } else { 0 },
                score_drop: info.lines.first().map_or(0, |last| last.score - best.score),
                effort: candidates[0].nodes as f32 / self.own_nodes.max(1) as f32,
                is_proved: self.proof().is_some() && best.score > 0 && is_decisive(best.score),
                permille: self.monitor.as_ref().map_or(0, |_| self.table.permille()),
                lines: candidates[..lines].iter().map(|it| it.variation.clone()).collect(),
            };
            // Reductions hide some of the depth, so an end is final only well inside it.
            let is_final = |line: &Variation| {
                plies_to_end(line.score).is_some_and(|plies| depth >= 2 * plies.abs() + 2)
            };
            if self.is_stopped
                || self.monitor.as_mut().is_some_and(|monitor| !monitor.should_deepen(&info))
                || info.lines.iter().all(is_final)
            {
                break;
            }
        }
        info
    }

    /// Puts the best of `candidates` first, searching around the last score and then more widely.
    fn find_best(&mut self, candidates: &mut [RootMove], depth: i32) {
        let (last, mut width) = (candidates[0].variation.score, self.tuning.window);
        let mut window = Window { alpha: -INFINITE, beta: INFINITE };
        if depth >= 4 && !is_decisive(last) {
            width += last * last / 8000;
            window = Window { alpha: last - width, beta: last + width };
        }
        let mut fail_highs = 0;
        loop {
            // A move that keeps failing high is the best whatever its score, so less depth will do.
            let score = self.search_root(candidates, window, (depth - fail_highs.min(4)).max(1));
            candidates.sort_by_key(|candidate| -candidate.latest);
            width += width / 2;
            match score {
                _ if self.is_stopped => return,
                _ if score <= window.alpha => {
                    window.beta = window.alpha.midpoint(window.beta).max(window.alpha + 1);
                    (window.alpha, fail_highs) = ((score - width).max(-INFINITE), 0);
                }
                _ if score >= window.beta => {
                    window.beta = (score + width).min(INFINITE);
                    fail_highs += i32::from(!is_decisive(score));
                }
                _ => return,
            }
        }
    }

    /// The plies that the `count`th move of the root loses at first.
    fn root_reduction(&self, mv: Move, count: i32, depth: i32) -> i32 {
        let index = MoveIndex::of(&self.pos, mv);
        let is_sharp = index.is_tactical || self.pos.is_forcing(mv);
        if !self.uses(Techniques::REDUCTIONS) || count <= 2 {
            return 0;
        }
        let history = self.history.score(&self.plies[0].rows, index);
        let parts = self.base_reduction(depth, count, false)
            - self.tuning.root_relief
            - count.min(self.tuning.count_relief_moves) * self.tuning.count_relief
            - i32::from(is_sharp) * 2 * PLY
            - history * self.tuning.history_relief / 1024;
        (parts / PLY).min(depth - 2).max(0)
    }

    fn search_root(&mut self, candidates: &mut [RootMove], mut window: Window, depth: i32) -> i32 {
        candidates.iter_mut().for_each(|candidate| candidate.latest = -INFINITE);
        let mut best = -INFINITE;
        for (candidate, count) in candidates.iter_mut().zip(1..) {
            let mv = candidate.variation.moves[0];
            let reduction = self.root_reduction(mv, count, depth);
            self.plies[0].count = count;
            let nodes_before = self.own_nodes;
            self.make(mv, 0);
            let (narrow, mut score) = (Window::above(window.alpha).flipped(), INFINITE);
            if reduction > 0 {
                score = -self.search_child::<false>(narrow, depth - 1 - reduction);
            }
            if count > 1 && score > window.alpha {
                score = -self.search_child::<false>(narrow, depth - 1);
            }
            if score > window.alpha {
                score = -self.search_child::<true>(window.flipped(), depth - 1);
            }
            self.pos.unmake();
            if self.is_stopped {
                break;
            }
            candidate.nodes += self.own_nodes - nodes_before;
            if let Some([first, rest @ ..]) = self.proof()
                && *first == mv
                && score < WIN - 1 - rest.len() as i32
            {
                (score, self.plies[1].line) = (WIN - 1 - rest.len() as i32, rest.to_vec());
            }
            best = best.max(score);
            if score > window.alpha {
                // A fail-high brings no reply, so the last line stays for a GUI to ponder on.
                if score < window.beta || is_decisive(score) {
                    self.extend_line(mv, 0);
                    candidate.variation.moves.clone_from(&self.plies[0].line);
                }
                (candidate.variation.score, candidate.latest, window.alpha) = (score, score, score);
                if score >= window.beta {
                    break;
                }
            }
        }
        best
    }
}
