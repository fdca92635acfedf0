/// What a search says of one move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MoveStats {
    /// The playouts that began with it.
    pub visits: u64,
    /// The sum of their goals.
    pub goals: u64,
    /// Its goal under best play, if that is certain.
    pub proved: Option<u8>,
}

impl MoveStats {
    /// Its goal, from 0 to 100.
    pub fn value(self) -> f64 {
        self.proved.map_or(self.goals as f64 / self.visits.max(1) as f64, f64::from)
    }

    /// What two searches say together.
    pub fn and(self, other: Self) -> Self {
        let proved = self.proved.or(other.proved);
        Self { visits: self.visits + other.visits, goals: self.goals + other.goals, proved }
    }
}
