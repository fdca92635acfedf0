//! Games of the search against itself.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::threads::{STACK_BYTES, with_helpers};
use kiban_game::{Rng, memory, mix};
use kiban_sdk::{Position, Result};

use super::settings::Settings;
use crate::TrainableGame;
use crate::data::TrainingGame;
use crate::search::score::is_decisive;
use crate::search::{NodeBudget, SearchOptions, Searcher, Terminal};
use kiban_network::Model;

/// The most moves that are drawn by lot after the given ones, and from among how many.
const RANDOM_MOVES: usize = 4;
const RANDOM_CHOICES: usize = 30;
/// A start that the search finds more uneven than this is drawn again, a few times.
const MAX_LEAD_AT_START: i32 = 1500;
const MAX_DRAWS: usize = 4;
/// A game ends once this many plies in a row have seen this lead.
const RESIGN: (usize, i32) = (4, 3500);
/// The table for this many nodes a move, in MiB.
const NODES_PER_MEGABYTE: u64 = 2000;
/// Room for a thread's stack and heap.
const THREAD_BYTES: usize = 16 << 20;

/// The games that one thread plays in a row without emptying its tables, which takes as long as
/// many quick searches do.
pub const GROUP: usize = 8;

/// Plays the games with these numbers. They come out the same on any number of threads.
pub fn play<S: TrainableGame>(
    numbers: std::ops::Range<usize>,
    starts: &[Position],
    model: &Arc<Model>,
    settings: &Settings,
) -> Result<Vec<TrainingGame>> {
    let next = AtomicUsize::new(numbers.start);
    let megabytes = (settings.nodes / NODES_PER_MEGABYTE).clamp(1, 256) as usize;
    let searchers = (0..settings.threads).map(|_| Searcher::new::<S>(megabytes, 1).ok());
    let searchers: Vec<_> = searchers
        .collect::<Option<_>>()
        .ok_or("not enough memory for self-play: lower threads or train_nodes")?;
    memory::require(settings.threads * THREAD_BYTES, "the threads of self-play")?;
    let work = |mut searcher: Searcher| -> Result<Vec<(usize, TrainingGame)>> {
        let groups = std::iter::repeat_with(|| next.fetch_add(GROUP, Relaxed));
        let mine = groups.flat_map(|first| first..first + GROUP);
        let mut games = Vec::new();
        for number in mine.take_while(|&number| number < numbers.end) {
            let mut rng = Rng::new(mix(settings.seed) ^ number as u64);
            if (number - numbers.start).is_multiple_of(GROUP) {
                searcher.forget();
            }
            for draw in 1..=MAX_DRAWS {
                let most_lead = if draw == MAX_DRAWS { i32::MAX } else { MAX_LEAD_AT_START };
                let (pos, played) = open::<S>(&starts[rng.below(starts.len())], model, &mut rng)?;
                if let Some(game) = finish(pos, played, most_lead, &mut searcher, settings) {
                    games.push((number, game));
                    break;
                }
            }
        }
        Ok(games)
    };
    let mut players = searchers.into_iter().map(|searcher| move || work(searcher));
    let own = players.next().ok_or("self-play needs a thread")?;
    let (own, helped) = with_helpers(STACK_BYTES, players, own);
    let mut games = own?;
    helped.into_iter().try_for_each(|more| more.map(|more| games.extend(more)))?;
    games.sort_by_key(|&(number, _)| number);
    Ok(games.into_iter().map(|(_, game)| game).collect())
}

/// Goes some way along `line`, and then plays a few moves by lot.
fn open<S: TrainableGame>(
    line: &Position,
    model: &Arc<Model>,
    rng: &mut Rng,
) -> Result<(S, TrainingGame)> {
    let mut played = TrainingGame { setup: line.setup.clone(), ..TrainingGame::default() };
    let mut pos = S::open_start(&line.setup, model)?;
    let line = S::vary(&line.moves, rng);
    let (given, drawn) = (rng.below(line.len() + 1), 1 + rng.below(RANDOM_MOVES));
    for ply in 0..given + drawn {
        let moves = pos.root_moves(ply < given);
        let mv = match line[..given].get(ply) {
            Some(text) => moves.into_iter().find(|&mv| pos.text(mv) == *text),
            None => rng.pick(&moves[..moves.len().min(RANDOM_CHOICES)]),
        };
        let Some(mv) = mv.filter(|_| pos.terminal().is_none()) else { break };
        pos.make(mv);
        played.moves.push(mv);
    }
    played.opening = played.moves.len();
    Ok((pos, played))
}

/// Plays to the end, unless one side leads by more than `most_lead` from the start.
fn finish<S: TrainableGame>(
    mut pos: S,
    mut played: TrainingGame,
    most_lead: i32,
    searcher: &mut Searcher,
    settings: &Settings,
) -> Option<TrainingGame> {
    let nodes = settings.nodes;
    let options = SearchOptions { nodes: nodes.saturating_mul(4), ..SearchOptions::UNLIMITED };
    let for_mover = loop {
        let mut moves = pos.root_moves(false);
        if let Some(width) = settings.root_width.filter(|_| !pos.is_forced()) {
            moves.truncate(moves.iter().filter(|&&mv| pos.is_tactical(mv)).count() + width);
        }
        // A repetition that is merely decided is played on, and may turn out to be a mate.
        let terminal = pos.terminal().filter(|it| !matches!(it, Terminal::Decided(_)));
        match terminal.or_else(|| moves.is_empty().then(|| pos.without_moves())) {
            Some(Terminal::Win(_)) => break 1,
            Some(Terminal::Loss(_)) => break -1,
            Some(Terminal::Draw) => break 0,
            _ if played.moves.len() >= S::LONGEST_GAME => break 0,
            _ => {}
        }
        let best = searcher.run(&pos, &moves, options, &mut NodeBudget(nodes)).lines.swap_remove(0);
        if played.scores.is_empty() && best.score.abs() > most_lead {
            return None;
        }
        played.moves.push(best.moves[0]);
        played.scores.push(best.score as i16);
        let signs = [1, -1].into_iter().cycle().map(|sign| sign * best.score.signum());
        let latest = played.scores.iter().rev().zip(signs);
        let leads = latest.take_while(|&(&score, sign)| sign * i32::from(score) >= RESIGN.1);
        if is_decisive(best.score) || leads.count() >= RESIGN.0 {
            break best.score.signum() as i8;
        }
        pos.make(best.moves[0]);
    };
    played.result = if pos.side() == 0 { for_mover } else { -for_mover };
    Some(played)
}
