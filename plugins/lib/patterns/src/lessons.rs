//! Teaching: the commands with which a person changes the knowledge. Any Go player can offer them.

mod reports;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kiban_game::text::counted;
use kiban_game::{Game, Player};
use kiban_go::{Go, Point};
use kiban_sdk::{Command, Mode, OptionKind, OptionSpec, Options, Position, Result, Search, Task};

use crate::adviser::{self, Advice, Adviser};
use crate::knowledge::{Knowledge, Match, RADII, TOLERANCE, Verdict};
use crate::knowledge_file::KnowledgeFile;
use crate::ranking::Ranking;
use crate::symmetry::radius_of;

/// If lessons have marked a move good or bad by at least this score, a player obeys them over its
/// search. Only a lesson from a situation much like the present one scores this much.
const OBEYED_SCORE: i32 = TOLERANCE / 2;

/// Name, label, what a GUI asks for, and what the reply holds.
const COMMANDS: [(&str, &str, &[&str], &str); 13] = [
    ("patterns-candidates", "Show Candidates", &[], "labels"),
    ("patterns-explain", "Explain Move", &["point"], "text"),
    ("patterns-good", "Mark Good Move", &["point"], "text"),
    ("patterns-bad", "Mark Bad Move", &["point"], "text"),
    ("patterns-register", "Register Pattern", &["points"], "text"),
    ("patterns-enlarge", "Enlarge Pattern", &["points"], "text"),
    ("patterns-good-tenuki", "Tenuki Is Good Here", &["point"], "text"),
    ("patterns-bad-tenuki", "Tenuki Is Bad Here", &["point"], "text"),
    ("patterns-missing", "Moves Without Knowledge", &[], "text"),
    ("patterns-gaps", "Areas Without Knowledge", &[], "points"),
    ("patterns-list", "List Patterns", &[], "text"),
    ("patterns-undo", "Undo Lesson", &[], "text"),
    ("patterns-save", "Save Knowledge", &[], "text"),
];

/// The ranking, the taught knowledge, and the commands that change it.
pub struct Lessons {
    /// Without one, only the taught knowledge speaks.
    pub ranking: Option<Arc<Ranking>>,
    file: KnowledgeFile,
    default_file: PathBuf,
    repeats_update: bool,
    /// The place of the pattern that was last registered or marked, which is the one to enlarge.
    latest: Option<usize>,
}

impl Lessons {
    /// One that keeps its knowledge under `data_dir` unless an option names a file.
    pub fn new(data_dir: &Path) -> Self {
        let default_file = data_dir.join("patterns").join("taught.knowledge");
        Self {
            ranking: None,
            file: KnowledgeFile::new(default_file.clone()),
            default_file,
            repeats_update: true,
            latest: None,
        }
    }

    /// The options that [`configure`](Self::configure) reads.
    pub fn options() -> [OptionSpec; 2] {
        [
            OptionSpec::new("knowledge", "", OptionKind::Path, "Go: the file of taught knowledge"),
            OptionSpec::choice(
                "lessons",
                &["firm", "paper"],
                "Go: repeat an update until it shows, or make it once",
            ),
        ]
    }

    /// Takes those options. It fails if the knowledge file exists and cannot be used.
    pub fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        let named = options.path("knowledge")?;
        let path = named.as_ref().unwrap_or(&self.default_file);
        if named.is_none() {
            task.uses_file(path);
        }

        if path == self.file.path() {
            self.file.current()?;
        } else {
            let mut file = KnowledgeFile::new(path.clone());
            file.current()?;
            if named.is_some() && !path.exists() {
                let path = path.display();
                task.warn(&format!("{path} does not exist: starting with no taught knowledge"));
            }
            (self.file, self.latest) = (file, None);
        }

        self.repeats_update = options.get::<String>("lessons")? == "firm";
        Ok(())
    }

    /// The sum of the taught scores on each point, by [`Point::index`], if any pattern matches.
    /// If the file is damaged during a game, play goes on without it, after a warning.
    fn taught(&mut self, game: &Go, task: &Task) -> Option<Vec<i32>> {
        let knowledge = self.file.current().inspect_err(|cause| task.warn(cause)).ok()?;
        let matched = knowledge.read(game);
        (!matched.matches.is_empty()).then(|| knowledge.sum_scores(&matched))
    }

    /// `request`, without the moves that strong lessons rule out, unless it has its own restriction.
    pub fn restrict(
        &mut self,
        position: &Position,
        request: &Search,
        task: &Task,
    ) -> Result<Search> {
        let mut request = request.clone();
        if request.mode == Mode::Ponder || !request.excluded.is_empty() || request.cleanup {
            return Ok(request);
        }
        let game: Go = position.game()?;
        if let Some(sums) = self.taught(&game, task) {
            let mut moves = game.move_list();
            let best = moves.iter().map(|point| sums[point.index()]).max().unwrap_or(0);
            let least = if best >= OBEYED_SCORE { best } else { 1 - OBEYED_SCORE };
            moves.retain(|point| sums[point.index()] < least);
            request.excluded = moves.into_iter().map(|point| game.move_text(point)).collect();
        }
        Ok(request)
    }

    /// The candidates, best first, with the taught knowledge on top of the ranking.
    pub fn advise(&mut self, game: &Go, task: &Task) -> Vec<Advice> {
        let sums = self.taught(game, task).unwrap_or_else(|| vec![0; Point::LIMIT]);
        let mut all = adviser::ranked(self.ranking.as_deref(), game);
        adviser::apply(&mut all, &sums, game);
        all
    }

    fn adviser(&mut self) -> std::result::Result<Adviser<'_>, String> {
        Ok(Adviser { ranking: self.ranking.as_deref(), knowledge: self.file.current()? })
    }

    /// The commands.
    pub fn commands() -> Vec<Command> {
        COMMANDS
            .map(|(name, label, arguments, shows)| Command::new(name, label, arguments, shows))
            .into()
    }

    /// Runs one of them.
    pub fn run(&mut self, position: &Position, name: &str, args: &[String]) -> Result<String> {
        let what = [&[name.to_owned()], args].concat().join(" ");
        let verdict = if name.contains("good") { Verdict::Good } else { Verdict::Bad };
        match name {
            "patterns-undo" => return Ok(format!("undone: {}", self.file.undo()?)),
            "patterns-save" => return self.save(args.join(" ").trim_matches('"')),
            "patterns-list" => return Ok(reports::list(self.file.current()?)),
            "patterns-missing" => return reports::missing(self.adviser()?, position),
            _ => {}
        }
        let are_moves = !name.ends_with("tenuki") && name != "patterns-enlarge";
        let (game, args) = command_position(position, args, are_moves)?;
        let points =
            || args.iter().filter(|word| !word.contains('=')).map(|word| point(&game, word));
        let one = || match args.len() {
            1 => point(&game, &args[0]),
            _ => Err("name one point".into()),
        };
        match name {
            "patterns-candidates" => Ok(reports::candidates(self.adviser()?, &game)),
            "patterns-gaps" => Ok(reports::gaps(self.adviser()?, &game)),
            "patterns-explain" => {
                Ok(reports::explain(self.adviser()?, &game, legal(&game, one()?)?))
            }
            "patterns-good" | "patterns-bad" => {
                self.mark(&what, &game, legal(&game, one()?)?, verdict)
            }
            "patterns-register" => {
                let candidate = |point: Result<Point>| match point? {
                    Point::PASS => Ok(Point::PASS),
                    point => legal(&game, point),
                };
                let (candidates, radius) =
                    (points().map(candidate).collect::<Result<Vec<_>>>()?, radius(&args)?);
                let place =
                    self.file.change(&what, |it| it.register(&game, &candidates, radius))?;
                self.show(place)
            }
            "patterns-enlarge" => {
                let points: Vec<Point> = points().collect::<Result<_>>()?;
                if points.is_empty() || points.contains(&Point::PASS) {
                    return Err("name the points to add".into());
                }
                let place = self.file.change(&what, |knowledge| {
                    let placement = nearest(knowledge, &game, points[0], self.latest)?;
                    knowledge.enlarge(&game, &placement, &points).map(|()| placement.pattern)
                })?;
                self.show(place)
            }
            "patterns-good-tenuki" | "patterns-bad-tenuki" => {
                let near = one()?;
                if near == Point::PASS {
                    return Err("name a point of the pattern".into());
                }
                let place = self.file.change(&what, |knowledge| {
                    let placement = nearest(knowledge, &game, near, None)?;
                    knowledge.teach_tenuki(&placement, verdict, self.repeats_update);
                    Ok(placement.pattern)
                })?;
                self.show(place)
            }
            _ => Err("unknown command".into()),
        }
    }

    fn show(&mut self, place: usize) -> Result<String> {
        self.latest = Some(place);
        Ok(format!("pattern {}\n{}", place + 1, self.file.current()?.patterns()[place].describe()))
    }

    fn mark(&mut self, what: &str, game: &Go, point: Point, verdict: Verdict) -> Result<String> {
        let ranked = adviser::ranked(self.ranking.as_deref(), game);
        let answer = |sums: &[i32]| {
            let mut ordered = ranked.clone();
            adviser::apply(&mut ordered, sums, game);
            ordered.first().map_or(Point::PASS, |best| best.point)
        };
        let until = self.repeats_update.then_some(&answer as _);
        let teach = |it: &mut Knowledge| Ok(it.teach(&mut it.read(game), point, verdict, until));
        let updates = self.file.change(what, teach)?;
        let knowledge = self.file.current()?;
        self.latest = nearest(knowledge, game, point, None).ok().map(|placement| placement.pattern);
        let [point, best] = [point, answer(&knowledge.sum_scores(&knowledge.read(game)))]
            .map(|it| game.move_text(it));
        let (verdict, side) = (format!("{verdict:?}").to_lowercase(), game.to_move());
        Ok(format!(
            "{point} is {verdict} for {side} (updates: {updates}); the first candidate is now {best}"
        ))
    }

    fn save(&mut self, copy: &str) -> Result<String> {
        if copy.is_empty() {
            self.file.write()?;
        } else {
            let own = self.file.current()?;
            if Knowledge::load(copy.as_ref()).is_ok_and(|old| !own.includes(&old)) {
                return Err(format!("will not overwrite {copy}: it has lessons of its own").into());
            }
            own.save(copy.as_ref())?;
        }
        let count = self.file.current()?.patterns().len();
        let path = if copy.is_empty() { self.file.path() } else { copy.as_ref() };
        Ok(format!("{} saved in {}", counted(count, "pattern"), path.display()))
    }
}

/// The position that a command is about, and its other arguments.
///
/// A leading colour gives that side the turn. Where the arguments are `moves`, naming the last move,
/// by its point or as `last`, goes back to the position in which it was played.
fn command_position(
    position: &Position,
    args: &[String],
    are_moves: bool,
) -> Result<(Go, Vec<String>)> {
    let (mut game, mut args): (Go, _) = (position.game()?, args.to_vec());
    if let Some(player) = args.first().and_then(|word| Player::parse(word)) {
        args.remove(0);
        game.give_turn(player);
    }
    let last =
        position.game::<Go>()?.recent().into_iter().next().filter(|&last| last != Point::PASS);
    let names_last = |word: &String| {
        word.eq_ignore_ascii_case("last")
            || game.grid().parse(word).is_some_and(|it| Some(it) == last)
    };
    if !are_moves || !args.first().is_some_and(names_last) {
        return Ok((game, args));
    }
    let last = last.ok_or("the last move put down no stone")?;
    let mut before =
        Go::from_history(&position.setup, &position.moves[..position.moves.len() - 1])?;
    before.give_turn(game.board().stone(last).unwrap_or(before.to_move()));
    args[0] = game.move_text(last);
    Ok((before, args))
}

fn point(game: &Go, word: &str) -> Result<Point> {
    let tenuki = word.eq_ignore_ascii_case("tenuki").then_some(Point::PASS);
    let unknown =
        || format!("'{}' is not a point of this board", kiban_game::text::excerpt(word)).into();
    game.grid().parse(word).or(tenuki).ok_or_else(unknown)
}

fn legal(game: &Go, point: Point) -> Result<Point> {
    if point == Point::PASS {
        return Err("name a point; playing elsewhere is taught by patterns-good-tenuki".into());
    }
    Ok(game.parse_move(&game.move_text(point))?)
}

/// The radius that a `size=N` among `args` asks for.
fn radius(args: &[String]) -> Result<Option<i8>> {
    let Some(word) = args.iter().find(|word| word.contains('=')) else { return Ok(None) };
    let radius = RADII.into_iter().find(|radius| *word == format!("size={}", 2 * radius + 1));
    Ok(Some(radius.ok_or("a pattern's size is size=3, 5, 7 or 9")?))
}

/// The match nearest to `point`, of the pattern at `preferred` if that matches at all.
fn nearest(
    knowledge: &Knowledge,
    game: &Go,
    point: Point,
    preferred: Option<usize>,
) -> std::result::Result<Match, String> {
    let remoteness = |placement: &Match| {
        let (x, y) = placement.offset(game, point);
        (Some(placement.pattern) != preferred, radius_of((x, y)), x.abs() + y.abs())
    };
    let found = knowledge.read(game).matches.into_iter().min_by_key(remoteness);
    found.ok_or_else(|| {
        format!("no taught pattern matches this position with {} to move", game.to_move())
    })
}
