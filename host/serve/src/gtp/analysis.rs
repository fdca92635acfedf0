//! The lines of a streamed analysis, in Leela Zero's form or in KataGo's.

use kiban_analysis::Analysis;
use kiban_go::{Go, life};

use crate::katago::results::View;

/// What a controller has asked to see.
pub struct Stream {
    view: View,
    /// Otherwise the form is Leela Zero's.
    is_katagos: bool,
    most_moves: usize,
    /// For a player that gives no owners, the host's own playouts judge, once.
    own_owners: Option<Vec<f32>>,
}

impl Stream {
    pub fn new(view: View, is_katagos: bool, most_moves: Option<usize>) -> Self {
        let most_moves = most_moves.unwrap_or(usize::MAX).max(1);
        Self { view, is_katagos, most_moves, own_owners: None }
    }

    pub fn line(&mut self, mut analysis: Analysis, game: &Go) -> String {
        analysis.report.lines.truncate(self.most_moves);
        let view = &self.view;
        if !self.is_katagos {
            return view.leela_zero_words(&analysis);
        }
        let owners = &mut analysis.estimate.owners;
        let is_whole = owners.len() == game.grid().area() && owners.iter().all(|it| it.is_finite());
        if view.wants("ownership") && !is_whole {
            owners.clone_from(self.own_owners.get_or_insert_with(|| life::ownership(game)));
        }
        view.words(&analysis)
    }
}
