//! The attacking strategies that have won a game, and what they do together against every defence.
//!
//! A strategy is a list of attacking moves. Only those that have played every attacking move so
//! far may go on, so ones that differ in their first move never add up to a proof.

use kiban_game::Rng;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Move, MoveList};

use super::defender::Defender;
use crate::evolution::Settings;
use crate::shogi::replay::{Replay, Win};

struct Member {
    moves: Vec<Move>,
    lifetime: i32,
}

/// The members are sorted, so those that start alike stand together.
#[derive(Default)]
pub struct Package(Vec<Member>);

/// Each move that some of `members` can play on `board` at `turn`, with those members.
fn attacks<'a>(
    board: &Board,
    members: &'a [Member],
    turn: usize,
) -> impl Iterator<Item = (Move, &'a [Member])> + use<'a> {
    let (members, mut checks) =
        (&members[members.partition_point(|it| it.moves.len() <= turn)..], MoveList::default());
    if !members.is_empty() {
        board.checks(&mut checks);
    }
    let groups = members.chunk_by(move |one, next| one.moves[turn] == next.moves[turn]);
    groups
        .map(move |group| (group[0].moves[turn], group))
        .filter(move |(mv, _)| checks.contains(mv))
}

fn evasions(board: &Board) -> MoveList {
    let mut moves = MoveList::default();
    board.evasions(&mut moves);
    moves
}

/// Whether `members` mate from the attacker's `turn` on. The defender's own choice is tried first.
fn mates(board: &Board, members: &[Member], turn: usize, defender: &Defender) -> bool {
    attacks(board, members, turn).any(|(attack, group)| {
        let checked = board.after(ATTACKER, attack);
        let (mut moves, known) = (evasions(&checked), defender.reaction(&checked));
        moves.iter().position(|&mv| Some(mv) == known).into_iter().for_each(|at| moves.swap(0, at));
        moves.iter().all(|&mv| mates(&checked.after(DEFENDER, mv), group, turn + 1, defender))
    })
}

impl Package {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The moves of a member drawn by lot; none if it is empty.
    pub fn draw(&self, rng: &mut Rng) -> &[Move] {
        self.0.get(rng.below(self.0.len())).map_or(&[], |member| &member.moves)
    }

    /// Lets a winner in, and says whether it is new.
    pub fn add(&mut self, moves: &[Move], lifetime: i32) -> bool {
        let found = self.0.binary_search_by(|member| member.moves[..].cmp(moves));
        found
            .inspect_err(|&at| self.0.insert(at, Member { moves: moves.into(), lifetime }))
            .is_err()
    }

    /// The defences on `board` that it does not mate, where the attacker has played `attacks`.
    pub fn escapes(&self, board: &Board, attacks: &[Move], defender: &Defender) -> MoveList {
        let later = &self.0[self.0.partition_point(|member| &member.moves[..] < attacks)..];
        let members = &later[..later.partition_point(|member| member.moves.starts_with(attacks))];
        let mut moves = evasions(board);
        moves.retain(|mv| !mates(&board.after(DEFENDER, *mv), members, attacks.len(), defender));
        moves
    }

    /// The paper's equation (1), where the members that `replay` needs are the complementary ones.
    pub fn age(&mut self, replay: &Replay, settings: &Settings) {
        let mut changes = vec![-settings.beta; self.0.len()];
        replay.wins.iter().for_each(|win| changes[win.member] = settings.alpha);
        for (member, change) in self.0.iter_mut().zip(changes) {
            member.lifetime = member.lifetime.saturating_add(change);
        }
        self.0.retain(|member| member.lifetime > 0);
    }

    /// Plays it against every defence.
    pub fn replay(&self, root: &Board) -> Replay {
        self.attack(root, &self.0, &mut Vec::new())
    }

    fn attack(&self, board: &Board, members: &[Member], line: &mut Vec<Move>) -> Replay {
        Replay::of_best(attacks(board, members, line.len() / 2).map(|(attack, group)| {
            line.push(attack);
            let replay = self.defend(&board.after(ATTACKER, attack), group, line);
            line.pop();
            replay
        }))
    }

    fn defend(&self, board: &Board, members: &[Member], line: &mut Vec<Move>) -> Replay {
        let defences = evasions(board);
        if defences.is_empty() {
            let member = self.0.partition_point(|it| it.moves < members[0].moves);
            return Replay::of_win(Win { member, moves: line.clone() });
        } else if members.iter().all(|member| 2 * member.moves.len() <= line.len() + 1) {
            return Replay::default();
        }
        Replay::of_all(defences.iter().map(|&defence| {
            line.push(defence);
            let replay = self.attack(&board.after(DEFENDER, defence), members, line);
            line.pop();
            replay
        }))
    }
}
