//! The constants of a fit, which differ between a new network and one that is already trained.

/// How fast a network learns, and how far ahead its targets look.
pub struct Recipe {
    /// The highest learning rate.
    pub rate: f32,
    /// The part of that rate at which a feature learns by itself. That is the likeliest to be noise.
    pub own_share: f32,
    /// TD(λ): the part of a position's target that comes from the next position's.
    pub lambda: f32,
    /// The part of every target that is the game's result.
    pub result_share: f32,
}

impl Recipe {
    /// The scores of an untrained network say little, so its targets look far ahead.
    pub const FROM_NOTHING: Self =
        Self { rate: 0.0022, own_share: 0.2, lambda: 0.85, result_share: 0.1 };
    /// A trained network learns more from near targets, which later mistakes have not blurred.
    pub const REFINING: Self =
        Self { rate: 0.001, own_share: 0.6, lambda: 0.65, result_share: 0.03 };
}
