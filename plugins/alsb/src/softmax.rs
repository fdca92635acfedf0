//! The softmax of the paper's eq. 2.

use kiban_game::Rng;

const WIDTH: usize = 8;

/// `e` to the power `x`, within a relative 1e-6 for `x` from -80 to 80. Unlike the library's, it
/// compiles to vector instructions and gives the same bits on every platform.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    let x = if x > -80.0 { x } else { -80.0 };
    let x = if x < 80.0 { x } else { 80.0 };
    let shifted = x * std::f32::consts::LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    // ln 2 in two parts, of which the first multiplies exactly.
    let rest = x - twos * (355.0 / 512.0) + twos * 2.121_944_4e-4;
    let tail = 1.0 / 6.0 + rest * (1.0 / 24.0 + rest * (1.0 / 120.0 + rest * (1.0 / 720.0)));
    let series = 1.0 + rest * (1.0 + rest * (0.5 + rest * tail));
    f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23))
}

/// Turns scores into weights in proportion to their probabilities, and returns the total.
#[inline(always)]
pub fn exponentiate(scores: &mut Vec<f32>) -> f32 {
    let count = scores.len();
    // The padding adds e to the -80 to a total of at least 1, which is lost in rounding.
    scores.extend_from_slice(&[f32::MIN; WIDTH]);
    let groups = &mut scores.as_chunks_mut::<WIDTH>().0[..count.div_ceil(WIDTH)];
    let higher = |one: f32, other: f32| if one > other { one } else { other };
    let mut tops = [f32::MIN; WIDTH];
    for group in groups.iter() {
        tops = std::array::from_fn(|lane| higher(tops[lane], group[lane]));
    }
    let (highest, mut sums) = (across(tops, higher), [0.0; WIDTH]);
    for group in groups {
        for (score, sum) in group.iter_mut().zip(&mut sums) {
            *score = exp(*score - highest);
            *sum += *score;
        }
    }
    scores.truncate(count);
    across(sums, |one, other| one + other)
}

#[inline(always)]
fn across([a, b, c, d, e, f, g, h]: [f32; WIDTH], join: impl Fn(f32, f32) -> f32) -> f32 {
    join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
}

/// The place of one of `weights`, drawn in proportion to them.
#[inline(always)]
pub fn draw(weights: &[f32], total: f32, rng: &mut Rng) -> usize {
    let (mark, mut sum, mut place) = (rng.fraction() * total, 0.0, 0);
    for weight in &weights[..weights.len() - 1] {
        sum += weight;
        place += usize::from(sum <= mark);
    }
    place
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_is_close_to_the_true_one() {
        for x in (-8000..8000).map(|hundredths| hundredths as f32 / 100.0) {
            assert!((f64::from(exp(x)) / f64::from(x).exp() - 1.0).abs() < 1e-6, "{x}");
        }
    }

    #[test]
    fn draws_follow_the_softmax() {
        let mut weights = vec![1000.0, 1000.0 + 3_f32.ln(), 0.0];
        let (total, mut rng, mut counts) = (exponentiate(&mut weights), Rng::new(1), [0; 3]);
        (0..40_000).for_each(|_| counts[draw(&weights, total, &mut rng)] += 1);
        assert!((9700..10_300).contains(&counts[0]) && counts[2] == 0, "{counts:?}");
    }
}
