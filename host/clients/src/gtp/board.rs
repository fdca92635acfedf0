//! The commands that set a GTP engine's board up.

use kiban_game::Player;
use kiban_go::{Rule, Setup};
use kiban_protocol::gtp::Command;

pub const RULE_COMMANDS: [&str; 2] = ["kgs-rules", "kata-set-rules"];

/// Those that give it an empty board of the right size.
pub fn clearing(setup: &Setup) -> [Command; 2] {
    let size = match (setup.grid.width(), setup.grid.height()) {
        (width, height) if width == height => Command::new("boardsize", &[&width]),
        (width, height) => Command::new("rectangular_boardsize", &[&width, &height]),
    };
    [size, Command::new("clear_board", &[])]
}

/// That which tells the rule to an engine which `knows` some of [`RULE_COMMANDS`]. KataGo would
/// otherwise play suicide. An engine that knows neither has its rule from its own flags.
pub fn rule(rule: Rule, knows: [bool; 2]) -> Option<Command> {
    let (command, argument) = match (rule.kgs_name(), knows) {
        (Some(name), [true, _]) => (0, name.into()),
        (_, [_, true]) => (1, rule.json()),
        (_, [true, _]) => (0, rule.to_string()),
        (_, [false, false]) => return None,
    };
    Some(Command::new(RULE_COMMANDS[command], &[&argument]))
}

/// Those that set the komi and the stones.
pub fn placing(setup: &Setup) -> Vec<Command> {
    let is_handicap = |&(owner, _): &(Player, _)| owner == Player::BLACK && setup.handicap > 0;
    let (handicap, others): (Vec<_>, Vec<_>) = setup.stones.iter().copied().partition(is_handicap);
    let mut commands = vec![Command::new("komi", &[&setup.komi])];
    if !handicap.is_empty() {
        let vertices = Vec::from_iter(handicap.iter().map(|&(_, at)| setup.grid.text(at)));
        commands.push(Command::new("set_free_handicap", &[&vertices.join(" ")]));
    }
    let play =
        |(owner, at): (Player, _)| Command::new("play", &[&owner.letter(), &setup.grid.text(at)]);
    commands.extend(others.into_iter().map(play));
    commands
}
