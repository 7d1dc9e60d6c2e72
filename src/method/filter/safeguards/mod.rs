//! Our additions to the outer loop. Each owns its memory, and has one `reset`.

mod crawl;
mod inflation;
mod interior;
mod jam;
mod saddle;
mod stall;
mod steep;

use crate::problem::Layout;
use crawl::Crawl;
use inflation::Inflation;
use interior::Interior;
use jam::Jam;
use saddle::Saddles;
use stall::Stall;
use steep::SteepSlopes;

pub(super) struct Safeguards {
    pub crawl: Crawl,
    pub jam: Jam,
    pub stall: Stall,
    pub steep: SteepSlopes,
    pub interior: Interior,
    pub inflation: Inflation,
    pub saddles: Saddles,
}

impl Safeguards {
    pub fn new(layout: &Layout) -> Self {
        Self {
            crawl: Crawl::default(),
            jam: Jam::default(),
            stall: Stall::default(),
            steep: SteepSlopes::new(layout),
            interior: Interior::default(),
            inflation: Inflation::new(layout),
            saddles: Saddles::new(layout),
        }
    }

    /// For a new path, which begins at this iteration. The saddles that were left stay known.
    pub fn reset(&mut self, number: usize) {
        self.crawl.reset();
        self.jam.reset();
        self.steep.reset();
        self.stall.reset(number);
    }
}
