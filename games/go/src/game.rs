use std::fmt;

use kiban_game::{Game, MoveError, Outcome, Player, SetupError};

use crate::history::History;
use crate::score::sign;
use crate::{Board, Grid, Point, Rule, Setup, territory};

/// A game of Go. Under any rule, the moves that it lists make no suicide and repeat no board.
#[derive(Debug)]
pub struct Go {
    board: Board,
    history: History,
    to_move: Player,
    /// Passes since the last stone.
    passes: u32,
    rule: Rule,
    handicap: u16,
    compensation: f32,
    recent: [Point; 4],
}

impl Go {
    /// The game that starts at `setup`, under the Chinese rule.
    pub fn new(setup: &Setup) -> Result<Self, SetupError> {
        Self::under(Rule::default(), setup)
    }

    /// The game that starts at `setup`.
    pub fn under(rule: Rule, setup: &Setup) -> Result<Self, SetupError> {
        let board = setup.board()?;
        let history = History::starting_at(board.key());
        let placed = setup.stones.iter().map(|&(player, _)| Self::cost(rule, player));
        let compensation =
            setup.komi + f32::from(rule.handicap_points(setup.handicap)) + placed.sum::<f32>();
        Ok(Self {
            board,
            history,
            to_move: setup.turn,
            passes: 0,
            rule,
            handicap: setup.handicap,
            compensation,
            recent: [Point::PASS; 4],
        })
    }

    /// What a stone of `player`'s adds to the compensation.
    #[inline]
    fn cost(rule: Rule, player: Player) -> f32 {
        if rule.counts_territory() { sign(player) } else { 0.0 }
    }

    /// The rule set.
    #[inline]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The number of handicap stones.
    pub fn handicap(&self) -> u16 {
        self.handicap
    }

    /// The stones.
    #[inline]
    pub fn board(&self) -> &Board {
        &self.board
    }

    /// The board for a playout to finish. The rest of the game does not follow its changes.
    #[inline]
    pub fn playout_board(&mut self) -> &mut Board {
        &mut self.board
    }

    /// The board's shape.
    pub fn grid(&self) -> Grid {
        self.board.grid()
    }

    /// What White adds to its area: the komi, and the rule's points for a handicap. Where territory
    /// counts, it also has a point for each stone that Black has played more than White.
    #[inline]
    pub fn compensation(&self) -> f32 {
        self.compensation
    }

    /// Whether the last move was a pass.
    #[inline]
    pub fn after_pass(&self) -> bool {
        self.passes > 0
    }

    /// The last four moves, the latest first. A move that was not made counts as a pass.
    #[inline]
    pub fn recent(&self) -> [Point; 4] {
        self.recent
    }

    /// Black's lead once the `dead` stones are taken off, which under Tromp-Taylor they are not.
    /// [`Count`](crate::Count) also allows for sekis and for the neutral points that are left.
    pub fn score(&self, dead: &[Point]) -> f32 {
        let owners =
            territory(&self.board, if self.rule == Rule::TrompTaylor { &[] } else { dead });
        let area = |player| owners.iter().filter(|(_, owner)| *owner == Some(player)).count();
        area(Player::BLACK) as f32 - area(Player::WHITE) as f32 - self.compensation
    }

    /// Whether the side to move may play on the empty `point`, superko included.
    #[inline]
    pub fn allows(&self, point: Point) -> bool {
        self.board.allows(self.to_move, point)
            && !self.history.contains(self.board.key_after(self.to_move, point))
    }

    /// Whether the move, which may be a suicide, brings back an earlier board.
    fn repeats(&self, point: Point) -> bool {
        if self.board.allows(self.to_move, point) {
            return !self.allows(point);
        }
        let mut after = self.board.clone();
        after.place_suicide(self.to_move, point);
        self.history.contains(after.key())
    }

    /// How a history writes `player`'s move: `D4`, or `b:D4` when it is out of turn.
    pub fn history_text(&self, player: Player, point: Point) -> String {
        let vertex = self.grid().text(point);
        if player == self.to_move { vertex } else { format!("{}:{vertex}", player.letter()) }
    }

    /// Reads a move of `player` that the board allows, whatever the earlier positions were.
    fn parse_on_board(&self, player: Player, text: &str) -> Result<Point, MoveError> {
        let cause = match self.grid().parse(text) {
            Some(Point::PASS) => return Ok(Point::PASS),
            None => "not a point of this board",
            Some(point) if !self.board.is_empty(point) => "the point is occupied",
            Some(point) if self.board.allows(player, point) => return Ok(point),
            Some(point) if self.board.is_ko(player, point) => "it retakes a ko",
            Some(point)
                if self.rule.allows_suicide()
                    && self.board.neighbourhood(point).touches(player) =>
            {
                return Ok(point);
            }
            Some(_) => "it is suicide",
        };
        Err(MoveError::new(text, cause))
    }
}

impl Clone for Go {
    fn clone(&self) -> Self {
        Self { board: self.board.clone(), history: self.history.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.board.clone_from(&source.board);
        self.history.clone_from(&source.history);
        self.to_move = source.to_move;
        self.passes = source.passes;
        (self.rule, self.handicap) = (source.rule, source.handicap);
        self.compensation = source.compensation;
        self.recent = source.recent;
    }
}

impl Game for Go {
    type Move = Point;
    const NAME: &'static str = "go";

    fn from_setup(setup: &str) -> Result<Self, SetupError> {
        Self::under(Rule::of_setup(setup)?, &Setup::parse(setup)?)
    }

    #[inline]
    fn to_move(&self) -> Player {
        self.to_move
    }

    fn give_turn(&mut self, player: Player) {
        if player != self.to_move {
            // The player's own pass is not one that it can answer.
            self.passes = 0;
            self.recent = [Point::PASS, self.recent[0], self.recent[1], self.recent[2]];
            self.to_move = player;
        }
    }

    fn legal_moves(&self, moves: &mut Vec<Point>) {
        moves.clear();
        moves.extend(self.board.empties().iter().filter(|&&point| self.allows(point)));
        moves.push(Point::PASS);
    }

    #[inline]
    fn play(&mut self, point: Point) {
        if point == Point::PASS {
            self.board.pass();
            self.passes += 1;
        } else {
            if self.rule.allows_suicide() && !self.board.allows(self.to_move, point) {
                self.board.place_suicide(self.to_move, point);
            } else {
                self.board.place(self.to_move, point);
            }
            self.compensation += Self::cost(self.rule, self.to_move);
            self.history.push(self.board.key());
            self.passes = 0;
        }
        self.recent = [point, self.recent[0], self.recent[1], self.recent[2]];
        self.to_move = self.to_move.opponent();
    }

    /// After two passes, the result with every stone counted as alive.
    #[inline]
    fn outcome(&self) -> Option<Outcome> {
        (self.passes >= 2).then(|| match self.score(&[]) {
            0.0 => Outcome::draw("score"),
            lead => Outcome::win(if lead > 0.0 { Player::BLACK } else { Player::WHITE }, "score"),
        })
    }

    fn parse_move(&self, text: &str) -> Result<Point, MoveError> {
        let point = self.parse_on_board(self.to_move, text)?;
        if point != Point::PASS && self.rule.has_positional_superko() && self.repeats(point) {
            return Err(MoveError::new(text, "it repeats an earlier position"));
        }
        Ok(point)
    }

    fn move_text(&self, point: Point) -> String {
        self.grid().text(point)
    }

    /// Also accepts a superko repetition, and a move out of turn such as `b:D4`.
    fn replay(&mut self, text: &str) -> Result<(), MoveError> {
        let named = text.split_once(':').and_then(|(who, at)| Some((Player::parse(who)?, at)));
        let (player, vertex) = named.unwrap_or((self.to_move, text));
        let point = self.parse_on_board(player, vertex)?;
        self.give_turn(player);
        self.play(point);
        Ok(())
    }
}

impl fmt::Display for Go {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.board.fmt(f)
    }
}
