//! Our additions to the outer loop.

mod inflation;
mod interior;
mod saddle;
mod steep;

use crate::problem::Layout;
use inflation::Inflation;
use interior::Interior;
use saddle::Saddles;
use steep::SteepSlopes;

pub(super) struct Safeguards {
    pub steep: SteepSlopes,
    pub interior: Interior,
    pub inflation: Inflation,
    pub saddles: Saddles,
}

impl Safeguards {
    pub fn new(layout: &Layout) -> Self {
        Self {
            steep: SteepSlopes::new(layout),
            interior: Interior::default(),
            inflation: Inflation::new(layout),
            saddles: Saddles::default(),
        }
    }

    /// For a new attempt.
    pub fn begin(&mut self) {
        self.saddles = Saddles::default();
        self.interior.reset();
    }
}
