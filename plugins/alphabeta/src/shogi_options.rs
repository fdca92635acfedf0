//! The options that shogi players know from YaneuraOu, under the same names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use kiban_game::{LoadedFile, Rng, beside_binary};
use kiban_sdk::{
    Choice, Line, Mode, OptionKind, OptionSpec, Options, Report, Result, Score, Search, Task,
};
use kiban_shogi::Shogi;
use kiban_shogi::option_file::{ENGINE_OPTIONS, EVAL_OPTIONS, SESSION_OPTIONS};

use crate::ShogiPosition;
use crate::book_player::BookPlayer;
use crate::game_options::GameOptions;
use crate::nnue::{Evaluator, Network, StackChoice};
use crate::option_files::OptionFiles;
use crate::shogi::{EnteringKingRule, MateSolver};
use kiban_network::Model;

/// YaneuraOu's default, for a network that states none.
const USUAL_FV_SCALE: i32 = 16;

/// The books that are used without being named, if they lie beside the binary.
const USUAL_BOOKS: [&str; 4] = [
    "book/standard_book.db",
    "book/standard_book.ybb",
    "book/user_book1.db",
    "book/user_book1.ybb",
];

#[derive(Default)]
pub struct ShogiOptions {
    network: LoadedFile<Arc<Network>>,
    stacks: Arc<StackChoice>,
    fv_scale: i32,
    book: BookPlayer,
    resign_value: i32,
    max_moves: usize,
    entering_king: EnteringKingRule,
    solver: Option<MateSolver>,
}

pub fn declare() -> Vec<OptionSpec> {
    let path = |name, help| OptionSpec::new(name, "", OptionKind::Path, help);
    let book_limit = |side: &str, default| {
        let help = format!("Shogi: the least score of a book move that {side} plays");
        OptionSpec::int(&format!("BookEval{side}Limit"), default, -99_999..=99_999, &help)
    };
    vec![
        path("EvalDir", "Shogi: a folder with a YaneuraOu nn.bin to play with"),
        OptionSpec::int(
            "FV_SCALE",
            0,
            0..=128,
            "Shogi: what an nn.bin's output is divided by; 0 takes it from the network's files",
        ),
        OptionSpec::bool("USI_OwnBook", true, "Shogi: whether to play from BookFile"),
        path("BookFile", "Shogi: an opening book: .db, .ybb, .sbk or Apery's .bin"),
        path("BookDir", "Shogi: the folder in which BookFile is sought; book if empty"),
        book_limit("Black", 0),
        book_limit("White", -140),
        OptionSpec::int("ResignValue", 99_999, 0..=99_999, "Shogi: resign when this far behind"),
        OptionSpec::int(
            "MaxMovesToDraw",
            0,
            0..=100_000,
            "Shogi: the plies after which a game is drawn; 0 for no limit",
        ),
        OptionSpec::choice(
            "EnteringKingRule",
            &EnteringKingRule::NAMED.map(|(name, _)| name),
            "Shogi: how an entered king wins",
        ),
    ]
}

/// Whether `model` is meant as an `nn.bin`, so that a fault in it is reported as one of those.
fn is_nn_bin(model: &Path) -> bool {
    model.is_dir()
        || Network::is_format_of(model)
        || model.ends_with("nn.bin") && model.is_file() && !Model::FORMAT.is_format_of(model)
}

/// The `nn.bin` that the options name, and whether it is `model` that names it.
fn network_path(options: &Options, task: &Task) -> Result<(Option<PathBuf>, bool)> {
    let (model, given) = (options.path("model")?, options.path("EvalDir")?);
    let found = given.is_none().then(|| beside_binary(&["eval/nn.bin"])).flatten();
    // That is YaneuraOu's word for none.
    let folder = given.filter(|path| !path.ends_with("<internal>"));
    if model.is_some() && folder.is_some() {
        task.warn("EvalDir has no effect while model is set");
    }
    let is_model = model.as_deref().is_some_and(is_nn_bin);
    let named = if model.is_some() { model.filter(|_| is_model) } else { folder.or(found) };
    // A GUI's file chooser gives the file where the folder is asked for.
    let is_file = |path: &Path| path.is_file() || path.ends_with("nn.bin");
    Ok((named.map(|path| if is_file(&path) { path } else { path.join("nn.bin") }), is_model))
}

impl ShogiOptions {
    fn load_network(
        &mut self,
        path: Option<&Path>,
        files: &OptionFiles,
        task: &Task,
    ) -> Result<()> {
        self.network.set(path, |path| {
            let network = Network::load(path)?;
            task.info(&format!("{} is a {} network", path.display(), network.name()));
            Ok(Arc::new(network))
        })?;
        let (Some(path), Some(network)) = (path, self.network.get()) else { return Ok(()) };
        task.uses_file(path);
        let stacks = network.stack_choice(path.parent(), files.stack_choice.as_deref());
        self.stacks =
            stacks.map_err(|cause| format!("cannot use {}: {cause}", path.display()))?.into();
        if files.stack_choice.is_some() {
            task.uses_file(&path.with_file_name(StackChoice::PROGRESS_FILE));
        }
        self.fv_scale = match files.options.get("FV_SCALE")? {
            0 => network.stated_scale().unwrap_or(USUAL_FV_SCALE),
            scale => scale,
        };
        Ok(())
    }
}

impl GameOptions<ShogiPosition> for ShogiOptions {
    const CLAIMS_MEMORY: bool = true;

    fn configure(&mut self, options: &Options, task: &Task) -> Result<bool> {
        let mut files = OptionFiles::new(options, declare());
        // Some of this file's options are the host's.
        files.read(ENGINE_OPTIONS.as_ref(), &SESSION_OPTIONS, task)?;
        let (network, is_model) = network_path(&files.options, task)?;
        if let Some(network) = &network {
            files.read(&network.with_file_name(EVAL_OPTIONS), &["EvalDir"], task)?;
        }
        let book = beside_binary(&USUAL_BOOKS);
        if let (Some(book), None) = (book, files.options.path("BookFile")?) {
            task.info(&format!("the book is {}", book.display()));
            task.uses_file(&book);
            files.options.set("BookFile", book.to_string_lossy().into());
        }
        let options = &files.options;
        self.resign_value = options.get("ResignValue")?;
        self.max_moves = options.get("MaxMovesToDraw")?;
        self.entering_king = options.get("EnteringKingRule")?;
        self.solver = None;
        self.solver = Some(MateSolver::new()?);
        self.book.configure(options, task)?;
        self.load_network(network.as_deref(), &files, task).map(|()| is_model)
    }

    fn apply(&self, pos: &mut ShogiPosition) {
        pos.set_rules(self.entering_king, self.max_moves);
        pos.solver.clone_from(&self.solver);
        if let Some(network) = self.network.get() {
            pos.evaluate_with(Evaluator::new(network.clone(), self.stacks.clone(), self.fv_scale));
        }
    }

    fn new_game(&mut self) {
        self.solver.iter().for_each(MateSolver::forget);
    }

    fn known_move(
        &mut self,
        game: &Shogi,
        request: &Search,
        rng: &mut Rng,
        task: &Task,
    ) -> Option<Choice> {
        // Analysis of chosen moves is about those moves.
        if (request.mode != Mode::Analyse || request.excluded.is_empty())
            && self.entering_king.allows_declaration(game)
        {
            let line =
                Line { moves: vec!["win".into()], score: Some(Score::Mate(1)), ..Line::default() };
            task.info("the side to move wins by declaration");
            task.report(&Report { depth: 1, lines: vec![line], ..Report::default() });
            return Some(Choice::play("win"));
        }
        if request.mode == Mode::Analyse {
            None
        } else {
            self.book.choose(game, request, rng, task)
        }
    }

    fn resigns_at(&self, score: i32) -> bool {
        score <= -self.resign_value
    }

    fn raw_evaluation(&self, pos: &mut ShogiPosition) -> i32 {
        pos.raw_evaluation()
    }
}
