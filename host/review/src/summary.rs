//! What is kept of each game for the index: a few numbers, the worst moves and the missed wins.

use std::collections::BTreeSet;

use kiban_base::games::GameKind;
use kiban_game::Game;
use kiban_records::GameTree;
use serde::Serialize;

use crate::review::{DECLARATION, Review, Verdict};

pub const PHASES: [&str; 3] = ["Opening", "Middle game", "Endgame"];
const WORST_MOVES: usize = 10;
const MAX_PROBLEMS: usize = 1000;
/// So many names are offered when the one that was asked for is in no record.
const MAX_NAMES: usize = 12;
/// A rank is looked for only this far into a name.
const MAX_NAME_CHARACTERS: usize = 100;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Tally {
    pub moves: usize,
    /// Inaccuracies, mistakes and blunders.
    pub labels: [usize; 3],
    pub loss: f64,
}

impl Tally {
    fn add(&mut self, verdict: &Verdict) {
        (self.moves, self.loss) = (self.moves + 1, self.loss + verdict.loss);
        verdict.label.inspect(|&label| self.labels[label as usize] += 1);
    }
}

#[derive(Serialize)]
pub struct Row {
    pub id: String,
    /// That of its files, if any were written.
    pub name: Option<String>,
    pub black: String,
    pub white: String,
    pub date: String,
    pub winner: Option<String>,
    /// The player's moves, or all of them if no player was named.
    pub tally: Tally,
}

/// A move, with the position before it.
#[derive(Serialize)]
pub struct Moment {
    /// Its place among the rows.
    pub game: usize,
    pub kind: String,
    pub setup: String,
    pub moves: Vec<String>,
    pub verdict: Verdict,
}

impl Moment {
    /// The position as a line of a file that `kiban solve` reads.
    pub fn problem(&self) -> String {
        match kiban_shogi::Shogi::from_history(&self.setup, &self.moves) {
            Ok(game) if self.kind == GameKind::Shogi.name() => game.sfen(),
            _ => format!("{} {}", self.setup, self.moves.join(" ")),
        }
    }
}

#[derive(Default, Serialize)]
pub struct Summary {
    pub player: Option<String>,
    pub games: Vec<Row>,
    pub phases: [Tally; 3],
    pub worst: Vec<Moment>,
    pub problems: Vec<Moment>,
    #[serde(skip)]
    other_names: BTreeSet<String>,
}

/// The plies after which the middle game and the endgame start.
fn phase_starts(review: &Review) -> [usize; 2] {
    match GameKind::parse(&review.game) {
        Ok(GameKind::Go) => {
            let size = kiban_game::setup::Fields::parse(&review.setup).and_then(|it| it.size(19));
            let area = size.map_or(361, |(width, height)| width * height);
            [area / 7, area * 3 / 7]
        }
        Ok(GameKind::Renju) => [10, 24],
        _ => [30, 70],
    }
}

/// Whether `text` is in brackets, or is a rank or a title such as `3d`, `九段` or `名人`.
fn is_rank(text: &str) -> bool {
    const RANKS: [&str; 10] = ["段", "級", "级", "冠", "단", "k", "d", "p", "kyu", "dan"];
    const TITLES: [&str; 11] =
        ["名人", "竜王", "王位", "王座", "棋王", "王将", "棋聖", "叡王", "本因坊", "天元", "碁聖"];
    let text = text.trim_start_matches("女流").trim_start_matches("アマ");
    let unit = text
        .trim_start_matches(|it: char| it.is_numeric() || "初一二三四五六七八九十".contains(it));
    text.starts_with(['(', '（', '['])
        || TITLES.contains(&text)
        || unit != text && RANKS.contains(&unit)
}

impl Summary {
    pub fn new(player: Option<String>) -> Self {
        Self { player, ..Self::default() }
    }

    /// Whether `name` is the player's. Case and spaces do not count, nor a rank after it.
    fn is_player(&self, name: &str) -> bool {
        let plain = |name: &str| name.replace(char::is_whitespace, "").to_lowercase();
        let Some(player) = self.player.as_deref().map(plain) else { return true };
        // The name `guest12 3d` is not that of `guest1` with the rank `23d`.
        let splits = name.char_indices().map(|(at, _)| name.split_at(at));
        let cuts_number = |(own, rest): &(&str, &str)| {
            own.ends_with(char::is_numeric) && rest.starts_with(char::is_numeric)
        };
        plain(name) == player
            || splits
                .take(MAX_NAME_CHARACTERS)
                .filter(|it| !cuts_number(it))
                .any(|(own, rest)| plain(own) == player && is_rank(&plain(rest)))
    }

    /// Whether the game is one of the player's.
    pub fn wants(&mut self, tree: &GameTree) -> bool {
        let room = MAX_NAMES.saturating_sub(self.other_names.len());
        self.other_names
            .extend(tree.players.iter().filter(|it| !it.is_empty()).take(room).cloned());
        tree.players.iter().any(|name| self.is_player(name))
    }

    pub fn why_empty(&self) -> String {
        match &self.player {
            Some(player) if self.other_names.is_empty() => {
                format!("no record names {player}, or any player")
            }
            Some(player) => format!(
                "no record names {player}; among the players are {:?}",
                Vec::from_iter(&self.other_names)
            ),
            None => "there is no record of shogi, Go or renju there".into(),
        }
    }

    pub fn add(&mut self, review: &Review, name: Option<String>) {
        let sides = [("black", &review.black), ("white", &review.white)];
        let sides = sides.map(|(side, name)| self.is_player(name).then_some(side));
        let (mut tally, starts) = (Tally::default(), phase_starts(review));
        for verdict in review.moves.iter().filter(|it| sides.contains(&Some(&it.side))) {
            tally.add(verdict);
            self.phases[starts.iter().filter(|&&start| verdict.ply > start).count()].add(verdict);
            let moment = || Moment {
                game: self.games.len(),
                kind: review.game.clone(),
                setup: review.setup.clone(),
                moves: review.history[..verdict.ply - 1].to_vec(),
                verdict: verdict.clone(),
            };
            // A declaration leaves nothing to solve.
            let is_problem = verdict.missed_win.as_ref().is_some_and(|line| line[0] != DECLARATION);
            self.problems.extend((is_problem && self.problems.len() < MAX_PROBLEMS).then(moment));
            self.worst.extend(verdict.label.map(|_| moment()));
        }
        self.worst.sort_by(|a, b| b.verdict.severity().total_cmp(&a.verdict.severity()));
        self.worst.truncate(WORST_MOVES);
        let Review { id, black, white, date, winner, .. } = review.clone();
        self.games.push(Row { id, name, black, white, date, winner, tally });
    }
}
