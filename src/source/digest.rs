//! Short names for content, which are the same on every machine and in every release.

use sha2::{Digest as _, Sha256};

#[derive(Clone, Default)]
pub(super) struct Digest(Sha256);

impl Digest {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// The first bytes of the SHA-256 sum, in hexadecimal.
    pub fn finish(self, bytes: usize) -> String {
        let sum = self.0.finalize();
        sum.iter()
            .take(bytes)
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }
}
