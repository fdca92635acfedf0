//! The `patterns` algorithm as the host sees it.

use kiban_game::Game;
use kiban_game::text::counted;
use kiban_go::ending::Ending;
use kiban_go::life::is_wasteful_self_atari;
use kiban_go::{Go, Point};
use kiban_sdk::{
    Choice, Command, Commands, Context, Instance, Line, Mode, OptionSpec, Options, Play, Position,
    Report, Result, Search, Task, Train, Training,
};

use kiban_go_patterns::adviser::{Advice, shares};
use kiban_go_patterns::corpus::{self, Corpus};
use kiban_go_patterns::knowledge::{self, learn_from_records};
use kiban_go_patterns::lessons::Lessons;
use kiban_go_patterns::ranking::Ranking;
use kiban_go_patterns::ranking::train::{Settings, train};

/// The most lines in a report, unless the GUI asks for more.
const REPORTED_LINES: usize = 12;
/// A GUI sizes its marks by visits, so a candidate's share is also given as so many of these.
const VISITS: f32 = 1000.0;

pub struct Patterns {
    lessons: Lessons,
    training: Settings,
    by_paper: bool,
    most_games: usize,
    threads: usize,
}

impl Patterns {
    pub fn new(context: &Context) -> Result<Self> {
        let (lessons, training) = (Lessons::new(&context.data_dir), Settings::default());
        Ok(Self { lessons, training, by_paper: false, most_games: 0, threads: 1 })
    }

    pub fn options() -> impl Iterator<Item = OptionSpec> {
        let playing = [
            OptionSpec::model("The ranking learned from records"),
            OptionSpec::bool(
                "ranking",
                true,
                "Use the ranking; off leaves the taught knowledge alone",
            ),
        ];
        let training = [
            OptionSpec::choice(
                "rule",
                &["ranking", "paper"],
                "a ranking, or the paper's knowledge",
            ),
            OptionSpec::int("epochs", 1, 1..=1000, "passes over the games"),
            OptionSpec::int("least_count", 3, 1..=1_000_000, "the moves that a pattern needs"),
            OptionSpec::int(
                "most_games",
                0,
                0..=i32::MAX.into(),
                "use only the first games; 0 is all",
            ),
        ];
        let own = playing.into_iter().chain(training.map(OptionSpec::for_training));
        own.chain([OptionSpec::threads(), OptionSpec::seed()]).chain(Lessons::options())
    }
}

impl Instance for Patterns {
    fn configure(&mut self, options: &Options, task: &Task) -> Result<()> {
        let (is_used, path): (bool, _) = (options.get("ranking")?, options.path("model")?);
        self.lessons.ranking =
            is_used.then(|| Ranking::named_or_built_in(path.as_deref())).transpose()?;

        let (epochs, least_count) = (options.get("epochs")?, options.get("least_count")?);
        self.training = Settings { epochs, least_count, seed: options.get("seed")? };
        self.by_paper = options.get::<String>("rule")? == "paper";
        (self.most_games, self.threads) = (options.get("most_games")?, options.get("threads")?);
        self.lessons.configure(options, task)
    }
}

impl Play for Patterns {
    const ANALYSES: bool = true;

    fn search(&mut self, position: &Position, request: &Search, task: &Task) -> Result<Choice> {
        let game: Go = position.game()?;
        let mut ordered = self.lessons.advise(&game, task);
        let excluded: Vec<Point> =
            request.excluded.iter().filter_map(|it| game.grid().parse(it)).collect();
        ordered.retain(|advice| !excluded.contains(&advice.point));

        let lines =
            ordered.iter().zip(shares(&ordered)).take(REPORTED_LINES.max(request.lines as usize));
        let line = |(advice, share): (&Advice, f32)| Line {
            moves: vec![game.move_text(advice.point)],
            visits: (VISITS * share).ceil() as u64,
            prior: Some(share.into()),
            ..Line::default()
        };
        let (nodes, lines) = (ordered.len() as u64, lines.map(line).collect());
        task.report(&Report { nodes, lines, ..Report::default() });

        // It does not search, so it cannot tell when the game is over. It goes by the opponent.
        let may_end =
            request.mode == Mode::Play && game.after_pass() && !excluded.contains(&Point::PASS);
        let is_over = may_end && {
            let ending = Ending::of(&game, &|| task.should_stop());
            ending.is_settled && !(request.cleanup && ending.has_dead_enemy)
        };
        let is_playable = |point| !is_wasteful_self_atari(game.board(), game.to_move(), point);
        let has_moves = ordered.iter().any(|advice| advice.taught > 0 || is_playable(advice.point));
        let best = ordered.first().filter(|_| has_moves && !is_over);
        Ok(Choice::play(game.move_text(best.map_or(Point::PASS, |advice| advice.point))))
    }
}

impl Train for Patterns {
    fn train(&mut self, _: &Position, training: &Training, task: &Task) -> Result<String> {
        if self.by_paper {
            knowledge::FORMAT.check_trainable(&training.output)?;
        } else {
            kiban_go_patterns::ranking::stored::FORMAT.check_replaceable(&training.output)?;
        }
        let corpus = Corpus::load(&training.inputs, |games| {
            task.progress("reading games", games as u64, None)
        })?;
        let count = if self.most_games == 0 { usize::MAX } else { self.most_games };
        let games = &corpus.games[..count.min(corpus.games.len())];
        let mut watch = |stage: &str, done: usize, total: usize| {
            task.progress(stage, done as u64, Some(total as u64));
            if task.should_stop() { Err("stopped".into()) } else { Ok(()) }
        };
        let (patterns, option) = if self.by_paper {
            let knowledge = learn_from_records(games, &mut |done| {
                watch("stepping through games", done, games.len())
            })?;
            knowledge::FORMAT.save_trained(&training.output, &knowledge.patterns())?;
            (knowledge.patterns().len(), "knowledge")
        } else {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(self.threads)
                .build()
                .map_err(|error| format!("cannot start {} threads: {error}", self.threads))?;
            let ranking = pool.install(|| train(games, self.training, &mut watch))?;
            ranking.save(&training.output)?;
            (ranking.patterns(), "model")
        };
        let (patterns, games) = (counted(patterns, "pattern"), corpus::describe(games));
        let file = training.output.display();

        Ok(format!(
            "{corpus}\nLearned {patterns} from {games}\nUse them with --set {option}={file}"
        ))
    }
}

impl Commands for Patterns {
    fn commands() -> Vec<Command> {
        Lessons::commands()
    }

    fn run(
        &mut self,
        position: &Position,
        name: &str,
        args: &[String],
        _: &Task,
    ) -> Result<String> {
        self.lessons.run(position, name, args)
    }
}
