use kiban_game::{Game, Rng};
use kiban_go::ending::{Ending, is_harmless};
use kiban_go::{Go, Point, playout};

use crate::{Amaf, Policy, RootAdvice, Tuning, Uniform};

impl Policy<Go> for Uniform {
    const PROVES: bool = false;

    fn tuning(&self) -> Tuning {
        Tuning { exploration: 0.02, prior_weight: 0.0, rave: 1000.0, expand_after: 4 }
    }

    fn candidates(&self, game: &Go, moves: &mut Vec<Point>) {
        let board = game.board();
        let is_eye = |point| board.neighbourhood(point).is_eye_of(game.to_move());
        moves.extend(board.empties().iter().filter(|&&point| !is_eye(point) && game.allows(point)));
        moves.push(Point::PASS);
    }

    fn playout(&self, game: &mut Go, rng: &mut Rng, amaf: &mut Amaf, _: &mut Vec<Point>) -> f32 {
        let first = game.to_move();
        let lead = playout::uniform(game.playout_board(), first, rng, |player, point| {
            if point != Point::PASS {
                amaf.note(player, point);
            }
        });
        result(lead, game)
    }

    fn advise(
        &self,
        game: &Go,
        cleanup: bool,
        should_hurry: &dyn Fn() -> bool,
    ) -> RootAdvice<Point> {
        if !cleanup && !game.after_pass() {
            return RootAdvice::Search;
        }
        advise_by(game, cleanup, &Ending::of(game, should_hurry))
    }

    /// A short search can rank the pass first by chance. It is not played while the game is open.
    fn choose(&self, game: &Go, ranked: &[Point], should_hurry: &dyn Fn() -> bool) -> usize {
        let is_early =
            ranked.first() == Some(&Point::PASS) && !Ending::of(game, should_hurry).is_settled;
        let other = || ranked.iter().position(|&point| is_harmless(game, point));
        is_early.then(other).flatten().unwrap_or(0)
    }

    /// Not while the board is still open, when a handicap alone makes the win rate low.
    fn may_resign(&self, game: &Go) -> bool {
        3 * game.board().empties().len() < 2 * game.grid().area()
    }
}

/// Black's reward for a playout of `game` that ends with this `lead` by area.
#[inline]
pub fn result(lead: i32, game: &Go) -> f32 {
    match game.playout_lead(lead) {
        0.0 => 0.5,
        margin => f32::from(u8::from(margin > 0.0)),
    }
}

/// The tree scores two passes with every stone alive, but people take dead stones off first. So
/// whether to answer a pass with a pass is decided here.
pub fn advise_by(game: &Go, cleanup: bool, ending: &Ending) -> RootAdvice<Point> {
    match ending.is_settled {
        _ if cleanup && ending.has_dead_enemy => RootAdvice::Avoid(Point::PASS),
        _ if !game.after_pass() => RootAdvice::Search,
        true if ending.lead > 0.0 => RootAdvice::Play(Point::PASS),
        // To go on would only cost points.
        true if game.rule().counts_territory() => RootAdvice::Play(Point::PASS),
        true if game.score(&ending.dead) == game.score(&[]) => RootAdvice::Search,
        _ => RootAdvice::Avoid(Point::PASS),
    }
}
