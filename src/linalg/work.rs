//! What the linear algebra of a solve cost.

use std::ops::AddAssign;
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Work {
    pub factorizations: usize,
    pub analysis: Duration,
    pub factorization: Duration,
    pub solves: Duration,
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.factorizations += other.factorizations;
        self.analysis += other.analysis;
        self.factorization += other.factorization;
        self.solves += other.solves;
    }
}
