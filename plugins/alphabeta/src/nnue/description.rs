//! The words with which a file's header describes its network.
//!
//! Trainers often write sizes that do not fit, or leave them out. The sizes therefore come from the
//! header's hashes and the file's length where those tell.

use super::architecture::{Architecture, MAX_OUTPUTS};
use super::features::FeatureSet;

/// Words for activations that only an SFNN has in YaneuraOu, in lower case.
const OTHER_ACTIVATIONS: [&str; 3] = ["sqrclippedrelu", "screlu", "pairwise"];
/// The numbers that stand for 1 in an accumulator and in a hidden layer's weights, and the size of
/// such a weight.
const QUANTISATION: [(&str, &str); 3] = [("qa", "127"), ("qb", "64"), ("FCWeightBits", "8")];

/// Such as `Features=K+P[1710->256x2],Network=AffineTransform[1<-32](...),fv_scale=27`.
pub struct Description(pub String);

/// What a name such as `SFNN_KA2_3072_7_64_C1024_S256X8_K3K3{LayerStack=9}` says. A short one, such
/// as `SFNN-1536`, says nothing.
#[derive(Default)]
pub struct SfnnName {
    /// The outputs of the two hidden layers, without the shortcut.
    pub hidden: Option<[usize; 2]>,
    /// The inputs that every output of the first layer has, and then those of each group alone.
    pub shards: Option<[usize; 2]>,
    /// The words for how a layer stack is chosen.
    pub choice: String,
    pub stacks: Option<usize>,
}

impl Description {
    /// The text between `key=` and the next comma.
    fn field(&self, key: &str) -> Option<&str> {
        let mut fields = self.0.split([',', ';']).filter_map(|field| field.trim().split_once('='));
        fields.find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    /// The `FV_SCALE` that the trainer wrote.
    pub fn scale(&self) -> Option<i32> {
        self.field("fv_scale")?.parse().ok().filter(|&scale| scale > 0)
    }

    fn sfnn_text(&self) -> Option<&str> {
        self.field("Network").filter(|name| name.starts_with("SFNN"))
    }

    pub fn sfnn_name(&self) -> Result<SfnnName, String> {
        let text = self.sfnn_text().unwrap_or_default().to_uppercase();
        let (name, stacks) = text.split_once("{LAYERSTACK=").unwrap_or((&text, ""));
        let stacks = stacks.trim_end_matches('}').parse::<u32>().ok().filter(|&count| count > 0);
        let mut found = SfnnName { stacks: stacks.map(|it| it as usize), ..SfnnName::default() };
        let words = Vec::from_iter(name.split(['_', '-']));
        let [_, _, _, first, second, ref rest @ ..] = words[..] else { return Ok(found) };
        let size = |word: &str| word.parse().ok().filter(|size| (1..=MAX_OUTPUTS).contains(size));
        let hidden =
            size(first).zip(size(second)).filter(|(first, _)| [0, 7].contains(&(first % 8)));
        found.hidden = Some(hidden.ok_or("its hidden layers are of an unknown size")?.into());
        if let [common, shard, ..] = rest {
            let common = common.strip_prefix('C').and_then(|count| count.parse::<u16>().ok());
            let shard =
                shard.strip_prefix('S').and_then(|it| it.split('X').next()?.parse::<u16>().ok());
            found.shards = common.zip(shard).map(|(common, shard)| [common.into(), shard.into()]);
        }
        found.choice = rest[if found.shards.is_some() { 2 } else { 0 }..].join("_");
        Ok(found)
    }

    /// Fails if the words say that the network computes something else than `architecture` does.
    pub fn check(&self, architecture: Architecture) -> Result<(), String> {
        let lower = self.0.to_lowercase();
        let activation = OTHER_ACTIVATIONS.into_iter().find(|word| lower.contains(word));
        if let Some(word) = activation.filter(|_| !architecture.is_sfnn) {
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
        if self.field("Features").is_some_and(|named| !names(named, architecture.features)) {
            return Err(format!("its weights are those of {architecture}"));
        }
        Ok(())
    }

    /// The feature set that the words name.
    pub fn features(&self) -> Option<FeatureSet> {
        let named = self.field("Features")?;
        let has_its_size = |set: &FeatureSet| named.contains(&format!("[{}-", set.count()));
        FeatureSet::ALL.into_iter().filter(has_its_size).find(|&set| names(named, set))
    }

    /// The message for a file that could not be read for `cause`.
    pub fn refusal(&self, cause: &str) -> String {
        let Some(named) = self.field("Features") else { return cause.into() };
        let name = Vec::from_iter([named].into_iter().chain(self.sfnn_text())).join(" ");
        let name: String = name.chars().filter(|c| (' '..='~').contains(c)).take(120).collect();
        if self.features().is_some() {
            return format!("{cause} (its header says {name})");
        }
        let known = FeatureSet::ALL.map(|set| set.name).join(", ");
        format!("its architecture is {name}, and Kiban reads only the feature sets {known}")
    }
}

/// Whether `text`, such as `K-A2(Friend)[1791->256x2]`, names `set`. Trainers differ in their
/// punctuation, and some leave out the last digit of a name such as `HalfKA_hm2`.
fn names(text: &str, set: FeatureSet) -> bool {
    let plain = |name: &str| name.replace(['+', '-', '_'], "").to_lowercase();
    let named = plain(text.split('[').next().unwrap_or_default().trim_end_matches("(Friend)"));
    let own = plain(set.name);
    named == own || named == own.trim_end_matches(['1', '2'])
}
