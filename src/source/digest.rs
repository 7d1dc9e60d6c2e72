//! Short names for content, which are the same on every machine and in every release.

use std::path::Path;

use sha2::{Digest as _, Sha256};

#[derive(Clone, Default)]
pub(super) struct Digest(Sha256);

impl Digest {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    /// Adds where an installed file is, and what changes when it is installed again.
    pub fn add_identity(&mut self, path: &Path) {
        let state = std::fs::metadata(path).ok().map(|file| {
            let modified = file
                .modified()
                .ok()
                .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
            (file.len(), modified.map(|time| time.as_nanos()))
        });
        self.add(format!("{path:?} {state:?}").as_bytes());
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
