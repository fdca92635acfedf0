//! The position at which games start, as the flags describe it.

use anyhow::{Context, bail};
use clap::Args;
use kiban_game::{Game, Player};
use kiban_sdk::Position;
use kiban_shogi::Shogi;

use super::kind::GameKind;
use super::replay::referee;
use crate::suggest;

/// Where games start.
#[derive(Clone, Debug, Default, Args)]
pub struct BoardArgs {
    /// Go and renju: N or WxH [default: Go 19, but 9 in a match; renju 15]
    #[arg(long)]
    pub size: Option<String>,
    /// Go [default: 7.5]
    #[arg(long, allow_negative_numbers = true)]
    pub komi: Option<String>,
    /// Go: chinese, japanese, korean, aga, new-zealand, tromp-taylor, stone-scoring, ... or KataGo's JSON;
    /// renju: renju, freestyle or exact5 (standard) [default: the first]
    #[arg(long)]
    pub rule: Option<String>,
    /// Shogi: lance, bishop, rook, 2-piece, ...; Go: a number of stones
    #[arg(long)]
    pub handicap: Option<String>,
    /// Shogi: the start position
    #[arg(long, conflicts_with = "handicap")]
    pub sfen: Option<String>,
}

impl GameKind {
    /// The checked position at which the flags say that games start.
    pub fn start(self, board: &BoardArgs) -> anyhow::Result<Position> {
        let BoardArgs { size, komi, rule, handicap, sfen } = board;
        let (fields, foreign): (&[_], &[_]) = match self {
            Self::Shogi => (&[], &[("size", size), ("komi", komi), ("rule", rule)]),
            Self::Go => (&[("size", size), ("komi", komi)], &[("sfen", sfen)]),
            Self::Renju => (
                &[("size", size), ("rule", rule)],
                &[("komi", komi), ("handicap", handicap), ("sfen", sfen)],
            ),
            Self::Gdl => (&[], &[]),
        };
        if let Some((name, _)) = foreign.iter().find(|(_, value)| value.is_some()) {
            bail!("{name} does not apply to {self}");
        }
        let field =
            |(name, value): &(&str, &Option<String>)| Some(format!("{name}={} ", value.as_ref()?));
        let fields: String = fields.iter().filter_map(field).collect();
        let (setup, role) = match self {
            Self::Shogi => {
                let names = kiban_shogi::setup::HANDICAPS.map(|(name, _)| name);
                if let Some(name) = handicap.as_deref().filter(|name| !names.contains(name)) {
                    bail!(suggest::unknown("handicap", name, names));
                }
                let game =
                    Shogi::from_setup(sfen.as_deref().or(handicap.as_deref()).unwrap_or(""))?;
                (game.sfen(), game.to_move())
            }
            Self::Go => {
                let mut setup = kiban_go::Setup::parse(&fields)?;
                if let Some(count) = handicap {
                    let stones =
                        count.parse().ok().and_then(|n| kiban_go::handicap::fixed(setup.grid, n));
                    setup.give_handicap(
                        &stones.with_context(|| format!("this board has no handicap '{count}'"))?,
                    );
                }
                let rule: kiban_go::Rule =
                    rule.as_deref().map_or(Ok(Default::default()), str::parse)?;
                (rule.setup_text(&setup), setup.turn)
            }
            Self::Renju => (kiban_renju::Setup::parse(&fields)?.to_string(), Player::BLACK),
            Self::Gdl => bail!("a GDL game is given by its file"),
        };
        let position = self.position(setup, Vec::new(), role);
        referee(&position)?;
        Ok(position)
    }
}
