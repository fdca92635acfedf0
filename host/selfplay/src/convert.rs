//! Turns a user's records into the arrays that self-play gives.

use std::collections::HashSet;
use std::io::Write;

use anyhow::{Context, bail, ensure};
use kiban_base::games::GameKind;
use kiban_base::records;
use kiban_encoding::Shape;
use kiban_game::text::counted;
use kiban_game::{Player, stable_hash};
use kiban_records::GameTree;
use kiban_sdk::Position;
use kiban_shogi::records::stated_score;

use crate::args::SelfPlayArgs;
use crate::arrays::ArrayWriter;
use crate::game::{Decision, Game, VERSION};

pub fn run(args: &SelfPlayArgs, out: &mut impl Write) -> anyhow::Result<()> {
    let (kind, start) = (args.game.kind(), args.game.start(&args.board)?);
    ensure!(kind != GameKind::Gdl, "--from reads records of shogi, Go and renju");
    let stem = args.out.join("records");
    let first = args.out.join("records-0001.npz");
    ensure!(!first.exists(), "{} exists: choose another --out", first.display());
    let new_writer = |start: &Position| ArrayWriter::new(start, stem.clone());
    let mut writer = args.board.size.is_some().then(|| new_writer(&start)).transpose()?;
    let (mut games, mut outcome) = (0, Ok(()));
    let (mut seen, mut repeats, mut unscored) = (HashSet::new(), 0, 0);
    let read = |bytes: &[u8]| records::read(kind, bytes, &start.setup, None);
    let skipped =
        kiban_records::read_games((&args.from, &records::extensions(kind)), read, |tree| {
            let shape = writer.as_ref().map(|writer| writer.shape);
            let (game, without_score) =
                game(&tree, &start, shape, games + 1).map_err(|cause| format!("{cause:#}"))?;
            // A match's folder has each game in several formats.
            if !seen.insert(key(&game)) {
                repeats += 1;
            } else if outcome.is_ok() {
                (games, unscored) = (games + 1, unscored + without_score);
                // Without --size, the first game decides the board.
                let first =
                    Position { setup: game.setup.clone().unwrap_or_default(), ..start.clone() };
                let ready = writer.take().map_or_else(|| new_writer(&first), Ok);
                outcome = ready.and_then(|ready| writer.insert(ready).add(game));
            }
            Ok(())
        });
    outcome?;
    let writer = writer.filter(|writer| writer.rows > 0);
    let writer = writer.with_context(|| format!("no record could be used; {skipped}"))?;
    writer.flush()?;
    let (games, rows) = (counted(games as usize, "game"), counted(writer.rows, "position"));
    let repeats = counted(repeats, "repeat");
    writeln!(out, "{games} and {rows} are in {}; {repeats}; {skipped}", args.out.display())?;
    if kind == GameKind::Shogi && unscored > 0 {
        let rows = counted(unscored, "position");
        writeln!(out, "The records give no score for {rows}, so the .psv has 0 there")?;
    }
    Ok(())
}

fn key(game: &Game) -> u64 {
    stable_hash(format!("{:?}", (&game.setup, &game.moves, &game.rewards)).as_bytes())
}

/// The game, and how many of its decisions have no score.
fn game(
    tree: &GameTree,
    start: &Position,
    shape: Option<Shape>,
    id: u32,
) -> anyhow::Result<(Game, usize)> {
    let (mut state, moves) =
        (kiban_encoding::open(&start.game, &tree.setup, &[""; 0])?, tree.moves());
    let Shape { width, height, .. } = state.shape();
    ensure!(
        shape.is_none_or(|it| it == state.shape()),
        "its board is {width}x{height}, unlike that of the arrays"
    );
    let (mut decisions, mut unscored) = (Vec::new(), 0);
    for (ply, (text, &[last, next])) in
        moves.iter().zip(tree.main_line().array_windows()).enumerate()
    {
        // A move out of turn, or one that only the record's rules allow, is played but not taught.
        if let Some(mv) = state.find(text) {
            let stated = stated_score(&tree[last], &tree[next]);
            unscored += usize::from(stated.is_none());
            let for_black = stated.unwrap_or(0).clamp(-30_000, 30_000);
            let (role, policy) = (state.turn(), vec![(mv.index, 1.0)]);
            let score = if role == Player::BLACK { for_black } else { -for_black } as i16;
            decisions.push(Decision { ply, role: role.0, policy, best: text.to_string(), score });
        }
        state.replay(text).with_context(|| format!("move {}", ply + 1))?;
    }
    let rewards = match (tree.winner, state.rewards()) {
        (Some(winner), _) => Player::BOTH.map(|it| if it == winner { 1.0 } else { -1.0 }).into(),
        // The rules of Go would count the dead stones that a record leaves on the board.
        (None, Some(rewards)) if start.game != GameKind::Go.name() => rewards,
        _ => bail!("it names no winner"),
    };
    let (setup, moves) =
        (Some(tree.setup.clone()), moves.iter().map(ToString::to_string).collect());
    Ok((Game { version: VERSION, id, setup, moves, decisions, rewards }, unscored))
}
