//! The cache of compiled problems. An entry is a folder that appears whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};

use super::installation::variable;
use crate::error::{Error, Result};
use crate::source::digest::Digest;

/// Keeps an entry's path well within the 256 bytes that CUTEst takes.
const LONGEST_NAME: usize = 24;

/// `$ARCNLP_CACHE`, else the user's cache folder.
pub(crate) fn folder() -> Result<PathBuf> {
    let folder = variable("ARCNLP_CACHE").or_else(|| Some(dirs::cache_dir()?.join("arcnlp")));
    folder.ok_or_else(|| Error::Setup("there is no cache folder: set ARCNLP_CACHE".to_owned()))
}

/// The entry for `key`, which `build` makes in an empty folder unless it has the needed files.
/// Processes that build one entry at once do not wait for each other, and the first one's stays.
pub(super) fn entry(
    name: &str,
    key: Digest,
    needed: &[&str],
    build: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let root = folder()?;
    let plain = name
        .chars()
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    let entry = root.join(format!(
        "{}-{}",
        plain.take(LONGEST_NAME).collect::<String>(),
        key.finish(12)
    ));
    let is_whole = || {
        needed
            .iter()
            .all(|file| fs::metadata(entry.join(file)).is_ok_and(|file| file.len() > 0))
    };
    if is_whole() {
        return Ok(entry);
    }
    let unusable = |cause| {
        Error::Setup(format!(
            "the cache {} cannot be written ({cause}): set ARCNLP_CACHE",
            root.display()
        ))
    };
    fs::create_dir_all(&root).map_err(unusable)?;
    let staging = tempfile::Builder::new()
        .prefix(".building-")
        .tempdir_in(&root)
        .map_err(unusable)?;
    // A folder inside, since a temporary one is private and a group may share its cache.
    let fresh = staging.path().join("new");
    fs::create_dir(&fresh).map_err(unusable)?;
    build(&fresh)?;
    if fs::rename(&fresh, &entry).is_err() && !is_whole() {
        // Someone deleted a part of the entry. Another process may be replacing it too.
        let _ = fs::rename(&entry, staging.path().join("old"));
        fs::rename(&fresh, &entry).or_else(|cause| {
            if is_whole() {
                Ok(())
            } else {
                Err(unusable(cause))
            }
        })?;
    }
    Ok(entry)
}
