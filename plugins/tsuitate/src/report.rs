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
    pub fn proof_json(&self) -> Value {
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
        self.proof.steps.iter().map(node).collect()
    }

    fn move_name(&self, step: &Step) -> String {
        self.frame.notation(&step.boards[0], ATTACKER, step.mv, None)
    }

    /// The defender's answer as the attacker sees it: `△(―)`, `△(同)` or `△(２三)`.
    fn answer_name(&self, step: &Step, observation: Observation) -> String {
        let lost = match observation.lost() {
            None => "―".into(),
            Some(at) if at == step.mv.to() => "同".into(),
            Some(at) => self.frame.square_name(at),
        };
        format!(
            "{}({lost}){}",
            self.frame.mark(DEFENDER),
            if observation.check() { "王手" } else { "" }
        )
    }

    /// Move number `ply` and what the attacker then observes.
    fn exchange(&self, step: &Step, observed: Option<Observation>, ply: u32) -> String {
        let played = format!("{ply}.{}", self.move_name(step));
        match observed {
            None => played,
            Some(Observation::FOUL) => played + "×",
            Some(observation) => {
                let captured = observation
                    .captured()
                    .map(|kind| format!(":{}", kind.kanji()))
                    .unwrap_or_default();
                format!("{played}{captured} {}.{}", ply + 1, self.answer_name(step, observation))
            }
        }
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
                        queue.push_back((opening, next, ply + plies_of(observation)));
                    }
                }
                shown.insert(index);
                let _ = write!(line, "{}{labels} ", self.exchange(step, observed, ply));
                ply += observed.map_or(0, plies_of);
            }
            let _ = writeln!(text, "{line}まで{ply}手詰");
        }
        if number > MAX_BRANCHES {
            text += "More branches are in --html and --json.\n";
        }
        text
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
        let choice = |&(observation, next): &(Observation, usize)| {
            let (record, label) = match observation {
                Observation::FOUL => ("×".into(), "Foul".into()),
                _ => {
                    let captured = observation.captured().map(Kind::kanji);
                    let lost = observation
                        .lost()
                        .map(|at| format!("lost the piece on {}", self.frame.square_name(at)));
                    let facts = [
                        captured.map(|kind| format!("captured {kind}")),
                        lost.or(Some("nothing lost".into())),
                        observation.check().then(|| "in check".into()),
                    ];
                    let captured = captured.map(|kind| format!(":{kind}")).unwrap_or_default();
                    let record = format!("{captured} {}", self.answer_name(step, observation));
                    (
                        record,
                        format!(
                            "Check: {}",
                            facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
                        ),
                    )
                }
            };
            let remaining = self.proof.steps[next].cost.plies();
            Choice { label, record: self.move_name(step) + &record, next, remaining }
        };
        let mut choices: Vec<Choice> = step.branches.iter().map(choice).collect();
        if step.mate.is_some() {
            let legal = step.boards.iter().filter(|board| board.attempt(step.mv) == Attempt::Check);
            let mated = legal
                .map(|board| board.after(ATTACKER, step.mv))
                .filter(|board| self.rules.is_mated(board));
            let positions: Vec<String> =
                mated.map(|board| self.frame.sfen(&board, DEFENDER)).collect();
            let mate = Choice {
                label: "Mate".into(),
                record: self.move_name(step),
                next: first_mate + mates.len(),
                remaining: 0,
            };
            choices.insert(if step.mate == Some(step.cost) { 0 } else { choices.len() }, mate);
            mates.push(Scene {
                stones: None,
                count: positions.len(),
                positions,
                prompt: "Mate.".into(),
                mv: None,
                choices: Vec::new(),
            });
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

fn plies_of(observation: Observation) -> u32 {
    crate::graph::step(observation).plies()
}
