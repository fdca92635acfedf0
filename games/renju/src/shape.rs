//! What a stone makes on one line, and on the four lines together.

use std::sync::OnceLock;

use bytemuck::{Contiguous, Pod, Zeroable};
use kiban_game::{Player, bits};

use crate::line::{CENTRE, WINDOW, five_points, is_straight, places, run};
use crate::{Board, Point, Rule};

/// What a new stone makes on a line. An open shape can become a straight four, and a closed one
/// only a plain four. The wider open shapes have more ways to grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Contiguous)]
#[allow(missing_docs, reason = "the names say it")]
#[repr(u8)]
pub enum Shape {
    Dead,
    ClosedOne,
    One,
    ClosedTwo,
    Two,
    WideTwo,
    WidestTwo,
    ClosedThree,
    WideClosedThree,
    Three,
    WideThree,
    Four,
    /// Two ways to five, where that is allowed.
    OpenFour,
    /// Black's foul of two fours on one line.
    DoubleFour,
    /// Black's foul.
    Overline,
    Five,
}

impl Shape {
    /// How many there are.
    pub const COUNT: usize = Self::Five as usize + 1;

    /// The one in the low four of `bits`.
    #[inline]
    fn of_bits(bits: u16) -> Self {
        Self::from_integer(bits as u8 & 15).unwrap_or(Self::Dead)
    }

    /// Whether it is an open three.
    pub fn is_three(self) -> bool {
        matches!(self, Self::Three | Self::WideThree)
    }
}

/// The shapes on the four lines through a point, four bits each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Cross(pub u16);

impl Cross {
    /// By direction.
    #[inline]
    pub fn shapes(self) -> [Shape; 4] {
        [0, 4, 8, 12].map(|shift| Shape::of_bits(self.0 >> shift))
    }
}

/// What a stone on a point would do. One point can do several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threat {
    /// It makes five.
    Five,
    /// It makes two ways to five.
    OpenFour,
    /// It makes a four of any kind.
    Four,
    /// It makes at least a closed three.
    Three,
    /// It makes at least an open two.
    Two,
    /// It may be a foul. One that plainly is does nothing else.
    Suspect,
}

impl Threat {
    #[inline]
    pub(crate) const fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// A line's shape in the low four bits, and above them the places that follow it up: the fives of
/// a four, or the fours of a three.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reading(u16);

impl Reading {
    #[inline]
    pub(crate) fn shape(self) -> Shape {
        Shape::of_bits(self.0)
    }

    #[inline]
    pub(crate) fn makes_four(self) -> bool {
        (Shape::Four as u16..=Shape::DoubleFour as u16).contains(&(self.0 & 15))
    }

    /// Those places, for a line through `point`.
    #[inline]
    pub(crate) fn sequels(self, point: Point, direction: usize) -> impl Iterator<Item = Point> {
        bits((self.0 >> 4).into())
            .map(move |place| point.along(direction, place as i8 - CENTRE as i8))
    }
}

const LINES: usize = 3_usize.pow(2 * CENTRE);

/// Reads shapes for one player under one rule.
#[derive(Debug)]
pub struct ShapeTable {
    /// A window's bits, without the centre, read as a number in base 3.
    ternary: [u16; WINDOW as usize + 1],
    /// By own stones plus twice the empty points.
    readings: Box<[Reading; 1 << 16]>,
    /// The bits of the threats, by cross.
    threats: Box<[u8; 1 << 16]>,
    is_restricted: bool,
}

impl ShapeTable {
    /// That of `player` under `rule`.
    #[inline]
    pub fn of(rule: Rule, player: Player) -> &'static Self {
        static TABLES: [OnceLock<ShapeTable>; 3] = [const { OnceLock::new() }; 3];
        let is_exact = rule.needs_exact_five(player);
        let is_restricted = is_exact && rule == Rule::Renju;
        TABLES[usize::from(is_exact) + usize::from(is_restricted)]
            .get_or_init(|| Self::new(is_exact, is_restricted))
    }

    fn new(is_exact: bool, is_restricted: bool) -> Self {
        let sides: Vec<u32> = places(WINDOW & !(1 << CENTRE)).collect();
        let powers = || sides.iter().zip(0..).map(|(&place, power)| (place, 3_usize.pow(power)));
        let ternary = std::array::from_fn(|bits| {
            powers().filter(|it| bits as u32 & it.0 != 0).map(|it| it.1 as u16).sum()
        });
        let mut shape_table =
            Self { ternary, readings: table(Reading::default()), threats: table(0), is_restricted };
        // Filling an empty point lowers the index, so each line's sequels come before it.
        for index in 0..LINES {
            let (mut digits, mut rest) = ([0, 1 << CENTRE, 0], index);
            for place in &sides {
                (digits[rest % 3], rest) = (digits[rest % 3] | place, rest / 3);
            }
            shape_table.readings[index] = shape_table.work_out(digits[1], digits[2], is_exact);
        }
        for cross in 0..=u16::MAX {
            shape_table.threats[usize::from(cross)] = threats(Cross(cross).shapes(), is_restricted);
        }
        shape_table
    }

    fn work_out(&self, own: u32, empty: u32, is_exact: bool) -> Reading {
        let reading = |shape: Shape, sequels: u32| Reading(shape as u16 | (sequels as u16) << 4);
        match run(own).0 {
            6.. if self.is_restricted => return reading(Shape::Overline, 0),
            6.. if is_exact => return reading(Shape::Dead, 0),
            5.. => return reading(Shape::Five, 0),
            _ => {}
        }
        let fives = if own.count_ones() < 4 { 0 } else { five_points(own, empty, is_exact) };
        match fives.count_ones() {
            0 => {}
            1 => return reading(Shape::Four, fives),
            _ if self.is_restricted && !is_straight(fives) => {
                return reading(Shape::DoubleFour, fives);
            }
            _ => return reading(Shape::OpenFour, fives),
        }
        let (mut counts, mut fours) = ([0; 16], 0);
        for place in places(empty & 0b011_1111_1110) {
            let next = self.read(own | place, empty & !place);
            counts[next.shape() as usize] += 1;
            fours |= if next.makes_four() { place } else { 0 };
        }
        let count = |shapes: &[Shape]| shapes.iter().map(|&it| counts[it as usize]).sum::<u32>();
        let threes = count(&[Shape::Three, Shape::WideThree]);
        let shape = match (count(&[Shape::OpenFour]), count(&[Shape::Four]), threes) {
            (2.., ..) => Shape::WideThree,
            (1, ..) => Shape::Three,
            (_, 3.., _) => Shape::WideClosedThree,
            (_, 1.., _) => Shape::ClosedThree,
            (.., 4..) => Shape::WidestTwo,
            (.., 3) => Shape::WideTwo,
            (.., 1..) => Shape::Two,
            _ if count(&[Shape::ClosedThree, Shape::WideClosedThree]) > 0 => Shape::ClosedTwo,
            _ if count(&[Shape::Two, Shape::WideTwo, Shape::WidestTwo]) > 0 => Shape::One,
            _ if count(&[Shape::ClosedTwo]) > 0 => Shape::ClosedOne,
            _ => Shape::Dead,
        };
        reading(shape, fours)
    }

    /// Whether the player can foul.
    #[inline]
    pub fn is_restricted(&self) -> bool {
        self.is_restricted
    }

    #[inline(always)]
    pub(crate) fn read(&self, own: u32, empty: u32) -> Reading {
        let digits = |window: u32| self.ternary[(window & WINDOW) as usize];
        self.readings[usize::from(digits(own) + 2 * digits(empty))]
    }

    /// The four lines through `point`, as if `player`, whose table this is, had a stone there.
    #[inline(always)]
    pub(crate) fn lines(&self, board: &Board, player: Player, point: Point) -> [Reading; 4] {
        let (own, empty) = (board.own_windows(player, point), board.empty_windows(point));
        std::array::from_fn(|direction| self.read(own[direction], empty[direction]))
    }

    #[inline(always)]
    pub(crate) fn threats(&self, cross: Cross) -> u8 {
        self.threats[usize::from(cross.0)]
    }

    /// Whether a stone with these `lines` may be a foul.
    #[inline(always)]
    pub(crate) fn is_suspect(&self, lines: [Reading; 4]) -> bool {
        self.threats(cross(lines)) & Threat::Suspect.bit() != 0
    }
}

#[inline(always)]
pub(crate) fn cross(lines: [Reading; 4]) -> Cross {
    Cross(lines.iter().rev().fold(0, |cross, line| cross << 4 | line.0 & 15))
}

fn table<T: Clone>(blank: T) -> Box<[T; 1 << 16]> {
    vec![blank; 1 << 16].try_into().unwrap_or_else(|_| unreachable!("the lengths are the same"))
}

fn threats(shapes: [Shape; 4], is_restricted: bool) -> u8 {
    let best = shapes.into_iter().fold(Shape::Dead, Shape::max);
    let fours = shapes.iter().filter(|&&shape| shape >= Shape::Four).count();
    let threes = shapes.iter().filter(|shape| shape.is_three()).count();
    if is_restricted && best != Shape::Five && (best >= Shape::DoubleFour || fours >= 2) {
        return Threat::Suspect.bit();
    }
    [
        (Threat::Five, best == Shape::Five),
        (Threat::OpenFour, best == Shape::OpenFour || (best == Shape::Four && fours >= 2)),
        (Threat::Four, best >= Shape::Four && best != Shape::Five),
        (Threat::Three, best >= Shape::ClosedThree),
        (Threat::Two, best >= Shape::Two),
        (Threat::Suspect, is_restricted && threes >= 2 && best != Shape::Five),
    ]
    .into_iter()
    .fold(0, |all, (threat, holds)| if holds { all | threat.bit() } else { all })
}
