//! An analysis in KataGo's fields. JSON has them as they are, and GTP as words.

use kiban_analysis::Analysis;
use kiban_base::scores;
use kiban_game::Player;
use kiban_go::Grid;
use kiban_sdk::{GoValues, Line};
use serde_json::{Map, Value, json};

/// How an analysis is shown.
#[derive(Clone)]
pub struct View {
    pub grid: Grid,
    pub mover: Player,
    /// Whose the values are.
    pub viewpoint: Player,
    /// The optional fields, by their keys in GTP, and the two policies.
    pub wanted: Vec<&'static str>,
}

/// Six decimals are as exact as a network is, and keep the lines short.
fn number(value: impl Into<f64>) -> Value {
    ((value.into() * 1e6).round() / 1e6 + 0.0).into()
}

/// The lower confidence bound of the mover's win rate. Where the player states none, it is that of
/// a 95% interval in which each visit counts as a game.
fn lcb(analysis: &Analysis, order: usize, line: &Line) -> f64 {
    let win_rate = scores::win_rate(line);
    match analysis.details.as_ref().and_then(|it| it.candidates.get(order)) {
        Some(candidate) => win_rate - f64::from(candidate.utility_radius) / 2.0,
        None => win_rate - 1.96 * (win_rate * (1.0 - win_rate) / line.visits.max(1) as f64).sqrt(),
    }
}

impl View {
    pub fn wants(&self, key: &str) -> bool {
        self.wanted.contains(&key)
    }

    fn signed(&self, movers: f32) -> Value {
        number(if self.viewpoint == self.mover { movers } else { -movers })
    }

    /// The win rate of the viewpoint, from the mover's.
    fn win_rate(&self, movers: f64) -> f64 {
        if self.viewpoint == self.mover { movers } else { 1.0 - movers }
    }

    fn rate(&self, movers: impl Into<f64>) -> Value {
        number(self.win_rate(movers.into()))
    }

    /// Numbers that run row by row from A1, in KataGo's order from the upper left.
    fn rows(&self, numbers: &[f32], factor: f32) -> Option<Vec<Value>> {
        let rows = numbers.get(..self.grid.area())?.chunks(self.grid.width()).rev();
        Some(rows.flatten().map(|it| number(it * factor)).collect())
    }

    /// Priors that end with the pass's.
    fn policy(&self, priors: &[f32]) -> Option<Vec<Value>> {
        Some(self.rows(priors, 1.0)?.into_iter().chain([number(*priors.last()?)]).collect())
    }

    fn owners(&self, for_black: &[f32]) -> Option<Vec<Value>> {
        self.rows(for_black, self.viewpoint.sign())
    }

    fn candidate(&self, analysis: &Analysis, order: usize, line: &Line) -> Value {
        let (mv, win_rate) = (&line.moves[0], scores::win_rate(line));
        let mut info = json!({"move": mv, "visits": line.visits, "winrate": self.rate(win_rate)});
        if let Some(lead) = analysis.lead(mv) {
            ["scoreMean", "scoreLead"].into_iter().for_each(|key| info[key] = self.signed(lead));
        }
        info["prior"] = line.prior.unwrap_or(0.0).into();
        let point = self.grid.parse(mv);
        let place = self.grid.points().position(|it| point == Some(it));
        let habits = analysis.details.as_ref().map_or(&[][..], |it| &it.human_policy);
        if let Some(&prior) = habits.get(place.unwrap_or(self.grid.area())) {
            info["humanPrior"] = number(prior);
        }
        let details = analysis.details.as_ref().and_then(|it| it.candidates.get(order));
        if let Some(it) = details {
            for key in ["edgeVisits", "weight", "edgeWeight", "playSelectionValue"] {
                info[key] = line.visits.into();
            }
            info["scoreSelfplay"] = self.signed(it.values.lead);
            info["scoreStdev"] = number(it.values.score_stdev);
            info["utility"] = self.signed(it.values.utility);
            info["utilityLcb"] = self.signed(it.values.utility - it.utility_radius);
            info["lcb"] = self.rate(lcb(analysis, order, line));
        }
        (info["order"], info["pv"]) = (order.into(), line.moves.clone().into());
        for key in ["pvVisits", "pvEdgeVisits"].into_iter().filter(|key| self.wants(key)) {
            details.inspect(|it| info[key] = it.line_visits.clone().into());
        }
        let owners = details.filter(|_| self.wants("movesOwnership"));
        if let Some(owners) = owners.and_then(|it| self.owners(&it.owners)) {
            info["ownership"] = owners.into();
        }
        info
    }

    fn root(&self, analysis: &Analysis) -> Value {
        let best = analysis.report.lines.first();
        let of_best = GoValues {
            win_rate: best.map_or(0.5, scores::win_rate) as f32,
            lead: best.and_then(|it| analysis.lead(&it.moves[0])).unwrap_or(0.0),
            ..GoValues::default()
        };
        let (root, raw) =
            analysis.details.as_ref().map_or((&of_best, &of_best), |it| (&it.root, &it.raw));
        let mut info = json!({
            "currentPlayer": self.mover.letter().to_ascii_uppercase(),
            "visits": analysis.report.nodes,
            "weight": analysis.report.nodes,
            "winrate": self.rate(root.win_rate),
            "scoreLead": self.signed(root.lead),
            "scoreSelfplay": self.signed(root.lead),
            "scoreStdev": number(root.score_stdev),
            "utility": self.signed(root.utility),
            "rawWinrate": self.rate(raw.win_rate),
            "rawLead": self.signed(raw.lead),
            "rawScoreSelfplay": self.signed(raw.lead),
            "rawScoreSelfplayStdev": number(raw.score_stdev),
            // KataGo gives these numbers for a network that does not estimate them.
            "rawNoResultProb": 0.0,
            "rawStWrError": -0.5,
            "rawStScoreError": -1.0,
            "rawVarTimeLeft": -1.0,
        });
        if let Some(human) = analysis.details.as_ref().and_then(|it| it.human.as_ref()) {
            info["humanWinrate"] = self.rate(human.win_rate);
            info["humanScoreMean"] = self.signed(human.lead);
            info["humanScoreStdev"] = number(human.score_stdev);
        }
        info
    }

    /// `moveInfos`, `rootInfo`, and those of the wanted fields that the player has given.
    pub fn fields(&self, analysis: &Analysis) -> Map<String, Value> {
        let lines = analysis.report.lines.iter().enumerate();
        let moves = lines.map(|(order, line)| self.candidate(analysis, order, line)).collect();
        let always = [("moveInfos", moves), ("rootInfo", self.root(analysis))];
        let details = analysis.details.as_ref();
        let optional = [
            ("ownership", self.owners(&analysis.estimate.owners)),
            ("ownershipStdev", details.and_then(|it| self.rows(&it.owners_stdev, 1.0))),
            ("policy", details.and_then(|it| self.policy(&it.policy))),
            ("humanPolicy", details.and_then(|it| self.policy(&it.human_policy))),
        ];
        let wanted = optional.into_iter().filter(|(key, _)| self.wants(key));
        let given = wanted.filter_map(|(key, numbers)| Some((key, numbers?.into())));
        always.into_iter().chain(given).map(|(key, value)| (key.into(), value)).collect()
    }

    /// The line of `lz-analyze`, whose rates are in hundredths of a percent.
    pub fn leela_zero_words(&self, analysis: &Analysis) -> String {
        let rate = |share: f64| (share.clamp(0.0, 1.0) * 10_000.0).round() as u32;
        let info = |(order, line): (usize, &Line)| {
            let (vertex, visits, pv) = (line.moves.first()?, line.visits, line.moves.join(" "));
            let winrate = rate(self.win_rate(scores::win_rate(line)));
            let prior = rate(line.prior.unwrap_or(0.0));
            let lcb = rate(self.win_rate(lcb(analysis, order, line)));
            Some(format!(
                "info move {vertex} visits {visits} winrate {winrate} prior {prior} lcb {lcb} order {order} pv {pv}"
            ))
        };
        Vec::from_iter(analysis.report.lines.iter().enumerate().filter_map(info)).join(" ")
    }

    /// The line of `kata-analyze`.
    pub fn words(&self, analysis: &Analysis) -> String {
        let (mut fields, mut words) = (self.fields(analysis), Vec::new());
        for info in fields["moveInfos"].as_array().into_iter().flatten() {
            words.push("info".into());
            for (key, value) in info.as_object().into_iter().flatten() {
                let key = if key == "ownership" { "movesOwnership" } else { key };
                push_words(&mut words, key, value);
            }
        }
        if let Some(root) = fields["rootInfo"].as_object_mut().filter(|_| self.wants("rootInfo")) {
            root.insert("scoreMean".into(), root["scoreLead"].clone());
            words.push("rootInfo".into());
            root.iter()
                .filter(|(_, value)| value.is_number())
                .for_each(|(key, it)| push_words(&mut words, key, it));
        }
        for key in ["ownership", "ownershipStdev"] {
            fields.get(key).inspect(|value| push_words(&mut words, key, value));
        }
        words.join(" ")
    }
}

fn push_words(words: &mut Vec<String>, key: &str, value: &Value) {
    let digits = if key.starts_with("score") || key.contains("wnership") { 3 } else { 6 };
    let word = |value: &Value| match value {
        Value::String(text) => text.clone(),
        _ if value.is_f64() => format!("{:.digits$}", value.as_f64().unwrap_or(0.0)),
        _ => value.to_string(),
    };
    words.push(key.into());
    let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    words.extend(values.iter().map(word));
}
