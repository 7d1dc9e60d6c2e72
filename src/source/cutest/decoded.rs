//! Problems that the user decoded: a data file, with Fortran or a library beside it.

use std::fs;
use std::path::{Path, PathBuf};

use cutest_sys::DataHeader;

use crate::error::{Error, Result};

pub(super) const DATA_FILE: &str = "OUTSDIF.d";

pub(crate) struct Decoded {
    pub name: String,
    pub data: PathBuf,
    pub(super) code: Code,
}

pub(super) enum Code {
    Library(PathBuf),
    Sources(Vec<PathBuf>),
}

impl Decoded {
    /// From a data file or a library.
    pub fn at(path: &Path) -> Result<Self> {
        let (data, code) = if is_library(path) {
            (data_file(path)?, Code::Library(path.to_owned()))
        } else {
            (path.to_owned(), code_for(path)?)
        };
        Ok(Self {
            name: name(path),
            data,
            code,
        })
    }
}

/// Whether a file is a data file or a library.
pub(crate) fn is_part(path: &Path) -> bool {
    suffix(path).is_some() || is_library(path)
}

/// The name in the data file or, if that cannot be read, the path.
pub(crate) fn name(path: &Path) -> String {
    let name = header(path)
        .ok()
        .map(|header| header.name)
        .filter(|name| !name.is_empty());
    name.unwrap_or_else(|| path.display().to_string())
}

pub(crate) fn header(path: &Path) -> Result<DataHeader> {
    Ok(DataHeader::read(&data_file(path)?)?)
}

/// `OUTSDIF.d`, and each `OUTSDIF_NAME.d` that `sifdecoder -suffix` wrote.
pub(crate) fn data_files(folder: &Path) -> Vec<PathBuf> {
    files(folder, |path| suffix(path).is_some())
}

/// The data file that a data file or a library stands for.
pub(crate) fn data_file(path: &Path) -> Result<PathBuf> {
    if !is_library(path) {
        return Ok(path.to_owned());
    }
    let all = data_files(&folder_of(path));
    let named = all
        .iter()
        .find(|data| suffix(data).is_some_and(|s| !s.is_empty() && belongs(path, s)));
    let found = named
        .or(all.iter().find(|data| suffix(data) == Some("")))
        .cloned();
    found.ok_or_else(|| {
        let cause = "its data file, OUTSDIF.d or OUTSDIF_NAME.d for libNAME, must lie beside it";
        Error::input(&path.display().to_string(), None, cause)
    })
}

/// The Fortran of one decoding, if none of the three files that it always writes is missing.
pub(super) fn sources(folder: &Path, suffix: &str) -> Option<Vec<PathBuf>> {
    let existing = |stem: &str| {
        let path = folder.join(format!("{stem}{suffix}.f"));
        fs::metadata(&path)
            .is_ok_and(|file| file.len() > 0)
            .then_some(path)
    };
    let mut sources = vec![existing("ELFUN")?, existing("GROUP")?, existing("RANGE")?];
    sources.extend(existing("EXTER"));
    Some(sources)
}

/// A library is used if it is surely this problem's: the only one, and not older than the Fortran.
fn code_for(data: &Path) -> Result<Code> {
    let (folder, suffix) = (folder_of(data), suffix(data).unwrap_or_default());
    let sources = sources(&folder, suffix);
    let modified = |path: &PathBuf| fs::metadata(path).and_then(|file| file.modified()).ok();
    let decoded_at = sources.iter().flatten().filter_map(modified).max();
    let mut libraries = files(&folder, |path| is_library(path) && belongs(path, suffix));
    libraries.retain(|library| modified(library) >= decoded_at);
    match (libraries.as_slice(), sources) {
        ([library], _) => Ok(Code::Library(library.clone())),
        (_, Some(sources)) => Ok(Code::Sources(sources)),
        (_, None) => {
            let cause = "it needs either ELFUN.f, GROUP.f and RANGE.f or one shared library beside \
                it; if there are several libraries, name one";
            Err(Error::input(&data.display().to_string(), None, cause))
        }
    }
}

/// Empty for `OUTSDIF.d`, `_NAME` for `OUTSDIF_NAME.d`, and `None` for any other file.
fn suffix(path: &Path) -> Option<&str> {
    let suffix = path
        .file_name()?
        .to_str()?
        .strip_prefix("OUTSDIF")?
        .strip_suffix(".d")?;
    (suffix.is_empty() || suffix.starts_with('_')).then_some(suffix)
}

fn is_library(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ending == "so" || ending == "dylib" || ending == "dll")
}

/// Whether a library is named for the data file with this suffix, as libNAME or, by CUTEst.jl,
/// libNAME_double.
fn belongs(library: &Path, suffix: &str) -> bool {
    let stem = library.file_stem().unwrap_or_default().to_string_lossy();
    let Some(stem) = stem.strip_prefix("lib") else {
        return false;
    };
    let name = stem
        .trim_end_matches("_standalone")
        .trim_end_matches("_double");
    suffix
        .strip_prefix('_')
        .map_or(name != "cutest", |wanted| name == wanted)
}

fn folder_of(path: &Path) -> PathBuf {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
        .into()
}

fn files(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.path())
        .filter(|path| is_wanted(path))
        .collect();
    paths.sort();
    paths
}
