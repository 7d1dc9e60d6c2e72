//! From a file's bytes to its text.

use std::path::Path;

use crate::error::{Error, Result};

pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?, &path.display().to_string())
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|cause| Error::io(path, cause))
}

pub(crate) fn decode(bytes: &[u8], file: &str) -> Result<String> {
    String::from_utf8(bytes.to_vec()).map_err(|_| Error::input(file, None, "not UTF-8 text"))
}
