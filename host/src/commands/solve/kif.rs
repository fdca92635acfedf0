//! Writes a KIF file for each shogi solution.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use kiban_base::details::Details;
use kiban_base::problems::ProblemInput;
use kiban_game::{Game, output, stable_hash};
use kiban_records::GameTree;
use kiban_sdk::{Composition, Solution, Verdict};
use kiban_shogi::Shogi;
use kiban_shogi::records::{add_ending, write_kif};

const MOST_NAME_CHARACTERS: usize = 60;

pub struct Folder(PathBuf);

/// The last row of a file. It tells a later run that nobody has changed the file, and that it holds
/// the same problem, so that it may be replaced.
fn checksum_row(sfen: &str, body: &[u8]) -> Vec<u8> {
    let sum = stable_hash(&[sfen.as_bytes(), body].concat());
    format!("# Kiban solution, version 1, checksum {sum:016x}\n").into_bytes()
}

impl Folder {
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        std::fs::create_dir_all(path)
            .and_then(|()| tempfile::tempfile_in(path))
            .with_context(|| format!("cannot write in {}", path.display()))?;
        Ok(Self(path.into()))
    }

    /// Writes nothing unless the solution is a mate.
    pub fn write(&self, input: &ProblemInput, solution: &Solution) -> anyhow::Result<()> {
        let (Verdict::Mate, Ok(position)) = (solution.verdict, &input.position) else {
            return Ok(());
        };
        let start = position.game::<Shogi>().map_err(|error| anyhow!("{error}"))?;
        let (sfen, body) = (start.sfen(), write_kif(&tree(&start, solution))?);
        let row = checksum_row(&sfen, &body);
        let is_own = |path: &Path| {
            let old = std::fs::read(path).unwrap_or_default();
            let (body, last) = old.split_at(old.len().saturating_sub(row.len()));
            checksum_row(&sfen, body) == last
        };
        let safe = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
        let stem: String = input.id.chars().map(safe).take(MOST_NAME_CHARACTERS).collect();
        let (mut path, mut number) = (self.0.join(format!("{stem}.kif")), 1);
        while path.symlink_metadata().is_ok() && !is_own(&path) {
            number += 1;
            path = self.0.join(format!("{stem}-{number}.kif"));
        }
        output::write(&path, is_own, &[&body[..], &row].concat())?;
        if number > 1 {
            kiban_base::note!(
                "kiban: warning: {stem}.kif holds other work, so {} is written",
                path.display()
            );
        }
        Ok(())
    }
}

/// The main line, and the lines that the solver's details list, as `kiban.h` describes them.
fn tree(start: &Shogi, solution: &Solution) -> GameTree {
    let (sfen, turn) = (start.position().to_sfen(Some(1)), start.to_move());
    let mut tree = GameTree::of_line(Shogi::NAME, sfen, turn, &solution.line);
    let last = tree.line_from(GameTree::ROOT).last().unwrap_or_default();
    tree.winner = tree[last].mv.as_ref().map(|&(mover, _)| mover);
    tree[GameTree::ROOT].comment = solution.text.as_deref().unwrap_or_default().into();
    add_ending(&mut tree, last, "詰み");
    let Details { condition, variations, cooks, other_last_moves, .. } = Details::of(solution);
    if condition == Composition::SCREEN {
        tree[GameTree::ROOT].add("分類", "衝立詰");
    }
    for branch in variations.iter().chain(&cooks).chain(&other_last_moves) {
        let first_new = tree.nodes().len();
        let line = tree.add_line(GameTree::ROOT, turn, &branch.line);
        let Some(&last) = line.last().filter(|&&last| last >= first_new) else { continue };
        tree[first_new].comment = match branch.kind.as_deref() {
            None => "Variation".into(),
            Some("cook") => "Cook".into(),
            Some(kind) => format!("Tolerated: {}", kind.replace('_', " ")),
        };
        add_ending(&mut tree, last, "詰み");
    }
    tree
}
