//! The `key=value` setup strings of Go and renju, such as `size=9x9 komi=7.5 black=C3,G7`.

use std::ops::RangeInclusive;

use crate::text::excerpt;
use crate::{Player, SetupError};

/// A parsed setup string. Unknown keys are ignored, so that a later host can add some.
#[derive(Debug)]
pub struct Fields<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Fields<'a> {
    /// Splits `setup` into its fields.
    pub fn parse(setup: &'a str) -> Result<Self, SetupError> {
        let split = |field: &'a str| {
            field
                .split_once('=')
                .ok_or_else(|| SetupError(format!("'{}' is not key=value", excerpt(field))))
        };
        setup.split_whitespace().map(split).collect::<Result<_, _>>().map(Self)
    }

    /// The last value given for `key`.
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().rev().find(|(name, _)| *name == key).map(|(_, value)| *value)
    }

    /// The value of `key` as `read` understands it, or `default` if it is absent.
    pub fn read<T>(
        &self,
        key: &str,
        default: T,
        read: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, SetupError> {
        self.get(key).map_or(Ok(default), |value| {
            read(value).ok_or_else(|| SetupError(format!("bad {key} '{}'", excerpt(value))))
        })
    }

    /// The width and height from `size=N` or `size=WxH`.
    pub fn size(&self, default: usize) -> Result<(usize, usize), SetupError> {
        self.read("size", (default, default), |size| {
            let (width, height) = size.split_once('x').unwrap_or((size, size));
            Some((width.parse().ok()?, height.parse().ok()?))
        })
    }

    /// The player in `turn=b` or `turn=w`; Black if it is absent.
    pub fn turn(&self) -> Result<Player, SetupError> {
        self.read("turn", Player::BLACK, Player::parse)
    }

    /// The points listed under `black` and `white`.
    pub fn stones(&self) -> impl Iterator<Item = (Player, &'a str)> {
        Player::BOTH.into_iter().flat_map(|player| {
            let list = self.get(STONE_KEYS[player.side()]).unwrap_or_default();
            list.split(',').filter(|point| !point.is_empty()).map(move |point| (player, point))
        })
    }
}

const STONE_KEYS: [&str; 2] = ["black", "white"];

/// The `black` and `white` fields for `stones`, each after a space; empty lists are left out.
pub fn stone_fields(stones: &[(Player, String)]) -> String {
    let mut fields = String::new();
    for player in Player::BOTH {
        let own = stones.iter().filter(|(owner, _)| *owner == player);
        let points: Vec<&str> = own.map(|(_, point)| point.as_str()).collect();
        if !points.is_empty() {
            fields += &format!(" {}={}", STONE_KEYS[player.side()], points.join(","));
        }
    }
    fields
}

/// Refuses a board with a side outside `sides`.
pub fn check_size(
    width: usize,
    height: usize,
    sides: RangeInclusive<usize>,
) -> Result<(), SetupError> {
    if sides.contains(&width) && sides.contains(&height) {
        return Ok(());
    }
    let (least, most) = sides.into_inner();
    Err(SetupError(format!("unacceptable size {width}x{height}: a side is {least} to {most}")))
}
