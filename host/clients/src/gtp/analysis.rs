//! Reads a line of analysis in Leela Zero's form or in KataGo's.

use kiban_game::Player;
use kiban_go::{Grid, Point};
use kiban_sdk::{GoEstimate, Line, Report};

/// `whole` is the number that stands for a rate of 100%.
pub fn read_analysis(text: &str, whole: f64, grid: Grid, mover: Player) -> (Report, GoEstimate) {
    let (mut report, mut estimate) = (Report::default(), GoEstimate::default());
    let (candidates, owners) = text.split_once(" ownership ").unwrap_or((text, ""));
    for candidate in candidates.split("info move ").skip(1) {
        let words = Vec::from_iter(candidate.split_whitespace());
        let after = |key: &'static str| words.iter().skip_while(move |&&word| word != key).skip(1);
        let number = |key| after(key).next()?.parse().ok().filter(|it: &f64| it.is_finite());
        let rate = |key| number(key).map(|rate| (rate / whole).clamp(0.0, 1.0));
        let vertex = |word: &&str| grid.parse(word).map(|point: Point| grid.text(point));
        let Some(first) = words.first().and_then(vertex) else { continue };
        estimate.leads.extend(number("scoreLead").map(|lead| (first.clone(), lead as f32)));
        let moves = [first].into_iter().chain(after("pv").skip(1).map_while(vertex)).collect();
        let visits = number("visits").unwrap_or_default() as u64;
        report.nodes = report.nodes.saturating_add(visits);
        let (win_rate, prior) = (rate("winrate"), rate("prior"));
        report.lines.push(Line { moves, visits, win_rate, prior, score: None });
    }
    // They come for the mover and from the top, and are kept for Black and from the bottom.
    let owners: Vec<f32> = owners.split_whitespace().map_while(|word| word.parse().ok()).collect();
    if owners.len() == grid.area() {
        let from_bottom = owners.chunks(grid.width()).rev().flatten();
        estimate.owners.extend(from_bottom.map(|owner| owner * mover.sign()));
    }
    (report, estimate)
}
