//! Go: learned playouts over 3x3 and tactical features, priors from the pattern model, and RAVE.

mod board_size;
mod local;
mod odds_map;
mod priors;
mod shapes;

use std::cell::Cell;
use std::sync::Arc;

use kiban_game::{Player, Rng};
use kiban_go::ending::Ending;
use kiban_go::{Board, Go, Point, life, playout};

use self::board_size::Reward;
use self::local::Context;
use self::odds_map::OddsMap;
pub use self::priors::{GoPriors, Rankings};
use super::{Decision, LearnedPolicy};
use crate::learn::GradientTrace;
use crate::model::Model;
use crate::uniform::go::{advise_by, result};
use crate::{Amaf, Method, Policy, RootAdvice, Tuning, Uniform, softmax};

/// A quick look at whether the game is finished has this many playouts.
const QUICK_PLAYOUTS: u32 = 24;

/// The learned policy for Go.
#[derive(Clone)]
pub struct GoPolicy {
    weights: Arc<[f32]>,
    /// e to each weight.
    odds: Arc<[f32]>,
    /// Without them every move has the same prior.
    pub rankings: Option<Rankings>,
    /// How the rankings are used.
    pub priors: GoPriors,
    /// Whether the weights were learned on 9x9, and must be adapted to a larger board.
    pub is_for_small_boards: bool,
}

impl GoPolicy {
    /// Plays to the end with weights that are kept up move by move. Returns Black's lead by area,
    /// and the number of moves.
    #[inline(always)]
    fn play_out(
        &self,
        game: &mut Go,
        locality: f32,
        rng: &mut Rng,
        mut played: impl FnMut(Player, Point),
    ) -> (i32, u32) {
        let (mut context, limit) = (Context::of(game), hopeless_lead(game));
        let board = game.playout_board();
        let mut odds_map = OddsMap::new(board, &self.odds, locality);
        let mut moves = 0;
        while moves < 3 * board.grid().area() as u32 && context.passes < 2 {
            let point = odds_map.draw(board, &context, rng);
            if point == Point::PASS {
                board.pass();
            } else {
                played(context.player, point);
                odds_map.place(board, context.player, point);
            }
            context.advance(point);
            moves += 1;
            if stone_lead(board).abs() > limit {
                return (stone_lead(board), moves);
            }
        }
        (playout::lead(board), moves)
    }

    /// The same choice as [`OddsMap::draw`], with every move's features listed.
    fn list(&self, board: &Board, context: &Context, decision: &mut Decision<Point>) {
        let (player, mut local) = (context.player, local::Found::new());
        local::find(board, context, &mut local);
        let near = local::near(board, context);
        let is_offered = |&point: &Point| {
            shapes::of(board, player, point).is_some()
                && !life::is_wasteful_self_atari(board, player, point)
        };
        decision.moves.clear();
        decision.moves.extend(board.empties().iter().copied().filter(is_offered));
        decision.weigh(&self.weights, |point, features| {
            features.extend(shapes::of(board, player, point).into_iter().flatten().map(u32::from));
            let nearby = near.iter().filter(|it| it.0 == point).flat_map(|it| it.1);
            features.extend(nearby.filter(|&it| it != local::NO_FEATURE).map(u32::from));
            features.extend(local.iter().filter(|it| it.0 == point).map(|it| u32::from(it.1)));
            features.extend(board.self_atari(player, point).map(local::self_atari).map(u32::from));
        });
    }
}

#[inline(always)]
fn stone_lead(board: &Board) -> i32 {
    board.stone_count(Player::BLACK) as i32 - board.stone_count(Player::WHITE) as i32
}

/// A playout in which one side has this many more stones is not worth finishing.
fn hopeless_lead(game: &Go) -> i32 {
    (game.grid().area() as f32 * 0.3 + game.compensation().abs()) as i32
        + stone_lead(game.board()).abs()
}

impl Policy<Go> for GoPolicy {
    const PROVES: bool = false;

    fn tuning(&self) -> Tuning {
        Tuning { exploration: 0.0, prior_weight: 1.0, rave: 400.0, expand_after: 6 }
    }

    fn adapt(&self, game: &Go, tuning: Tuning) -> Tuning {
        self.rankings.as_ref().map_or(tuning, |rankings| rankings.adapt(game, tuning))
    }

    fn candidates(&self, game: &Go, moves: &mut Vec<Point>) {
        Uniform.candidates(game, moves);
    }

    fn priors(&self, game: &Go, moves: &[Point], weights: &mut [f32]) {
        if let Some(rankings) = &self.rankings {
            rankings.weigh(game, moves, self.priors.sharpness, weights);
        }
    }

    fn first_children(&self) -> usize {
        if self.rankings.is_some() { self.priors.first_moves } else { usize::MAX }
    }

    fn widens_after(&self, children: usize) -> u32 {
        self.priors.widen_after.saturating_mul((children / self.priors.first_moves).pow(3) as u32)
    }

    fn playout(&self, game: &mut Go, rng: &mut Rng, amaf: &mut Amaf, _: &mut Vec<Point>) -> f32 {
        let locality = if self.is_for_small_boards { board_size::locality(game) } else { 1.0 };
        let reward = Reward::of(game);
        let (lead, _) = kiban_game::simd::fastest(
            #[inline(always)]
            || self.play_out(game, locality, rng, |player, point| amaf.note(player, point)),
        );
        reward.given(result(lead, game), game.playout_lead(lead))
    }

    /// Like a person, it also passes first once nothing is left to play, if it has won or if
    /// more moves would cost points.
    fn advise(
        &self,
        game: &Go,
        cleanup: bool,
        should_hurry: &dyn Fn() -> bool,
    ) -> RootAdvice<Point> {
        if cleanup || game.after_pass() {
            return advise_by(game, cleanup, &Ending::of(game, should_hurry));
        }
        let is_done = |ending: Ending| {
            ending.is_finished && (ending.lead > 0.0 || game.rule().counts_territory())
        };
        let playouts = Cell::new(0);
        let is_enough = || playouts.replace(playouts.get() + 1) >= QUICK_PLAYOUTS || should_hurry();
        let is_late = 3 * game.board().empties().len() < 2 * game.grid().area();
        if is_late
            && Ending::of(game, &is_enough).is_settled
            && is_done(Ending::of(game, should_hurry))
            && !should_hurry()
        {
            return RootAdvice::Play(Point::PASS);
        }
        RootAdvice::Search
    }

    fn choose(&self, game: &Go, ranked: &[Point], should_hurry: &dyn Fn() -> bool) -> usize {
        Uniform.choose(game, ranked, should_hurry)
    }

    fn may_resign(&self, game: &Go) -> bool {
        Uniform.may_resign(game)
    }
}

impl LearnedPolicy<Go> for GoPolicy {
    const FEATURES: usize = local::END as usize;
    const REVISION: u64 = 1;
    const LONGEST_SAMPLE: usize = 60;

    fn built_in(method: Method) -> Result<Model, String> {
        Model::unpack(match method {
            Method::Al => include_bytes!("../../models/go-al.model"),
            Method::Sb => include_bytes!("../../models/go-sb.model"),
            Method::AlSb => include_bytes!("../../models/go-alsb.model"),
        })
    }

    fn with_weights(weights: &[f32]) -> Self {
        let mut weights: Arc<[f32]> = weights.into();
        let own = Arc::make_mut(&mut weights);
        own[usize::from(local::NO_FEATURE)] = 0.0;
        // Far from overflow, and a self-atari can only make a move less likely.
        own.iter_mut().for_each(|weight| *weight = weight.clamp(-10.0, 10.0));
        (1..=local::LARGEST_SELF_ATARI)
            .map(local::self_atari)
            .for_each(|it| own[usize::from(it)] = own[usize::from(it)].min(0.0));
        Self {
            odds: weights.iter().map(|&weight| softmax::exp(weight)).collect(),
            weights,
            rankings: None,
            priors: GoPriors::default(),
            is_for_small_boards: false,
        }
    }

    fn decide(&self, game: &Go, decision: &mut Decision<Point>) {
        self.list(game.board(), &Context::of(game), decision);
    }

    fn simulate(
        &self,
        game: &mut Go,
        rng: &mut Rng,
        trace: Option<&mut GradientTrace>,
    ) -> (f32, u32) {
        let Some(trace) = trace else {
            let (lead, moves) = kiban_game::simd::fastest(
                #[inline(always)]
                || self.play_out(game, 1.0, rng, |_, _| {}),
            );
            return (result(lead, game), moves);
        };
        let (mut context, mut decision, mut moves) = (Context::of(game), Decision::default(), 0);
        playout::run(game.playout_board(), context.player, |board, _| {
            self.list(board, &context, &mut decision);
            let place = decision.draw(rng).inspect(|&place| decision.note(place, trace));
            let point = place.map_or(Point::PASS, |place| decision.moves[place]);
            context.advance(point);
            moves += 1;
            point
        });
        (result(playout::lead(game.board()), game), moves)
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::Game;

    use super::*;

    #[test]
    fn the_last_move_is_answered_nearby_as_often_on_19x19_as_on_9x9() {
        let policy = GoPolicy::untrained();
        let share_of_answers = |setup| {
            let (mut game, mut rng) = (Go::from_setup(setup).unwrap(), Rng::new(1));
            let last = game.parse_move("E5").unwrap();
            game.play(last);
            let (board, grid) = (game.board(), game.grid());
            let around = [grid.neighbours(last), grid.diagonals(last)].concat();
            let mut odds_map = OddsMap::new(board, &policy.odds, board_size::locality(&game));
            let draws = (0..20_000).map(|_| odds_map.draw(board, &Context::of(&game), &mut rng));
            draws.filter(|point| around.contains(point)).count() as f32 / 20_000.0
        };
        assert!((share_of_answers("size=9") - 0.1).abs() < 0.01);
        assert!((share_of_answers("size=19") - 0.092).abs() < 0.01);
    }

    /// Random weights, so that every feature matters.
    #[test]
    fn the_incremental_draw_follows_the_listed_probabilities() {
        const DRAWS: usize = 20_000;
        let mut rng = Rng::new(5);
        let weights: Vec<f32> =
            (0..GoPolicy::FEATURES).map(|_| 2.0 * rng.fraction() - 1.2).collect();
        let policy = GoPolicy::with_weights(&weights);
        let game = Go::from_setup("size=6").unwrap();
        let (mut board, mut context) = (game.board().clone(), Context::of(&game));
        let mut odds_map = OddsMap::new(&board, &policy.odds, 1.0);
        for _ in 0..90 {
            let mut decision = Decision::default();
            policy.list(&board, &context, &mut decision);
            let mut counts = vec![0.0; Point::LIMIT];
            for _ in 0..DRAWS {
                counts[odds_map.draw(&board, &context, &mut rng).index()] += 1.0 / DRAWS as f32;
            }
            for (place, point) in decision.moves.iter().enumerate() {
                let error =
                    std::mem::take(&mut counts[point.index()]) - decision.probability(place);
                assert!(error.abs() < 0.017, "{point:?} is off by {error} in\n{board}");
            }
            assert_eq!(counts[1..].iter().sum::<f32>(), 0.0, "{board}");
            let point = odds_map.draw(&board, &context, &mut rng);
            assert_eq!(point == Point::PASS, decision.moves.is_empty());
            if point == Point::PASS {
                board.pass();
            } else {
                odds_map.place(&mut board, context.player, point);
            }
            context.advance(point);
        }
    }
}
