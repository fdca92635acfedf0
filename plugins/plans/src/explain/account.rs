//! The story of one lost game, as text and as a page.

use std::time::Duration;

use kiban_game::{Game, Player};
use kiban_pages::solution;
use kiban_renju::diagram;
use kiban_renju::records::{Ending, Record};
use kiban_renju::threats::{Mode, ThreatBoard};
use kiban_renju::{Point, Renju};
use kiban_sdk::{Result, Task};

use super::turning_point::{Defences, Prover};
use crate::learn::analyse;
use crate::show;
use crate::{Checker, Knowledge, Matcher};

/// The part of the time that one search for the winner's line may take.
const LINE_SHARE: u32 = 10;
/// The work that may go into naming the plan.
const PLAN_WORK: u64 = 3_000_000;
/// A longer list of points is left to the diagram.
const MAX_LISTED: usize = 24;

pub struct Account {
    sentences: Vec<String>,
    /// The position at the turn in question, with the loser to move.
    game: Renju,
    /// The loser's move, and the win after it.
    line: Vec<Point>,
    stops: Vec<Point>,
    plan: String,
}

fn replayed(record: &Record, plies: usize) -> Result<Renju> {
    let mut game = Renju::new(&record.setup)?;
    record.moves[..plies].iter().for_each(|&point| game.play(point));
    Ok(game)
}

/// Alternatives, of which there may be too many to spell.
fn list(points: &[Point]) -> String {
    match points.len() {
        0..=MAX_LISTED => Point::list(points),
        count => format!("{count} points, such as {}", Point::list(&points[..3])),
    }
}

/// The record's winner, or if it names none, a player who has a win or threatens one at its end.
fn winner(record: &Record, time: Duration) -> Result<Player> {
    let end = replayed(record, record.moves.len())?;
    let board = ThreatBoard::new(end.board());
    let wins = |&player: &Player| {
        Prover::new(player, &|| false).is_ok_and(|mut prover| prover.win(&board, time).is_some())
    };
    let guess = || [end.to_move(), end.to_move().opponent()].into_iter().find(wins);
    if record.ending == Ending::Draw {
        return Err("the game is drawn, so there is no win to explain".into());
    }
    Ok(record.winner.or_else(guess).ok_or("the record has no result, and no win is in sight")?)
}

impl Account {
    /// Goes back through the loser's turns until one has a move that is not proved to lose.
    pub fn of(knowledge: &Knowledge, record: &Record, time: Duration, task: &Task) -> Result<Self> {
        let (winner, length) = (winner(record, time / LINE_SHARE)?, record.moves.len());
        let is_time_up = || task.time().elapsed >= time || task.should_stop();
        let mut prover = Prover::new(winner, &is_time_up)?;
        let played = length - usize::from(record.ending == Ending::Five && length > 0);
        let end = replayed(record, played)?;
        let Some(last_line) = prover.win(&ThreatBoard::new(end.board()), time / LINE_SHARE) else {
            let how = if record.ending.is_foul() { "a foul" } else { "the record's word" };
            let cause =
                format!("{winner} won by {how}, and no win by threats is proved at the end");
            return Err(cause.into());
        };
        let is_losers_turn = |ply: &usize| Player(record.setup.turn.0 ^ (ply % 2) as u8) != winner;
        let mut found = None;
        for ply in (0..=played).rev().filter(is_losers_turn) {
            task.progress("turns", (played - ply) as u64 / 2, None);
            let (game, actual) = (replayed(record, ply)?, record.moves.get(ply).copied());
            let defences = prover.defences(&mut ThreatBoard::new(game.board()), actual);
            if !found.insert((ply, game, defences)).2.all_lose() {
                break;
            }
        }
        let (ply, game, defences) = found.ok_or("the loser has no move in the record")?;

        let (mut board, mut line) = (ThreatBoard::new(game.board()), Vec::new());
        line.extend(record.moves.get(ply).inspect(|&&point| board.place(winner.opponent(), point)));
        let named = name_plan(knowledge, &board, winner);
        let proved =
            named.as_ref().map(|it| it.0.clone()).or_else(|| prover.win(&board, time / LINE_SHARE));
        let mut sentences = verdict(record, winner, ply, &defences);
        let verb = if line.is_empty() { "threatened" } else { "then had" };
        let win = match proved {
            Some(win) => {
                let (first, all) = (win[0], Point::list(&win));
                sentences.push(format!(
                    "{winner} {verb} a win that starts at {first}. Its main line is {all}."
                ));
                win
            }
            // A quiet move may have won. The rest of the game is then the line.
            None if end.to_move() == winner => {
                let win = [&record.moves[played.min(ply + 1)..played], &last_line[..]].concat();
                sentences.push(format!(
                    "The game's own moves then lead to a win: {}.",
                    Point::list(&win)
                ));
                win
            }
            None => Vec::new(),
        };
        let plan = named.map_or_else(|| learn_plan(knowledge, board, &win, winner), |it| it.1);
        line.extend(win.into_iter().filter(|_| ply < length));
        Ok(Self { sentences, game, line, stops: defences.stops, plan })
    }

    pub fn text(&self) -> String {
        let board = diagram::marked_text(&self.game, &[], &self.stops);
        [self.sentences.join("\n"), board, self.plan.clone()].join("\n\n").trim_end().into()
    }

    pub fn page(&self, name: &str) -> String {
        let (start, prompt) = (self.game.setup().to_string(), self.sentences.join(" "));
        let scenes =
            solution::stone_scenes((Renju::NAME, &start), &self.line, &self.stops, &prompt);
        solution::page(name, &self.plan, &scenes, "")
    }
}

fn verdict(record: &Record, winner: Player, ply: usize, defences: &Defences) -> Vec<String> {
    let (loser, number, Defences { stops, open }) = (winner.opponent(), ply + 1, defences);
    let mut sentences = vec![match (&stops[..], &open[..]) {
        ([], []) => format!("Every move of {loser}'s loses from move {number} on."),
        ([], _) => format!("{loser}'s last chance was at move {number} or earlier."),
        _ => {
            format!("{loser} could last have stopped the win at move {number}, by {}.", list(stops))
        }
    }];
    if !open.is_empty() {
        let open = list(open);
        sentences.push(format!("Not judged, because time ran out: {open}. Any of them may lose too; raise explain_seconds."));
    }
    if !defences.all_lose() {
        sentences.push(format!(
            "Any other move there, and any later move of {loser}'s, is proved to lose."
        ));
    }
    sentences.push(match record.moves.get(ply) {
        Some(point) => format!("{loser} played {point}."),
        None if record.ending.is_foul() => format!("{loser} played a foul."),
        None => "The record ends there.".into(),
    });
    sentences
}

/// The line and the page of a known plan that wins against every defence.
fn name_plan(
    knowledge: &Knowledge,
    board: &ThreatBoard,
    winner: Player,
) -> Option<(Vec<Point>, String)> {
    let mut checker = Checker::new(knowledge, winner, &|work| work > PLAN_WORK);
    let proof = checker.prove(&mut board.clone(), Mode::Vct)?;
    Some((proof.line, show::summary(knowledge, proof.plan, &proof.instance)))
}

/// The page of the plan that a backward analysis finds in `line`, or in its last moves.
fn learn_plan(
    knowledge: &Knowledge,
    mut board: ThreatBoard,
    line: &[Point],
    winner: Player,
) -> String {
    let players = [winner, winner.opponent()].into_iter().cycle();
    players.zip(line).for_each(|(player, &point)| board.place(player, point));
    let (mut more, mut matcher) = (knowledge.clone(), Matcher::new(&|work| work > PLAN_WORK));
    let Some(stage) = analyse(&mut more, &mut matcher, &mut board, line, winner).pop() else {
        return String::new();
    };
    if (stage.plan as usize) < knowledge.entries().len() {
        return show::summary(knowledge, stage.plan, &stage.instance);
    }
    let outline = show::outline(&more[stage.plan].plan);
    format!("a new plan: {outline}\n{}", show::actions_and_diagram(&stage.instance))
}
