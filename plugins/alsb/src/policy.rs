use kiban_game::{Game, MoveCode, Player, Rng};

/// What the search knows of a game beyond its rules. A learned policy plugs in here.
pub trait Policy<G: Game>: Send + Sync + 'static {
    /// Whether [`candidates`](Self::candidates) never leaves out a move that could change the
    /// result. Only then is a win that the tree settles reported as a mate.
    const PROVES: bool;

    /// The search's constants for this game.
    fn tuning(&self) -> Tuning;

    /// The constants for a search of `game`, given those for the game in general.
    fn adapt(&self, _game: &G, tuning: Tuning) -> Tuning {
        tuning
    }

    /// Adds the moves worth searching to the empty `moves`; at least one if any is legal.
    fn candidates(&self, game: &G, moves: &mut Vec<G::Move>);

    /// Overwrites `weights`, which are all 1, with how promising each of `moves` is.
    fn priors(&self, _game: &G, _moves: &[G::Move], _weights: &mut [f32]) {}

    /// The moves that a new node gets. They are those with the highest priors.
    fn first_children(&self) -> usize {
        usize::MAX
    }

    /// The visits after which a node that lacks some of the candidates doubles its `children`.
    fn widens_after(&self, _children: usize) -> u32 {
        u32::MAX
    }

    /// Plays on from an unfinished `game`, noting the moves in `amaf` if RAVE applies, and returns
    /// Black's reward. `scratch` is the playout's to use.
    fn playout(
        &self,
        game: &mut G,
        rng: &mut Rng,
        amaf: &mut Amaf,
        scratch: &mut Vec<G::Move>,
    ) -> f32;

    /// What convention demands at the root. Anything slow here should end when `should_hurry` says so.
    fn advise(&self, _game: &G, _cleanup: bool, _hurry: &dyn Fn() -> bool) -> RootAdvice<G::Move> {
        RootAdvice::Search
    }

    /// The place in `ranked`, the searched moves from the best down, of the one to play.
    fn choose(&self, _game: &G, _ranked: &[G::Move], _hurry: &dyn Fn() -> bool) -> usize {
        0
    }

    /// Whether a low win rate here is reason enough to resign.
    fn may_resign(&self, _game: &G) -> bool {
        false
    }
}

/// A policy's say before the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RootAdvice<M> {
    /// Nothing special.
    Search,
    /// Play this.
    Play(M),
    /// Play this only if nothing else is legal.
    Avoid(M),
}

/// The search's constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tuning {
    /// The weight of UCB1's term, `sqrt(ln N / (n + 1))`.
    pub exploration: f32,
    /// The weight of the prior's term, `prior * sqrt(N) / (n + 1)`.
    pub prior_weight: f32,
    /// The most visits that a move's all-moves-as-first results can be worth; 0 turns RAVE off.
    /// RAVE needs move codes below 1024.
    pub rave: f32,
    /// The visits that a leaf gets before it grows children.
    pub expand_after: u32,
}

/// Who first played each move in one simulation: "all moves as first".
#[derive(Debug)]
pub struct Amaf([u8; Self::CODES]);

impl Amaf {
    const CODES: usize = 1024;
    const NOBODY: u8 = u8::MAX;

    pub(crate) const fn new() -> Self {
        Self([Self::NOBODY; Self::CODES])
    }

    /// Notes a playout's move, unless it was played earlier.
    #[inline]
    pub fn note(&mut self, player: Player, mv: impl MoveCode) {
        let first = &mut self.0[mv.code() as usize % Self::CODES];
        *first = std::hint::select_unpredictable(*first == Self::NOBODY, player.0, *first);
    }

    /// Notes a move that came before all those noted so far.
    pub(crate) fn prepend(&mut self, player: Player, code: u32) {
        self.0[code as usize % Self::CODES] = player.0;
    }

    #[inline]
    pub(crate) fn was_first(&self, player: Player, code: u32) -> bool {
        self.0[code as usize % Self::CODES] == player.0
    }
}
