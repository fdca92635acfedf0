//! What the teaching commands show. No text has a blank line, which would end a GTP reply.

use kiban_game::Game;
use kiban_game::text::counted;
use kiban_go::{Go, Point};
use kiban_sdk::{Position, Result};

use crate::adviser::{Adviser, shares};
use crate::knowledge::{Knowledge, columns};

const LABELLED_CANDIDATES: usize = 9;
/// A long list stops here.
const LISTED_PATTERNS: usize = 200;
/// The ranking's first few are the moves worth having knowledge about.
const LIKELY_MOVES: usize = 8;

/// The first candidates, each with its rank.
pub fn candidates(adviser: Adviser, game: &Go) -> String {
    let first = adviser.advise(game).into_iter().take(LABELLED_CANDIDATES);
    let labels: Vec<String> =
        first.zip(1..).map(|(it, rank)| format!("{} {rank}", game.move_text(it.point))).collect();
    labels.join(" ")
}

/// The likely moves of which no taught pattern says anything.
pub fn gaps(adviser: Adviser, game: &Go) -> String {
    let mut known = vec![false; Point::LIMIT];
    adviser.knowledge.for_each_score(&adviser.knowledge.read(game), |point, _, _, _| {
        known[point.index()] = true
    });
    let likely = Adviser { knowledge: &Knowledge::default(), ..adviser }.advise(game);
    let unknown = likely.iter().take(LIKELY_MOVES).filter(|advice| !known[advice.point.index()]);
    unknown.map(|advice| game.move_text(advice.point)).collect::<Vec<_>>().join(" ")
}

/// The moves of the game so far that no taught pattern proposes, with the rank that each had.
pub fn missing(adviser: Adviser, position: &Position) -> Result<String> {
    let (mut game, mut lines, mut stones) = (Go::from_setup(&position.setup)?, Vec::new(), 0);
    for (text, number) in position.moves.iter().zip(1..) {
        let mut before = game.clone();
        game.replay(text)?;
        let (point, player) = (game.recent()[0], game.to_move().opponent());
        if point == Point::PASS {
            continue;
        }
        stones += 1;
        before.give_turn(player);
        let ordered = adviser.advise(&before);
        let place = ordered.iter().position(|advice| advice.point == point);
        if place.is_none_or(|place| ordered[place].taught <= 0) {
            let rank =
                place.map_or("not a candidate".into(), |place| format!("candidate {}", place + 1));
            lines.push(format!("\nmove {number}: {player} {}, {rank}", game.move_text(point)));
        }
    }
    let (count, list) = (lines.len(), lines.concat());
    Ok(format!("no taught pattern proposes {count} of the {stones} moves{list}"))
}

pub fn list(knowledge: &Knowledge) -> String {
    let mut text = counted(knowledge.patterns().len(), "pattern");
    for (pattern, number) in knowledge.patterns().iter().zip(1..).take(LISTED_PATTERNS) {
        text += &format!("\npattern {number}\n{}", pattern.describe());
    }
    if knowledge.patterns().len() > LISTED_PATTERNS {
        text += &format!("\nand {} more", knowledge.patterns().len() - LISTED_PATTERNS);
    }
    text
}

/// Why `point` stands where it does among the candidates.
pub fn explain(adviser: Adviser, game: &Go, point: Point) -> String {
    let (ordered, name) = (adviser.advise(game), game.move_text(point));
    let Some(place) = ordered.iter().position(|advice| advice.point == point) else {
        return format!("{name} is no candidate: it fills an eye");
    };
    let (count, taught) = (ordered.len(), ordered[place].taught);
    let mut text = format!(
        "{name} is candidate {} of {count} for {}, with {taught:+} taught points",
        place + 1,
        game.to_move()
    );
    if let Some(ranking) = adviser.ranking {
        let plain = Adviser { knowledge: &Knowledge::default(), ..adviser }.advise(game);
        if let Some(place) = plain.iter().position(|advice| advice.point == point) {
            let (share, why) = (100.0 * shares(&plain)[place], ranking.explain(game, point));
            text +=
                &format!("\nthe ranking alone puts it at {}, with {share:.1}%: {why}", place + 1);
        }
    }
    let knowledge = adviser.knowledge;
    knowledge.for_each_score(&knowledge.read(game), |at, placement, candidate, points| {
        if at == point {
            let row = if candidate.is_some() { "row" } else { "tenuki row" };
            let (number, centre) = (placement.pattern + 1, game.move_text(placement.centre));
            let diagram = knowledge.patterns()[placement.pattern].describe();
            text += &format!("\npattern {number} at {centre} gives {points:+} by its {row}");
            text += &format!("\n{diagram}\n  {:7}{}", "here", columns(placement.items));
        }
    });
    text
}
