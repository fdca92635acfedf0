/// A sum of the paper's ψ (eq. 8): for each decision, the features of the chosen move less the
/// expected features.
///
/// A decision is kept as a product, so that (proposition, move) pairs need not be listed: each of
/// its terms counts for the feature at its base plus each of the decision's offsets.
#[derive(Clone, Debug, Default)]
pub struct GradientTrace {
    terms: Vec<(u32, f32)>,
    offsets: Vec<u32>,
    /// Where each decision's terms and offsets end.
    ends: Vec<(u32, u32)>,
}

impl GradientTrace {
    /// Empties it.
    pub fn clear(&mut self) {
        self.terms.clear();
        self.offsets.clear();
        self.ends.clear();
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        (self.terms.capacity() + self.ends.capacity()) * size_of::<(u32, f32)>()
            + self.offsets.capacity() * size_of::<u32>()
    }

    /// Adds a term to the present decision. `amount` is 1 if the move was chosen or else 0, less
    /// its probability.
    #[inline(always)]
    pub fn add(&mut self, base: u32, amount: f32) {
        self.terms.push((base, amount));
    }

    /// Ends the present decision. Plain features have the one offset 0.
    #[inline(always)]
    pub fn close(&mut self, offsets: &[u32]) {
        self.offsets.extend_from_slice(offsets);
        self.ends.push((self.terms.len() as u32, self.offsets.len() as u32));
    }

    /// Adds `scale` times the sum to `weights`.
    pub fn ascend(&self, scale: f32, weights: &mut [f32]) {
        /// A move that had no chance changes a weight by less than its rounding.
        const NEGLIGIBLE: f32 = 1e-6;
        if scale == 0.0 {
            return;
        }
        let mut start = (0, 0);
        for end in self.ends.iter().map(|&(terms, offsets)| (terms as usize, offsets as usize)) {
            let offsets = &self.offsets[start.1..end.1];
            for &(base, amount) in
                self.terms[start.0..end.0].iter().filter(|it| it.1.abs() > NEGLIGIBLE)
            {
                let row = &mut weights[base as usize..];
                offsets.iter().for_each(|&offset| row[offset as usize] += scale * amount);
            }
            start = end;
        }
    }
}
