//! `kiban match`: two engines, each in its own process, with the host as referee.

mod elo;
mod folder;
mod game;
mod plan;
mod process;
mod seats;

use std::io::Write;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Context;
use crossbeam_channel::{Sender, unbounded};
use kiban_game::Player;

use self::elo::Tally;
use self::folder::Folder;
use self::game::Played;
use self::plan::Plan;
use self::seats::Seat;
use crate::cli::{Global, MatchArgs};
use crate::config::Config;

pub fn run(
    args: MatchArgs,
    config: &Config,
    flags: &Global,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let plan = Plan::new(args, config, flags)?;
    let folder = Folder::create(&plan)?;
    let [first, second] = plan.engines.each_ref().map(|engine| &engine.name);
    writeln!(out, "{}: {first} vs {second}, {} games", plan.game, plan.games)?;

    let next_id = AtomicU32::new(1);
    let (sender, finished) = unbounded();
    let mut tally = Tally::default();
    let mut last_board = String::new();
    std::thread::scope(|scope| {
        for _ in 0..plan.concurrency.min(plan.games) {
            let (plan, folder, next_id, sender) = (&plan, &folder, &next_id, sender.clone());
            scope.spawn(move || {
                if let Err(error) = run_table(plan, folder, next_id, &sender) {
                    let _ = sender.send(Err(error));
                }
            });
        }
        drop(sender);
        // After a failure no game starts, but those under way are still saved.
        let mut failure = Ok(());
        for played in finished {
            let saved = played.and_then(|played: Played| {
                folder.save(&plan, &played)?;
                tally.add(played.winner.map(|winner| played.engines[winner.side()] == 0));
                writeln!(out, "game {}: {}  [{tally}]", played.id, played.summary(&plan))?;
                last_board = played.board;
                Ok(())
            });
            if saved.is_err() {
                next_id.store(plan.games + 1, Relaxed);
            }
            failure = failure.and(saved);
        }
        failure
    })?;

    writeln!(out, "\n{last_board}\n")?;
    writeln!(out, "{first} vs {second}: {tally} ({:.1}%)", 100.0 * tally.score())?;
    writeln!(out, "Elo difference: {}", tally.elo())?;
    Ok(writeln!(out, "Records: {}", folder.path().display())?)
}

/// Plays games one after another with one pair of processes, until no game is left.
fn run_table(
    plan: &Plan,
    folder: &Folder,
    next_id: &AtomicU32,
    finished: &Sender<anyhow::Result<Played>>,
) -> anyhow::Result<()> {
    let mut seats: [Option<Box<dyn Seat>>; 2] = [None, None];
    while let Some(id) = Some(next_id.fetch_add(1, Relaxed)).filter(|&id| id <= plan.games) {
        let engines = if id % 2 == 1 { [0, 1] } else { [1, 0] };
        let mut ready = |index: usize| {
            let engine = &plan.engines[index];
            let seat = seats[index]
                .take()
                .map_or_else(|| seats::open(plan.game, engine, &folder.log(index)), Ok);
            let seat = seat.and_then(|mut seat| {
                seat.new_game(&plan.start, engine.seed_for(id)).map(|()| seat)
            });
            seat.with_context(|| {
                format!("cannot start {}{}", engine.name, folder.last_words(index))
            })
        };
        let mut players = [ready(engines[0])?, ready(engines[1])?];
        let played = game::play(plan, id, engines, &mut players)?;
        for (seat, player) in players.into_iter().zip(Player::BOTH) {
            // An engine that hung or died starts the next game as a new process.
            seats[engines[player.side()]] = (played.faulty != Some(player)).then_some(seat);
        }
        let _ = finished.send(Ok(played));
    }
    Ok(())
}
