//! The matches among the four policies.

use std::fmt;

use kiban_alsb::SearchStyle;
use kiban_alsb::general::{GdlSearch, Weights};
use kiban_game::Rng;
use kiban_gdl::{Machine, Runner};

use crate::Result;

const PLAYOUTS_FOR_EACH_MOVE: u64 = 100;

/// AL, SB, AL+SB and the uniform policy.
pub type Policies<'a> = [Option<&'a [f32]>; 4];

/// Each policy's mean goal against each other.
pub type Goals = [[f64; 4]; 4];

/// A way to play with a policy.
#[derive(Clone, Copy)]
pub enum Play {
    Direct,
    SimpleMc,
    /// With this exploration constant.
    Uct(f32),
}

impl fmt::Display for Play {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Direct => write!(f, "Direct"),
            Self::SimpleMc => write!(f, "Simple MC"),
            Self::Uct(constant) => write!(f, "UCT {constant:.1}"),
        }
    }
}

impl Play {
    fn search(self, moves: usize) -> GdlSearch<'static> {
        let plain = GdlSearch::plain(PLAYOUTS_FOR_EACH_MOVE * moves as u64);
        match self {
            Self::Direct => GdlSearch { style: SearchStyle::Direct, ..plain },
            Self::SimpleMc => GdlSearch { style: SearchStyle::SimpleMc, ..plain },
            Self::Uct(exploration) => GdlSearch { exploration, picks_by_mean: true, ..plain },
        }
    }
}

/// Plays `games` games for each pairing. Direct play is quick, so it gets ten times as many.
pub fn run(
    machine: &Machine,
    play: Play,
    policies: Policies,
    games: u64,
    seed: u64,
) -> Result<Goals> {
    let rounds = games.div_ceil(2) * if matches!(play, Play::Direct) { 10 } else { 1 };
    let (mut runner, mut goals) = (machine.runner(), Goals::default());
    for seats in (0..16).map(|both| [both / 4, both % 4]).filter(|[first, second]| first != second)
    {
        for round in 0..rounds {
            let mut rng = Rng::stream(seed, &[seats[0] as u64, seats[1] as u64, round]);
            let result = game(machine, &mut runner, play, seats.map(|it| policies[it]), &mut rng)?;
            for role in 0..2 {
                goals[seats[role]][seats[1 - role]] +=
                    f64::from(result[role]) / (2 * rounds) as f64;
            }
        }
    }
    Ok(goals)
}

/// The goals of a game in which each role has its policy.
fn game(
    machine: &Machine,
    runner: &mut Runner,
    play: Play,
    policies: [Option<&[f32]>; 2],
    rng: &mut Rng,
) -> Result<Vec<u8>> {
    let mut game = machine.start().clone();
    while !game.is_over() {
        let mut picks = [0; 2];
        for role in (0..2).filter(|&role| game.move_count(role) > 1) {
            let count = game.move_count(role);
            let weights = policies[role].map(|values| Weights::new(machine, values));
            let search = GdlSearch { weights, ..play.search(count) };
            let stats = search.evaluate_moves(runner, &game.state(), (role, count), rng)?;
            picks[role] = search.best(&stats, rng);
        }
        game.play(&picks)?;
    }
    Ok(game.goals()?)
}
