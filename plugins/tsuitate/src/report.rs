//! A proof as JSON, as text in the paper's notation, and as a page.

use std::collections::{HashSet, VecDeque};
use std::fmt::Write;

use kiban_pages::solution::{Choice, Scene};
use kiban_shogi::mate::{ATTACKER, Attempt, DEFENDER, Frame, Kind};
use serde_json::{Value, json};

use crate::meta_position::{Observation, Rules};
use crate::proof::{Proof, Step};

/// The branches that the text shows.
const MAX_BRANCHES: usize = 60;

pub struct Report<'a> {
    pub proof: &'a Proof,
    pub frame: Frame,
    pub rules: Rules,
}

impl Report<'_> {
    /// Adds the proof's fields to a result's JSON object.
    pub fn add_to(&self, details: &mut Value) {
        let node = |step: &Step| {
            let mut node = json!({"move": self.frame.usi(step.mv)});
            let mut replies = Vec::new();
            for &(observation, next) in &step.branches {
                if observation == Observation::FOUL {
                    node["foul"] = next.into();
                    continue;
                }
                replies.push(json!({
                    "captured": observation.captured().map(Kind::letter),
                    "lost": observation.lost().map(|at| self.frame.square(at).to_usi()),
                    "check": observation.check(),
                    "next": next,
                }));
            }
            if !replies.is_empty() {
                node["replies"] = replies.into();
            }
            node
        };
        let root = self.proof.root();
        details["proof_uncertainty"] = self.proof.largest_uncertainty().into();
        details["fouls"] = root.fouls.into();
        details["line_fouls"] = root.cost.fouls().into();
        details["pieces_left"] = root.cost.pieces_left().into();
        details["proof"] = self.proof.steps.iter().map(node).collect();
    }

    fn move_name(&self, step: &Step) -> String {
        self.frame.notation(&step.boards[0], ATTACKER, step.mv, None)
    }

    /// The exchange at `step` after the attacker's move: `×` for a foul, or else what it captured and
    /// the answer as the attacker sees it, such as `:銀 △(―)`. `number` stands before the answer.
    fn sequel(&self, step: &Step, observation: Observation, number: &str) -> String {
        if observation == Observation::FOUL {
            return "×".into();
        }
        let captured = observation.captured().map(|kind| format!(":{}", kind.kanji()));
        let lost = match observation.lost() {
            None => "―".into(),
            Some(at) if at == step.mv.to() => "同".into(),
            Some(at) => self.frame.square_name(at),
        };
        let (mark, check) =
            (self.frame.mark(DEFENDER), if observation.check() { "王手" } else { "" });
        format!("{} {number}{mark}({lost}){check}", captured.unwrap_or_default())
    }

    /// Move number `ply` and what the attacker then observes.
    fn exchange(&self, step: &Step, observed: Option<Observation>, ply: u32) -> String {
        let sequel = observed.map(|it| self.sequel(step, it, &format!("{}.", ply + 1)));
        format!("{ply}.{}{}", self.move_name(step), sequel.unwrap_or_default())
    }

    /// The observation in words.
    fn label(&self, observation: Observation) -> String {
        if observation == Observation::FOUL {
            return "Foul".into();
        }
        let lost = |at| format!("lost the piece on {}", self.frame.square_name(at));
        let facts = [
            observation.captured().map(|kind| format!("captured {}", kind.kanji())),
            Some(observation.lost().map_or("nothing lost".into(), lost)),
            observation.check().then(|| "in check".into()),
        ];
        format!("Check: {}", Vec::from_iter(facts.into_iter().flatten()).join(", "))
    }

    /// The main line, then every branch as the exchange at which it parts and its own worst line.
    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut shown = HashSet::new();
        let mut queue = VecDeque::from([(String::new(), 0, 1)]);
        let mut number = 0;
        while let Some((mut line, start, mut ply)) = queue.pop_front() {
            for (index, observed) in self.proof.line_from(start) {
                let step = &self.proof.steps[index];
                let others =
                    step.branches.iter().filter(|&&(observation, _)| Some(observation) != observed);
                let mut labels = String::new();
                for &(observation, next) in others.filter(|_| !shown.contains(&index)) {
                    number += 1;
                    if number <= MAX_BRANCHES {
                        let _ = write!(labels, "[{number}]");
                        let opening =
                            format!("[{number}] {} ", self.exchange(step, Some(observation), ply));
                        queue.push_back((opening, next, ply + observation.cost().plies()));
                    }
                }
                shown.insert(index);
                let _ = write!(line, "{}{labels} ", self.exchange(step, observed, ply));
                ply += observed.map_or(0, |it| it.cost().plies());
            }
            let _ = writeln!(text, "{line}まで{ply}手詰");
        }
        if number > MAX_BRANCHES {
            text += "More branches are in --html and --json.\n";
        }
        let (root, most) = (self.proof.root(), self.proof.largest_uncertainty());
        let (fouls, left) = (root.fouls, root.cost.pieces_left());
        text + &format!(
            "Fouls needed: {fouls}. Pieces left: {left}. Most positions possible at once: {most}.\n"
        )
    }

    /// A scene for each step, then one for each step that can mate.
    pub fn scenes(&self) -> Vec<Scene> {
        let steps = &self.proof.steps;
        let mut mates = Vec::new();
        let mut scenes: Vec<Scene> =
            steps.iter().map(|step| self.scene(step, steps.len(), &mut mates)).collect();
        scenes.append(&mut mates);
        scenes
    }

    fn scene(&self, step: &Step, first_mate: usize, mates: &mut Vec<Scene>) -> Scene {
        let choice = |&(observation, next): &(Observation, usize)| Choice {
            label: self.label(observation),
            record: self.move_name(step) + &self.sequel(step, observation, ""),
            next,
            remaining: self.proof.steps[next].cost.plies(),
        };
        let mut choices: Vec<Choice> = step.branches.iter().map(choice).collect();
        if step.mate.is_some() {
            let legal = step.boards.iter().filter(|board| board.attempt(step.mv) == Attempt::Check);
            let mated = legal
                .map(|board| board.after(ATTACKER, step.mv))
                .filter(|board| board.is_mated(self.rules.ignore_futile));
            let positions: Vec<String> =
                mated.map(|board| self.frame.sfen(&board, DEFENDER)).collect();
            let mate = Choice {
                label: "Mate".into(),
                record: self.move_name(step),
                next: first_mate + mates.len(),
                remaining: 0,
            };
            choices.insert(if step.mate == Some(step.cost) { 0 } else { choices.len() }, mate);
            let count = positions.len();
            mates.push(Scene { positions, count, prompt: "Mate.".into(), ..Scene::default() });
        }
        Scene {
            stones: None,
            positions: step.boards.iter().map(|board| self.frame.sfen(board, ATTACKER)).collect(),
            count: step.uncertainty,
            prompt: format!("The attacker tries {}, and observes:", self.move_name(step)),
            mv: Some(self.frame.usi(step.mv)),
            choices,
        }
    }
}
