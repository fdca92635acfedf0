//! The game that the controller sets up. A command that fails leaves it as it was.

use std::path::Path;

use kiban_base::games::GameKind;
use kiban_game::{Game, Player, output, text};
use kiban_go::records::Record;
use kiban_go::{Go, Grid, Point, Rule, Setup};
use kiban_protocol::gtp::Command;
use kiban_protocol::{ParseError, argument};
use kiban_runtime::plugins::LogLevel;
use kiban_sdk::Position;

use super::command::{Failure, rest, say, word};
use crate::katago::with_term;

/// No board has more points for a fixed handicap.
const MAX_HANDICAP: usize = 9;

pub struct Board {
    record: Record,
    game: Go,
    /// The record's moves as plugins read them.
    texts: Vec<String>,
    /// Why the rule that the loaded record names is not in force.
    unknown_rule: Option<String>,
}

impl Board {
    /// An empty 19x19 board.
    pub fn under(rule: Rule) -> Self {
        Self::empty(Setup::even(Grid::FULL), rule)
    }

    fn new(record: Record, rule: Rule) -> Result<Self, kiban_game::SetupError> {
        let (game, texts) = record.replay_under(rule)?;
        Ok(Self { record, game, texts, unknown_rule: None })
    }

    fn empty(Setup { grid, komi, .. }: Setup, rule: Rule) -> Self {
        let record = Record { setup: Setup { komi, ..Setup::even(grid) }, moves: Vec::new() };
        Self::new(record, rule).expect("a board without stones is valid")
    }

    pub fn cleared(&self) -> Self {
        Self::empty(self.record.setup.clone(), self.game.rule())
    }

    /// An empty board as wide as the first argument and as high as the one at `height_index`.
    pub fn resized(&self, command: &Command, height_index: usize) -> Result<Self, Failure> {
        let side =
            |index: usize| argument(command.args.get(index).map(String::as_str), "a board size");
        // Controllers match this message exactly.
        let grid = Grid::new(side(0)?, side(height_index)?).map_err(|_| "unacceptable size")?;
        Ok(Self::empty(Setup { grid, ..self.record.setup.clone() }, self.game.rule()))
    }

    /// The game of `loadsgf FILE [MOVE]`, and who moves next. The file's name may hold spaces.
    /// A record that names no rule keeps this board's.
    pub fn load(&self, command: &Command) -> Result<(Self, Player), Failure> {
        let whole = rest(command, "a file name")?;
        let numbered =
            whole.rsplit_once(' ').and_then(|(name, number)| Some((name, number.parse().ok()?)));
        let (name, stop) = match numbered {
            Some((name, number)) if !Path::new(&whole).exists() => {
                (name, Some(usize::max(number, 1)))
            }
            _ => (whole.as_str(), None),
        };
        let name = name.trim_matches('"');
        let refuse = |cause: &dyn std::fmt::Display| format!("cannot load file {name}: {cause}");
        let bytes = text::read_bytes(name.as_ref()).map_err(|error| refuse(&error))?;
        let (record, turn) = Record::read(&bytes, stop).map_err(|error| refuse(&error))?;
        let named = kiban_go::records::rule_name(&bytes).map(|name| name.parse::<Rule>());
        let (rule, unknown_rule) = match named.unwrap_or(Ok(self.game.rule())) {
            Ok(rule) => (rule, None),
            Err(error) => (self.game.rule(), Some(format!("{name}: {error}"))),
        };
        unknown_rule.iter().for_each(|cause| say(LogLevel::Warning, cause));
        let mut board = Self { unknown_rule, ..Self::new(record, rule).map_err(|it| refuse(&it))? };
        if board.record.moves.is_empty() {
            board.change(|record| record.setup.turn = turn)?;
        }
        Ok((board, turn))
    }

    pub fn game(&self) -> &Go {
        &self.game
    }

    /// The position with `role` to move, or else whoever is next.
    pub fn position(&self, role: Option<Player>) -> Position {
        let role = role.unwrap_or(self.game.to_move());
        let setup = self.game.rule().setup_text(&self.record.setup);
        GameKind::Go.position(setup, self.texts.clone(), role)
    }

    pub fn vertices(&self, points: impl IntoIterator<Item = Point>) -> String {
        points.into_iter().map(|point| self.game.grid().text(point)).collect::<Vec<_>>().join(" ")
    }

    pub fn point(&self, vertex: &str) -> Result<Point, ParseError> {
        let refusal = || ParseError::expected("a vertex on the board", Some(vertex));
        self.game.grid().parse(vertex).ok_or_else(refusal)
    }

    fn change(&mut self, edit: impl FnOnce(&mut Record)) -> Result<(), Failure> {
        let mut record = self.record.clone();
        edit(&mut record);
        let changed = Self::new(record, self.game.rule())?;
        *self = Self { unknown_rule: self.unknown_rule.take(), ..changed };
        Ok(())
    }

    /// A record whose rule is unknown can be studied, but another rule would give it a wrong score.
    pub fn check_rule(&self) -> Result<(), Failure> {
        let refuse = |cause| Err(format!("{cause}. Name one with kata-set-rules").into());
        self.unknown_rule.as_ref().map_or(Ok(()), refuse)
    }

    pub fn set_rule(&mut self, rule: Rule) -> Result<(), Failure> {
        *self = Self::new(self.record.clone(), rule)?;
        Ok(())
    }

    /// `kata-set-rule TERM VALUE`.
    pub fn set_term(&mut self, command: &Command) -> Result<(), Failure> {
        let (term, value) = (word(command, 0, "a term of a rule")?, word(command, 1, "a value")?);
        self.set_rule(with_term(self.game.rule(), term, value)?)
    }

    pub fn set_komi(&mut self, command: &Command) -> Result<(), Failure> {
        let text = word(command, 0, "a komi")?;
        let komi = Setup::parse_komi(text)
            .ok_or(ParseError::expected("a komi from -1000 to 1000", Some(text)))?;
        self.change(|record| record.setup.komi = komi)
    }

    pub fn play(&mut self, player: Player, vertex: &str) -> Result<(), Failure> {
        let point = self.point(vertex)?;
        let text = self.game.history_text(player, point);
        if let Err(error) = self.game.replay(&text) {
            // Controllers match the response exactly, so the cause goes to the log.
            say(LogLevel::Warning, &error.to_string());
            return Err("illegal move".into());
        }
        self.record.moves.push((player, point));
        self.texts.push(text);
        Ok(())
    }

    pub fn undo(&mut self) -> Result<(), Failure> {
        let kept = self.record.moves.len().checked_sub(1).ok_or("cannot undo")?;
        self.change(|record| record.moves.truncate(kept))
    }

    /// Places as many stones as the command says, where `choose` says, and lists them.
    pub fn place_handicap(
        &mut self,
        command: &Command,
        choose: fn(Grid, usize) -> Option<Vec<Point>>,
    ) -> Result<String, Failure> {
        let count = argument(command.args.first().map(String::as_str), "a number of stones")?;
        let stones = choose(self.game.grid(), count).ok_or("invalid number of stones")?;
        self.give_handicap(&stones)?;
        Ok(self.vertices(stones))
    }

    pub fn set_handicap(&mut self, command: &Command) -> Result<(), Failure> {
        let stones: Vec<Point> =
            command.args.iter().map(|vertex| self.point(vertex)).collect::<Result<_, _>>()?;
        if stones.len() < 2 || stones.contains(&Point::PASS) {
            return Err("bad vertex list".into());
        }
        self.give_handicap(&stones)?;
        // Sabaki sends the black stones of any diagram this way, and White gets no points for those.
        if stones.len() > MAX_HANDICAP {
            self.change(|record| record.setup.handicap = 0)?;
        }
        Ok(())
    }

    pub fn komi(&self) -> f32 {
        self.record.setup.komi
    }

    /// The arguments as pairs of a colour and a vertex.
    fn stones(&self, command: &Command) -> Result<Vec<(Player, Point)>, ParseError> {
        let stone = |pair: &[String]| {
            let vertex = pair.get(1).filter(|vertex| !vertex.eq_ignore_ascii_case("pass"));
            let vertex =
                vertex.ok_or_else(|| ParseError::expected("a vertex after each colour", None))?;
            Ok::<_, ParseError>((kiban_protocol::gtp::colour(Some(&pair[0]))?, self.point(vertex)?))
        };
        command.args.chunks(2).map(stone).collect()
    }

    /// `set_position`, whose stones replace the game. Black's alone are a handicap, as in KataGo.
    pub fn set_position(&mut self, command: &Command) -> Result<(), Failure> {
        let stones = self.stones(command)?;
        let is_handicap = stones.len() >= 2 && stones.iter().all(|it| it.0 == Player::BLACK);
        self.change(|record| {
            record.moves.clear();
            let handicap = if is_handicap { stones.len() as u16 } else { 0 };
            record.setup = Setup { stones, handicap, turn: Player::BLACK, ..record.setup };
        })
    }

    /// `gogui-setup`.
    pub fn set_up(&mut self, command: &Command) -> Result<(), Failure> {
        let stones = self.stones(command)?;
        if !self.record.moves.is_empty() {
            return Err("stones can only be set up before the first move".into());
        }
        self.change(|record| record.setup.stones.extend(stones))
    }

    /// `gogui-setup_player`. After the first move, `play` and `genmove` name the colour themselves.
    pub fn set_turn(&mut self, player: Player) -> Result<(), Failure> {
        if !self.record.moves.is_empty() {
            return Err("the player can only be set before the first move".into());
        }
        self.change(|record| record.setup.turn = player)
    }

    /// `printsgf [FILE]`: the game as SGF, in the file or else as the response.
    pub fn print_sgf(&self, command: &Command) -> Result<String, Failure> {
        let (sgf, name) = (printed_sgf(&self.record, self.game.rule()), command.args.join(" "));
        let path = match name.trim_matches('"') {
            "" | "-" => return Ok(sgf),
            name => Path::new(name),
        };
        output::write(path, is_printed_sgf, sgf.as_bytes())?;
        Ok(String::new())
    }

    fn give_handicap(&mut self, stones: &[Point]) -> Result<(), Failure> {
        if self.game.board().empties().len() < self.game.grid().area() {
            return Err("board not empty".into());
        }
        let placed = self.change(|record| {
            record.moves.clear();
            record.setup.give_handicap(stones);
        });
        placed.map_err(|Failure(cause)| format!("bad vertex list: {cause}").into())
    }
}

fn printed_sgf(record: &Record, rule: Rule) -> String {
    kiban_go::records::write_sgf(&record.tree(rule)).unwrap_or_default()
}

/// Whether the file is just what `printsgf` writes of the game in it. Then it has no name, comment
/// or variation that would be lost.
fn is_printed_sgf(path: &Path) -> bool {
    let check = |bytes: Vec<u8>| {
        let rule = kiban_go::records::rule_name(&bytes)?.parse().ok()?;
        Some(printed_sgf(&Record::read(&bytes, None).ok()?.0, rule).as_bytes() == bytes)
    };
    text::read_bytes(path).ok().and_then(check).unwrap_or(false)
}
