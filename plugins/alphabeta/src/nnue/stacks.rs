//! Which of an SFNN's layer stacks a position uses: by the hands, the kings and the game's progress.

use std::path::Path;

use kiban_game::text::excerpt;
use kiban_shogi::mate::{ATTACKER, Board, Hand, Kind, Square};

use super::features::{FeatureSet, KINGS};

/// What stands for 1 in a weight for the progress.
const PROGRESS_ONE: f64 = 65_536.0;
const PROGRESS_STEPS: [usize; 7] = [1, 2, 3, 4, 8, 16, 32];

/// A way to sort each player's hand or king into zones. A pair of zones is a bucket.
struct Zones<T> {
    /// Its word in a network's name.
    name: &'static str,
    count: usize,
    of: fn(T) -> usize,
}

/// A bit for each of `groups` of which the hand has a piece. A group has SFEN's letters.
fn holds(hand: Hand, groups: &[&str]) -> usize {
    let count = |letter| hand.count(Kind(" PLNSBRG".find(letter).unwrap_or(0) as u8));
    let has = |group: &str| usize::from(group.chars().any(|letter| count(letter) > 0));
    groups.iter().rev().fold(0, |bits, group| 2 * bits + has(group))
}

fn hand_points(hand: Hand) -> usize {
    const POINTS: [u8; 8] = [0, 1, 2, 2, 3, 5, 5, 3];
    Kind::IN_HAND.iter().map(|&kind| usize::from(POINTS[kind.index()] * hand.count(kind))).sum()
}

const HANDS: [Zones<Hand>; 7] = [
    Zones { name: "", count: 1, of: |_| 0 },
    Zones { name: "HAND4", count: 2, of: |hand| holds(hand, &["B"]) },
    Zones { name: "HAND16", count: 4, of: |hand| holds(hand, &["P", "B"]) },
    Zones { name: "HAND64", count: 8, of: |hand| holds(hand, &["PLN", "SGR", "B"]) },
    Zones { name: "HAND64Z", count: 8, of: |hand| hand_points(hand).div_ceil(4).min(7) },
    Zones { name: "HAND256", count: 16, of: |hand| holds(hand, &["PLN", "SG", "B", "R"]) },
    Zones { name: "HAND1024", count: 32, of: |hand| holds(hand, &["P", "LN", "SG", "B", "R"]) },
];

/// The zone of a king. The `far` ranks are in bands of `band`, and each rank behind them is cut
/// into `parts` by file.
fn zone(king: Square, far: usize, band: usize, parts: usize) -> usize {
    let (file, rank) = (usize::from(king / 9), usize::from(king % 9));
    if rank < far {
        rank / band
    } else {
        far.div_ceil(band) + (rank - far) * parts + file * parts / 9
    }
}

const KING_ZONES: [Zones<Square>; 7] = [
    Zones { name: "", count: 1, of: |_| 0 },
    Zones { name: "K3K3", count: 3, of: |king| zone(king, 9, 3, 1) },
    Zones { name: "K9K9", count: 9, of: |king| zone(king, 9, 1, 1) },
    Zones { name: "K9K9Z", count: 9, of: |king| zone(king, 7, 3, 3) },
    Zones { name: "K13K13Z", count: 13, of: |king| zone(king, 7, 1, 3) },
    Zones { name: "K21K21", count: 21, of: |king| zone(king, 7, 3, 9) },
    Zones { name: "K29K29", count: 29, of: |king| zone(king, 6, 3, 9) },
];

/// A logistic model of how far a game has gone, over both players' HalfKP features.
#[derive(Clone, Default)]
pub struct Progress {
    pub bias: i32,
    pub weights: Vec<i32>,
}

impl Progress {
    pub const WEIGHTS: usize = 81 * KINGS;

    fn load(path: &Path) -> Result<Self, String> {
        let fault = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
        let length = path.metadata().map_err(|error| fault(&error))?.len();
        if length != 8 * Self::WEIGHTS as u64 {
            return Err(fault(&format_args!("it has {length} bytes, not {}", 8 * Self::WEIGHTS)));
        }
        let bytes = std::fs::read(path).map_err(|error| fault(&error))?;
        let weight = |&bytes| (f64::from_le_bytes(bytes) * PROGRESS_ONE).round() as i32;
        Ok(Self { bias: 0, weights: bytes.as_chunks().0.iter().map(weight).collect() })
    }

    /// The log-odds.
    #[inline(always)]
    fn sum(&self, boards: [&Board; 2]) -> i64 {
        let mut sum = i64::from(self.bias);
        for board in boards {
            let view = FeatureSet::HALF_KP.view(board);
            view.for_each(board, |feature| sum += i64::from(self.weights[feature]));
        }
        sum
    }
}

/// The rule by which a position gets its layer stack.
#[derive(Clone, Default)]
pub struct StackChoice {
    /// Their places in [`HANDS`] and [`KING_ZONES`].
    hands: usize,
    kings: usize,
    /// The log-odds of progress at which each step but the first begins.
    thresholds: Vec<i64>,
    progress: Progress,
    /// Whether one more stack is for positions in which both kings have reached the fifth rank.
    has_entered_stack: bool,
}

impl StackChoice {
    /// The file beside an `nn.bin` in which some networks keep their weights for the progress.
    pub const PROGRESS_FILE: &str = "progress.bin";

    fn new(hands: usize, kings: usize, steps: usize) -> Self {
        // The format first rounds the progress down to 256ths.
        let threshold = |step: usize| {
            let part = (256 * step).div_ceil(steps) as f64 / 256.0;
            ((part / (1.0 - part)).ln() * PROGRESS_ONE).round() as i64
        };
        Self { hands, kings, thresholds: (1..steps).map(threshold).collect(), ..Self::default() }
    }

    /// Reads words such as `hand16_k3k3_progress8`.
    fn parse(words: &str) -> Option<Self> {
        let mut text = words.to_uppercase().replace("KINGRANK9", "K3K3").replace("LS9", "K3K3");
        // A long name such as KING9ZONE_BY_KING9ZONE becomes K9K9Z.
        for (long, short) in [("ZONE", "Z"), ("Z_BY_", ""), ("_BY_", ""), ("KING", "K")] {
            text = text.replace(long, short);
        }
        let (mut hands, mut kings, mut steps) = (0, 0, 1);
        for word in text.split_terminator('_') {
            if let Some(found) = HANDS.iter().position(|zones| zones.name == word) {
                hands = found;
            } else if let Some(found) = KING_ZONES.iter().position(|zones| zones.name == word) {
                kings = found;
            } else {
                let count = word.strip_prefix("PROGRESS")?.parse().ok();
                steps = count.filter(|count| PROGRESS_STEPS.contains(count))?;
            }
        }
        Some(Self::new(hands, kings, steps))
    }

    /// The rule of a file with `count` stacks, whose name ends in `words` and which may hold its
    /// `own` weights for the progress. `mode` is the `LS_BUCKET_MODE` of the option files in `folder`.
    pub(super) fn find(
        (count, words, own): (usize, &str, Option<&Progress>),
        folder: Option<&Path>,
        mode: Option<&str>,
    ) -> Result<Self, String> {
        let file = folder.map(|folder| folder.join(Self::PROGRESS_FILE));
        let has_entered_stack = mode.is_some_and(|it| it.eq_ignore_ascii_case("progress8ek"));
        if has_entered_stack || mode.is_some_and(|it| it.eq_ignore_ascii_case("progress8kpabs")) {
            if count != 9 && (count != 8 || has_entered_stack) {
                return Err(format!("its {count} layer stacks do not fit its LS_BUCKET_MODE"));
            }
            let progress =
                own.cloned().map_or_else(|| Progress::load(&file.unwrap_or_default()), Ok)?;
            return Ok(Self { progress, has_entered_stack, ..Self::new(0, 0, 8) });
        }
        let advice = "write a line such as 'LS_BUCKET_MODE k9k9' or 'LS_BUCKET_MODE progress8kpabs' \
                      in eval_options.txt";
        if mode.is_none() && own.is_none() && file.is_some_and(|file| file.exists()) {
            return Err(format!(
                "nothing says how it uses the {} beside it: {advice}",
                Self::PROGRESS_FILE
            ));
        }
        let words = mode.unwrap_or(words);
        let mut candidates = Vec::new();
        if words.is_empty() {
            for (hands, kings) in
                (0..HANDS.len()).flat_map(|it| (0..KING_ZONES.len()).map(move |k| (it, k)))
            {
                candidates.extend(PROGRESS_STEPS.map(|steps| Self::new(hands, kings, steps)));
            }
        } else {
            let unknown = || format!("Kiban cannot choose a layer stack by {}", excerpt(words));
            candidates.push(Self::parse(words).ok_or_else(unknown)?);
        }
        candidates.retain(|it| it.count() == count && it.thresholds.is_empty() == own.is_none());
        match &candidates[..] {
            [only] => Ok(Self { progress: own.cloned().unwrap_or_default(), ..only.clone() }),
            _ if words.is_empty() => {
                Err(format!("nothing says how one of its {count} layer stacks is chosen: {advice}"))
            }
            _ => Err(format!("its {count} layer stacks do not fit {}", excerpt(words))),
        }
    }

    /// The stacks that `words` stand for.
    pub(super) fn count_of(words: &str) -> Option<usize> {
        Self::parse(words).filter(|_| !words.is_empty()).map(|choice| choice.count())
    }

    fn count(&self) -> usize {
        (HANDS[self.hands].count * KING_ZONES[self.kings].count).pow(2)
            * (self.thresholds.len() + 1)
    }

    /// The stack for a position. `boards` has each player's view of it, the mover's first.
    #[inline(always)]
    pub(super) fn stack(&self, boards: [&Board; 2]) -> usize {
        if self.has_entered_stack
            && boards.iter().all(|board| board.king_or_home(ATTACKER) % 9 <= 4)
        {
            return self.count();
        }
        let (hands, kings, mut stack) = (&HANDS[self.hands], &KING_ZONES[self.kings], 0);
        if self.hands > 0 {
            stack = boards
                .iter()
                .fold(stack, |it, board| it * hands.count + (hands.of)(board.hand(ATTACKER)));
        }
        if self.kings > 0 {
            stack = boards.iter().fold(stack, |it, board| {
                it * kings.count + (kings.of)(board.king_or_home(ATTACKER))
            });
        }
        if self.thresholds.is_empty() {
            return stack;
        }
        let sum = self.progress.sum(boards);
        stack * (self.thresholds.len() + 1) + self.thresholds.partition_point(|&it| it <= sum)
    }
}
