use std::fmt;
use std::str::FromStr;

use kiban_game::text::excerpt;

use crate::Point;

/// One player's turn in an opening.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// `swap`
    Swap,
    /// `h8 h9 i9`: the next stones.
    Place(Vec<Point>),
    /// `declare i8 5`: the fourth stone, and the number of fifth moves.
    Declare(Point, usize),
    /// `offer g7 g8`: the fifth moves.
    Offer(Vec<Point>),
    /// `choose g7 f6`: one of the offers, and the sixth stone.
    Choose(Point, Point),
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Swap => f.write_str("swap"),
            Self::Place(points) => f.write_str(&Point::list(points)),
            Self::Declare(point, count) => write!(f, "declare {point} {count}"),
            Self::Offer(points) => write!(f, "offer {}", Point::list(points)),
            Self::Choose(fifth, sixth) => write!(f, "choose {fifth} {sixth}"),
        }
    }
}

impl FromStr for Action {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        let words: Vec<&str> = lower.split_whitespace().collect();
        let points = |words: &[&str]| words.iter().map(|word| Point::parse(word)).collect();
        let action = match words[..] {
            [] => None,
            ["swap"] => Some(Self::Swap),
            ["declare", point, count] => {
                Point::parse(point).zip(count.parse().ok()).map(|(at, n)| Self::Declare(at, n))
            }
            ["choose", fifth, sixth] => {
                Point::parse(fifth).zip(Point::parse(sixth)).map(|(a, b)| Self::Choose(a, b))
            }
            ["offer", ref offers @ ..] => Option::map(points(offers), Self::Offer),
            _ => Option::map(points(&words), Self::Place),
        };
        action.ok_or_else(|| format!("'{}' is no turn of an opening", excerpt(text)))
    }
}
