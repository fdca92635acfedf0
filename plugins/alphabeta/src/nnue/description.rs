//! The words with which a file's header describes its network.
//!
//! Trainers often write sizes that do not fit, so the sizes come from the header's hashes and the
//! file's length where those tell. The words alone tell the activation and an SFNN's layers.

use super::architecture::{Architecture, MAX_OUTPUTS};
use super::features::FeatureSet;

/// How `Features=` starts for each feature set. Some trainers leave out the 2 of `HalfKA_hm2`.
const FEATURE_NAMES: [(&str, FeatureSet); 4] = [
    ("K+P[", FeatureSet::KP),
    ("HalfKP(Friend)[", FeatureSet::HalfKP),
    ("HalfKA_hm2(Friend)[", FeatureSet::HalfKAMirrored),
    ("HalfKA_hm(Friend)[", FeatureSet::HalfKAMirrored),
];
/// Words for activations that K-P and HalfKP do not have in YaneuraOu, in lower case.
const OTHER_ACTIVATIONS: [&str; 3] = ["sqrclippedrelu", "screlu", "pairwise"];
/// The numbers that stand for 1 in an accumulator and in a hidden layer's weights.
const QUANTISATION: [(&str, &str); 2] = [("qa", "127"), ("qb", "64")];

/// Such as `Features=K+P[1710->256x2],Network=AffineTransform[1<-32](...),fv_scale=27`.
pub struct Description(pub String);

impl Description {
    /// The text between `key=` and the next comma.
    fn field(&self, key: &str) -> Option<&str> {
        self.0.split([',', ';']).find_map(|field| field.trim().strip_prefix(key)?.strip_prefix('='))
    }

    /// The `FV_SCALE` that the trainer wrote.
    pub fn scale(&self) -> Option<i32> {
        self.field("fv_scale")?.parse().ok().filter(|&scale| scale > 0)
    }

    fn sfnn_name(&self) -> Option<&str> {
        self.field("Network").filter(|name| name.starts_with("SFNN"))
    }

    /// The outputs of an SFNN's two hidden layers, without the shortcut. A name such as
    /// `SFNN_HALFKAHM2_1024_7_64_K3K3` gives them, and `SFNN-1536` stands for 15 and 32.
    pub fn sfnn_layers(&self) -> Result<[usize; 2], String> {
        let name = self.sfnn_name().unwrap_or("SFNN").to_uppercase();
        let name = name.strip_suffix("{LAYERSTACK=9}").unwrap_or(&name);
        let words: Vec<&str> = name.split(['_', '-']).skip(1).collect();
        let is_number = |word: &str| word.parse::<usize>().is_ok();
        let layers = match words[..] {
            [] => Some([15, 32]),
            [width] | [width, "V2"] if is_number(width) => Some([15, 32]),
            ["HALFKAHM2", _, first, second, ref stacks @ ..]
                if matches!(stacks, [] | ["K3K3" | "LS9"] | ["KING3", "BY", "KING3"]) =>
            {
                first.parse().ok().zip(second.parse().ok()).map(Into::into)
            }
            _ => None,
        };
        let fits =
            |outputs: usize| (8..=MAX_OUTPUTS).contains(&outputs) && outputs.is_multiple_of(8);
        let is_known = |&[first, second]: &[usize; 2]| {
            (fits(first) || fits(first.saturating_add(1))) && fits(second)
        };
        layers.filter(is_known).ok_or_else(|| self.unknown())
    }

    /// Fails if the words say that the network computes something else than `architecture` does.
    pub fn check(&self, architecture: Architecture) -> Result<(), String> {
        let lower = self.0.to_lowercase();
        let activation = OTHER_ACTIVATIONS.into_iter().find(|word| lower.contains(word));
        if let Some(word) = activation.filter(|_| !architecture.is_sfnn()) {
            let start = self.0.to_ascii_lowercase().find(word).unwrap_or(0);
            let word = self.0.get(start..start + word.len()).unwrap_or(word);
            return Err(format!("its activation is {word}, and Kiban reads only ClippedReLU"));
        }
        for (key, usual) in QUANTISATION {
            if self.field(key).is_some_and(|value| value != usual) {
                return Err(format!(
                    "its header's {key} is not {usual}, the only one that Kiban reads"
                ));
            }
        }
        if self.field("Features").is_some() && self.features() != Some(architecture.features) {
            return Err(format!("its weights are those of {architecture}"));
        }
        Ok(())
    }

    fn features(&self) -> Option<FeatureSet> {
        let named = self.field("Features")?;
        FEATURE_NAMES.iter().find(|(name, _)| named.starts_with(name)).map(|it| it.1)
    }

    fn name(&self) -> String {
        let words = self.field("Features").into_iter().chain(self.sfnn_name());
        let name = Vec::from_iter(words).join(" ");
        name.chars().filter(|c| (' '..='~').contains(c)).take(120).collect()
    }

    fn unknown(&self) -> String {
        format!(
            "its architecture is {}, and Kiban reads only K-P, HalfKP, and SFNN with HalfKA_hm2 \
             and 9 layer stacks by the kings' ranks",
            self.name()
        )
    }

    /// The message for a file that could not be read for `cause`.
    pub fn refusal(&self, cause: &str) -> String {
        let Some(named) = self.field("Features") else { return cause.into() };
        let has_its_size = |set: FeatureSet| named.contains(&format!("[{}-", set.count()));
        if self.features().is_some_and(has_its_size) && self.sfnn_layers().is_ok() {
            format!("{cause} (its header says {})", self.name())
        } else {
            self.unknown()
        }
    }
}
