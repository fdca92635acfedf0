//! General game playing: searches and learning for any GDL game, on its machine's playouts.

mod domain;
mod flat;
mod player;
mod policy;
mod tree;
mod uct;

use kiban_game::Rng;
use kiban_gdl::{Runner, State};

pub use self::domain::General;
pub(crate) use self::player::Player;
pub use self::policy::Weights;
use crate::Style;

/// UCB1's constant, for rewards from 0 to 1.
pub const EXPLORATION: f32 = 0.6;

/// How one thread looks for a role's move.
#[derive(Clone, Copy)]
pub struct Thinker<'a> {
    /// The way in which it uses the policy.
    pub style: Style,
    /// The policy; `None` is uniform.
    pub weights: Option<Weights<'a>>,
    /// UCB1's constant.
    pub exploration: f32,
    /// Whether UCT carries certain results towards the root. The paper's does not.
    pub proves: bool,
    /// The most playouts.
    pub playouts: u64,
    /// The most memory for the tree.
    pub bytes: usize,
    /// Whether time is up.
    pub stop: &'a (dyn Fn() -> bool + Sync),
}

/// What a search says of one move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Verdict {
    /// The playouts that began with it.
    pub visits: u64,
    /// The sum of their goals.
    pub goals: u64,
    /// Its goal under best play, if that is certain.
    pub proved: Option<u8>,
}

impl Verdict {
    /// Its goal, from 0 to 100.
    pub fn value(self) -> f64 {
        self.proved.map_or(self.goals as f64 / self.visits.max(1) as f64, f64::from)
    }

    /// What two searches say together.
    pub fn and(self, other: Self) -> Self {
        let proved = self.proved.or(other.proved);
        Self { visits: self.visits + other.visits, goals: self.goals + other.goals, proved }
    }
}

impl Thinker<'_> {
    /// The paper's plain UCT with uniform playouts.
    pub fn plain(playouts: u64) -> Self {
        Self {
            style: Style::Uct,
            weights: None,
            exploration: EXPLORATION,
            proves: false,
            playouts,
            bytes: 1 << 30,
            stop: &|| false,
        }
    }

    /// A verdict on each of the `count` moves that `role` has in `state`.
    pub fn think(
        &self,
        runner: &mut Runner,
        state: &State,
        (role, count): (usize, usize),
        rng: &mut Rng,
    ) -> kiban_gdl::Result<Vec<Verdict>> {
        let mut verdicts = match self.style {
            Style::Uct => uct::search(self, runner, state, rng)?.verdicts(role),
            Style::Direct | Style::SimpleMc => {
                flat::search(self, runner, state, (role, count), rng)?
            }
        };
        verdicts.resize(count, Verdict::default());
        Ok(verdicts)
    }

    /// The place of the move to play. Ties are broken at random.
    pub fn best(&self, verdicts: &[Verdict], rng: &mut Rng) -> usize {
        let mut places: Vec<usize> = (0..verdicts.len()).collect();
        rng.shuffle(&mut places);
        // A mean from few visits is luck, so UCT takes its most visited open move, unless a proved
        // one is as good. Simple Monte Carlo visits all alike.
        let trust =
            |it: Verdict| if self.style == Style::SimpleMc { it.visits.min(1) } else { it.visits };
        let by_value = |&one: &usize, &other: &usize| {
            verdicts[one].value().total_cmp(&verdicts[other].value())
        };
        let (proved, open): (Vec<usize>, Vec<usize>) =
            places.iter().partition(|&&it| verdicts[it].proved.is_some());
        let open = open
            .into_iter()
            .max_by(|a, b| trust(verdicts[*a]).cmp(&trust(verdicts[*b])).then(by_value(a, b)));
        let proved =
            proved.into_iter().max_by_key(|&it| (verdicts[it].proved, verdicts[it].visits));
        // Any open move is better than a certain 0.
        let proved = proved.filter(|&it| open.is_none() || verdicts[it].proved > Some(0));
        open.into_iter().chain(proved).max_by(by_value).unwrap_or(0)
    }
}
