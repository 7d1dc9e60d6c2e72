//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Leaves the old file as it was if the disk is full or the process is killed. It does not wait for
/// the disk, which takes longer than a small solve.
pub(crate) fn write_whole(path: &Path, content: &[u8]) -> Result<()> {
    if path.exists() && !path.is_file() {
        // A device or a pipe cannot be replaced.
        return fs::write(path, content).map_err(|cause| Error::io(path, cause));
    }
    replace(path, content, |_| Ok(())).map(drop)
}

/// Puts a new file in the place of `path`, and returns it open at its end. `prepare` sees the
/// file before anyone else can.
pub(super) fn replace(
    path: &Path,
    content: &[u8],
    prepare: impl FnOnce(&File) -> io::Result<()>,
) -> Result<File> {
    let attempt = || -> io::Result<File> {
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut builder = tempfile::Builder::new();
        let mut file = builder
            .prefix(".arcnlp")
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(old) = fs::metadata(&target) {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file_mut().write_all(content)?;
        prepare(file.as_file())?;
        file.persist(&target).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause| Error::io(path, cause))
}

/// Fails now, rather than after a long run, if `path` lies in no folder.
pub(crate) fn check_destination(path: &Path) -> Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    if path.is_dir() {
        return Err(Error::io(path, io::ErrorKind::IsADirectory.into()));
    }
    match folder.map(fs::read_dir) {
        Some(Err(cause)) => Err(Error::io(path, cause)),
        _ => Ok(()),
    }
}
