//! Finds the last turn at which the loser could have stopped the win, by solving every move there.

use std::time::{Duration, Instant};

use kiban_game::Player;
use kiban_network::renju::LearnedGuide;
use kiban_renju::Point;
use kiban_renju::threats::{Answer, Mode, Solver, Threat, ThreatBoard};

const SOLVER_MEGABYTES: usize = 256;
/// Each move first gets this long. Those that stay open then get four times as much, and so on.
const FIRST_TIME: Duration = Duration::from_millis(10);
/// Once the quick wins are found, and while no move is proved to stop the win, this many of the
/// likeliest get sixteen times as long.
const FAVOURITES: usize = 3;

/// What is proved of one of the loser's moves.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    /// The winner wins all the same.
    Loses,
    /// The winner then has no win by threats.
    Stops,
    Open,
}

/// The loser's legal moves at one turn. Those that are in neither list are proved to lose.
#[derive(Default)]
pub struct Defences {
    pub stops: Vec<Point>,
    /// Those that time ran out on.
    pub open: Vec<Point>,
}

impl Defences {
    pub fn all_lose(&self) -> bool {
        self.stops.is_empty() && self.open.is_empty()
    }
}

pub struct Prover<'a> {
    solver: Solver,
    guide: LearnedGuide,
    winner: Player,
    is_time_up: &'a dyn Fn() -> bool,
}

impl<'a> Prover<'a> {
    pub fn new(winner: Player, is_time_up: &'a dyn Fn() -> bool) -> Result<Self, String> {
        let (solver, guide) = (Solver::new(SOLVER_MEGABYTES), LearnedGuide::built_in()?);
        Ok(Self { solver, guide, winner, is_time_up })
    }

    /// Searches just as `kiban solve` does.
    fn solve(&mut self, board: &ThreatBoard, should_stop: &dyn Fn() -> bool) -> Answer {
        self.solver.solve(&mut self.guide, board, self.winner, Mode::Vct, should_stop)
    }

    /// The winner's line if it were to move, as far as `time` allows finding one.
    pub fn win(&mut self, board: &ThreatBoard, time: Duration) -> Option<Vec<Point>> {
        let end = Instant::now() + time;
        self.solve(board, &|| Instant::now() >= end).line
    }

    /// Judges the loser's moves, but for the one that is `known` to lose.
    pub fn defences(&mut self, board: &mut ThreatBoard, known: Option<Point>) -> Defences {
        let mut open = self.likeliest_first(board, FIRST_TIME);
        open.retain(|&point| Some(point) != known);
        let (mut stops, mut time) = (Vec::new(), FIRST_TIME);
        while !open.is_empty() && !(self.is_time_up)() {
            let mut favourites = if time > 16 * FIRST_TIME { FAVOURITES } else { 0 };
            open.retain(|&point| {
                let factor = if favourites > 0 && stops.is_empty() { 16 } else { 1 };
                favourites = favourites.saturating_sub(1);
                let verdict = self.judge(board, point, Instant::now() + factor * time);
                stops.extend((verdict == Verdict::Stops).then_some(point));
                verdict == Verdict::Open
            });
            time = time.saturating_mul(4).min(Duration::from_secs(3600));
        }
        stops.sort_unstable();
        open.sort_unstable();
        Defences { stops, open }
    }

    /// The loser's legal moves. Those on the line that the winner threatens come first, and then
    /// those that take a point from its threats.
    fn likeliest_first(&mut self, board: &ThreatBoard, time: Duration) -> Vec<Point> {
        let (winner, threat) = (self.winner, self.win(board, time).unwrap_or_default());
        let mut moves = Vec::from_iter(
            board.board().empties().filter(|&it| board.allows(winner.opponent(), it)),
        );
        moves.sort_by_key(|&point| {
            let takes = [Threat::Four, Threat::Three, Threat::Two]
                .map(|it| !board.makes(winner, point, it));
            (!threat.contains(&point), takes)
        });
        moves
    }

    fn judge(&mut self, board: &mut ThreatBoard, point: Point, end: Instant) -> Verdict {
        let (winner, loser, is_time_up) = (self.winner, self.winner.opponent(), self.is_time_up);
        let should_stop = || Instant::now() >= end || is_time_up();
        if board.makes(loser, point, Threat::Five) {
            return Verdict::Stops;
        } else if should_stop() {
            return Verdict::Open;
        }
        board.place(loser, point);
        let answer = self.solve(board, &should_stop);
        let fives: Vec<Point> = board.points(loser, Threat::Five).iter().collect();
        let verdict = match fives[..] {
            _ if answer.line.is_some() => Verdict::Loses,
            // A four may only put the loss off, so the position after its block decides.
            [block] if board.allows(winner, block) => {
                board.place(winner, block);
                let verdict = self.best_verdict(board, end);
                board.undo();
                verdict
            }
            _ if answer.is_final => Verdict::Stops,
            _ => Verdict::Open,
        };
        board.undo();
        verdict
    }

    /// The best that the loser can do.
    fn best_verdict(&mut self, board: &mut ThreatBoard, end: Instant) -> Verdict {
        let moves = self.likeliest_first(board, end.saturating_duration_since(Instant::now()) / 4);
        let mut best = Verdict::Loses;
        for point in moves {
            let share = end.saturating_duration_since(Instant::now()) / 4;
            match self.judge(board, point, Instant::now() + share) {
                Verdict::Stops => return Verdict::Stops,
                Verdict::Open => best = Verdict::Open,
                Verdict::Loses => {}
            }
        }
        best
    }
}
