use std::fmt;

use kiban_game::{Game, MoveError, Outcome, Player, SetupError};

use crate::history::History;
use crate::score;
use crate::{Board, Grid, Ko, Point, Rule, Setup, Tax, handicap};

/// A game of Go. Under any rule, the moves that it lists make no suicide and repeat no board.
#[derive(Debug)]
pub struct Go {
    board: Board,
    history: History,
    to_move: Player,
    /// Passes since the last stone, without the one that took the button.
    passes: u32,
    rule: Rule,
    handicap: handicap::Tally,
    has_button: bool,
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
        let history = History::starting_at(board.key(), setup.turn);
        let placed = setup.stones.iter().map(|&(player, _)| Self::cost(rule, player));
        let compensation =
            setup.komi + f32::from(rule.handicap_points(setup.handicap)) + placed.sum::<f32>();
        Ok(Self {
            board,
            history,
            to_move: setup.turn,
            passes: 0,
            rule,
            handicap: handicap::Tally::new(setup),
            has_button: rule.button,
            compensation,
            recent: [Point::PASS; 4],
        })
    }

    /// What a stone of `player`'s adds to the compensation.
    #[inline]
    fn cost(rule: Rule, player: Player) -> f32 {
        if rule.counts_territory() { player.sign() } else { 0.0 }
    }

    /// The rule set.
    #[inline]
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The number of handicap stones, with those that Black played as its first moves in a row.
    pub fn handicap(&self) -> u16 {
        self.handicap.stones()
    }

    /// Whether the next pass takes the button.
    pub fn has_button(&self) -> bool {
        self.has_button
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

    /// What White adds to its area: the komi, the rule's points for a handicap, and the button.
    /// Where territory counts, it also has a point for each stone that Black has played more than White.
    #[inline]
    pub fn compensation(&self) -> f32 {
        self.compensation
    }

    /// Whether the last move was a pass, so that another would end the game.
    #[inline]
    pub fn after_pass(&self) -> bool {
        self.passes > 0
    }

    /// Whether two passes have ended the game.
    #[inline]
    pub fn is_over(&self) -> bool {
        self.passes >= 2
    }

    /// The last four moves, the latest first. A move that was not made counts as a pass.
    #[inline]
    pub fn recent(&self) -> [Point; 4] {
        self.recent
    }

    /// Black's lead once the `dead` stones are taken off, if the rule takes any off.
    /// [`Count`](crate::Count) also allows for sekis and for the neutral points that are left.
    pub fn score(&self, dead: &[Point]) -> f32 {
        self.final_lead(score::on_board(&self.board, self.rule, dead))
    }

    /// Black's lead, given its lead on the board. A button that is left goes to the side to move.
    pub(crate) fn final_lead(&self, on_board: f32) -> f32 {
        on_board - self.compensation + if self.has_button { self.to_move.sign() / 2.0 } else { 0.0 }
    }

    /// Black's lead after a playout on the [board for it](Self::playout_board), which gave Black
    /// `area` more points than White.
    #[inline]
    pub fn playout_lead(&self, area: i32) -> f32 {
        let owners = || score::owner_map(&self.board, &[]);
        let is_taxed = self.rule.tax == Tax::All;
        let tax = if is_taxed { score::group_tax(self.grid(), &owners()) } else { 0.0 };
        area as f32 - tax - self.compensation
    }

    /// Whether the side to move may play on the empty `point`, superko included.
    #[inline]
    pub fn allows(&self, point: Point) -> bool {
        self.board.allows(self.to_move, point)
            && !self.history.contains(self.board.key_after(self.to_move, point))
    }

    /// Whether superko forbids the move, which may be a suicide.
    fn repeats(&self, point: Point) -> bool {
        let to_move: &[Player] = match self.rule.ko {
            Ko::Simple => &[],
            Ko::Positional => &Player::BOTH,
            Ko::Situational => &[self.to_move.opponent()],
        };
        if self.board.allows(self.to_move, point) {
            return self.history.forbids(self.board.key_after(self.to_move, point), to_move);
        }
        let mut after = self.board.clone();
        after.place_suicide(self.to_move, point);
        self.history.forbids(after.key(), to_move)
    }

    #[cold]
    fn count_handicap(&mut self, point: Point) {
        self.compensation -= f32::from(self.rule.handicap_points(self.handicap()));
        self.handicap.note(self.to_move, point);
        self.compensation += f32::from(self.rule.handicap_points(self.handicap()));
    }

    fn pass(&mut self) {
        self.board.pass();
        if std::mem::take(&mut self.has_button) {
            self.compensation -= self.to_move.sign() / 2.0;
            self.history.forgive_all();
        } else {
            self.passes += 1;
        }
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
            Some(point) if self.rule.suicide && self.board.neighbourhood(point).touches(player) => {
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
        (self.rule, self.handicap, self.has_button) =
            (source.rule, source.handicap, source.has_button);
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
        if !self.handicap.is_final() {
            self.count_handicap(point);
        }
        if point == Point::PASS {
            self.pass();
        } else {
            if self.rule.suicide && !self.board.allows(self.to_move, point) {
                self.board.place_suicide(self.to_move, point);
            } else {
                self.board.place(self.to_move, point);
            }
            self.compensation += Self::cost(self.rule, self.to_move);
            self.passes = 0;
        }
        self.recent = [point, self.recent[0], self.recent[1], self.recent[2]];
        self.to_move = self.to_move.opponent();
        self.history.push(self.board.key(), self.to_move);
    }

    /// After two passes, the result with every stone counted as alive.
    #[inline]
    fn outcome(&self) -> Option<Outcome> {
        self.is_over().then(|| match self.score(&[]) {
            0.0 => Outcome::draw("score"),
            lead => Outcome::win(if lead > 0.0 { Player::BLACK } else { Player::WHITE }, "score"),
        })
    }

    fn parse_move(&self, text: &str) -> Result<Point, MoveError> {
        let point = self.parse_on_board(self.to_move, text)?;
        if point != Point::PASS && self.repeats(point) {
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
