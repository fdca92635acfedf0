//! Describes a position to a network, in the features of KataGo's formats 8 to 17.

use kiban_game::{Game, Player};
use kiban_go::{Ko, Point, Rule, Tax, pass_alive};

use crate::ladders::LadderReader;
use crate::network::{GLOBAL_FEATURES, Input, Network};
use crate::state::{HISTORY, State};
use crate::symmetry::Symmetry;

/// The features of a point. Those left out belong to a phase of the game that Kiban does not play.
mod point {
    pub const ON_BOARD: usize = 0;
    /// The mover's, and then the opponent's.
    pub const STONE: usize = 1;
    /// One, two and three.
    pub const LIBERTIES: usize = 3;
    pub const KO: usize = 6;
    /// The last move, and then the four before it.
    pub const MOVE: usize = 9;
    /// Now, and then one and two moves ago.
    pub const LADDERED: usize = 14;
    pub const LADDER_START: usize = 17;
    /// The mover's, and then the opponent's.
    pub const AREA: usize = 18;
}

/// The numbers of the whole position. The first five say which of the last moves were passes.
mod global {
    pub const KOMI: usize = 5;
    /// Whether there is one, and then its kind.
    pub const SUPERKO: usize = 6;
    pub const SUICIDE: usize = 8;
    pub const TERRITORY: usize = 9;
    /// Whether a seki is taxed, and then whether every group is.
    pub const TAX: usize = 10;
    pub const PASS_ENDS: usize = 14;
    /// Whether one side has an advantage in playouts, and then its size.
    pub const ADVANTAGE: usize = 15;
    pub const BUTTON: usize = 17;
    pub const KOMI_PARITY: usize = 18;
}

/// The mover's komi as `network` is told it. The built-in one has seen few that are larger.
pub fn shown_komi(state: &State, network: &Network) -> f32 {
    let area = state.game.grid().area() as f32;
    let most = if network.is_built_in { 8.0 + area.sqrt().round() } else { area + 20.0 };
    state.for_mover(state.game.compensation()).clamp(-most, most)
}

/// The input of `network` for `state`.
pub fn describe(
    state: &State,
    symmetry: Symmetry,
    network: &Network,
    ladders: &mut LadderReader,
) -> Input {
    let (game, board, grid) = (&state.game, state.game.board(), state.game.grid());
    let mut points = vec![1 << point::ON_BOARD; grid.area()];
    let mut set = |at: Point, feature: usize| points[symmetry.place(grid, at)] |= 1 << feature;
    let whose = |owner: Player| usize::from(owner != game.to_move());

    let mut liberties = [0; Point::LIMIT];
    for at in grid.points() {
        if let Some(owner) = board.stone(at) {
            let count = &mut liberties[board.chain_id(at).index()];
            if *count == 0 {
                *count = board.liberties::<4>(at).len() as u8;
            }
            set(at, point::STONE + whose(owner));
            if (1..=3).contains(count) {
                set(at, point::LIBERTIES + usize::from(*count) - 1);
            }
        } else if board.is_ko(game.to_move(), at)
            || superko(game.rule()).is_some()
                && board.allows(game.to_move(), at)
                && !game.allows(at)
        {
            set(at, point::KO);
        }
    }
    if !game.rule().counts_territory() {
        let owners = pass_alive::area(
            board,
            network.assumes_suicide || game.rule().suicide,
            game.rule().tax,
        );
        for (at, owner) in grid.points().zip(owners) {
            owner.inspect(|&owner| set(at, point::AREA + whose(owner)));
        }
    }

    let mut globals = describe_whole(state, shown_komi(state, network));
    let moves = state.moves.iter().take(shown_moves(state)).map_while(|&mv| mv);
    for (age, mv) in moves.clone().enumerate() {
        if mv == Point::PASS { globals[age] = 1.0 } else { set(mv, point::MOVE + age) }
    }
    let boards = [board, &state.earlier[0], &state.earlier[1]];
    for age in 0..boards.len() {
        let found = ladders.read(boards[age.min(moves.clone().count())]);
        found.stones.iter().for_each(|&stone| set(stone, point::LADDERED + age));
        for &(owner, start) in &found.starts {
            if age == 0 && owner != game.to_move() {
                set(start, point::LADDER_START);
            }
        }
    }
    Input { width: symmetry.width(grid), points, globals, profile: Vec::new() }
}

/// 0.5 for positional superko and -0.5 for situational.
fn superko(rule: Rule) -> Option<f32> {
    match rule.ko {
        Ko::Positional => Some(0.5),
        Ko::Situational => Some(-0.5),
        Ko::Simple => None,
    }
}

/// A network expects every stone to count as alive after two passes under area rules. Where the
/// players take the dead ones off, it is therefore not told that a pass would end the game.
fn hides_ending(state: &State) -> bool {
    let (game, rule) = (&state.game, state.game.rule());
    game.after_pass() && !game.is_over() && rule.friendly_pass && !rule.counts_territory()
}

fn shown_moves(state: &State) -> usize {
    match () {
        () if hides_ending(state) => 0,
        () if state.game.is_over() => 1,
        () => HISTORY,
    }
}

fn describe_whole(state: &State, komi: f32) -> [f32; GLOBAL_FEATURES] {
    let (rule, area) = (state.game.rule(), state.game.grid().area() as f32);
    let mut globals = [0.0; GLOBAL_FEATURES];
    let mut set = |first: usize, values: &[f32]| {
        globals[first..][..values.len()].copy_from_slice(values);
    };
    set(global::KOMI, &[komi / 20.0]);
    superko(rule).inspect(|&kind| set(global::SUPERKO, &[1.0, kind]));
    set(global::SUICIDE, &[rule.suicide.into()]);
    set(global::TAX, &[(rule.tax != Tax::None).into(), (rule.tax == Tax::All).into()]);
    set(global::BUTTON, &[state.game.has_button().into()]);
    set(global::PASS_ENDS, &[(state.game.after_pass() && !hides_ending(state)).into()]);
    if state.white_advantage != 0.0 {
        set(global::ADVANTAGE, &[1.0, state.for_mover(state.white_advantage) / 2.0]);
    }
    if rule.counts_territory() {
        set(global::TERRITORY, &[1.0]);
    } else {
        // A triangular wave, which rises through 0 at each komi that allows a draw.
        let phase = (komi - area + 0.5).rem_euclid(2.0);
        set(global::KOMI_PARITY, &[0.5 - (phase - 1.0).abs()]);
    }
    globals
}
