//! Finds the file or built-in problem that a name means.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::cutest::decoded;
use super::digest::Digest;
use super::sif::{self, Header};
use super::text;
use crate::error::{Error, Result};

/// The SIF files of `problems/`, as (name, text).
pub(crate) const EMBEDDED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/embedded.rs"));

pub(crate) const COLLECTION_ADVICE: &str = "to get the CUTEst collection, clone \
    https://bitbucket.org/optrove/sif and set MASTSIF to that folder";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Sif,
    /// MPS, or its quadratic extension QPS.
    Mps,
    /// AMPL's, which Pyomo and JuMP write too.
    Nl,
    /// SIFDecode's output, by its data file or its library.
    Decoded,
}

/// File endings in lower case. Each may be followed by `.gz`.
const ENDINGS: &[(&str, Format)] = &[
    ("sif", Format::Sif),
    ("mps", Format::Mps),
    ("qps", Format::Mps),
    ("nl", Format::Nl),
];

/// A problem that was found, but not yet read.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub format: Format,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Place {
    Path(PathBuf),
    Embedded(&'static str),
}

impl Source {
    /// `None` if the ending is not one of a known format.
    fn of_file(path: &Path) -> Option<Self> {
        let file = path.file_name()?.to_string_lossy();
        let (name, format) = split_ending(&file)?;
        let (name, place) = (name.to_owned(), Place::Path(path.to_owned()));
        Some(Self {
            name,
            format,
            place,
        })
    }

    fn decoded(path: PathBuf) -> Self {
        Self {
            name: decoded::name(&path),
            format: Format::Decoded,
            place: Place::Path(path),
        }
    }

    fn embedded(&(name, text): &(&str, &'static str)) -> Self {
        let (name, format, place) = (name.to_owned(), Format::Sif, Place::Embedded(text));
        Self {
            name,
            format,
            place,
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match &self.place {
            Place::Path(path) => Some(path),
            Place::Embedded(_) => None,
        }
    }

    /// What messages call this problem.
    pub fn label(&self) -> String {
        self.path()
            .map_or_else(|| self.name.clone(), |path| path.display().to_string())
    }

    /// What a SIF file says of itself. Other formats say nothing.
    pub fn header(&self) -> Result<Header> {
        match (self.format, self.path()) {
            (Format::Sif, _) => Ok(sif::header(&self.text()?)),
            (Format::Decoded, Some(path)) => {
                let classification = decoded::header(path)?.classification;
                Ok(Header {
                    classification,
                    ..Header::default()
                })
            }
            _ => Ok(Header::default()),
        }
    }

    /// Tells apart problems of one name, whichever line ends their files have.
    pub fn checksum(&self) -> Result<String> {
        let bytes = match &self.place {
            Place::Path(path) if self.format == Format::Decoded => {
                Cow::Owned(text::read_bytes(&decoded::data_file(path)?)?)
            }
            Place::Path(path) => Cow::Owned(text::read_bytes(path)?),
            Place::Embedded(text) => Cow::Borrowed(text.as_bytes()),
        };
        let mut digest = Digest::default();
        bytes
            .split(|&byte| byte == b'\r')
            .for_each(|part| digest.add(part));
        // The letter keeps a spreadsheet from reading it as a number.
        Ok(format!("x{}", digest.finish(6)))
    }

    pub fn text(&self) -> Result<Cow<'static, str>> {
        match &self.place {
            Place::Path(path) => text::read(path).map(Cow::Owned),
            Place::Embedded(text) => Ok(Cow::Borrowed(text)),
        }
    }
}

/// Looks for a path, then in `$MASTSIF`, then among the embedded problems.
pub(crate) fn find(wanted: &Path) -> Result<Source> {
    if wanted.is_dir() {
        match decoded::data_files(wanted).as_slice() {
            [] => {}
            [data] => return Ok(Source::decoded(data.clone())),
            [first, ..] => {
                let cause = format!(
                    "holds several decoded problems: name one, as {}",
                    first.display()
                );
                return Err(Error::input(&wanted.display().to_string(), None, cause));
            }
        }
    } else if wanted.exists() && decoded::is_part(wanted) {
        return Ok(Source::decoded(wanted.to_owned()));
    } else if wanted.exists() {
        return Source::of_file(wanted).ok_or_else(|| unknown_ending(wanted));
    }
    let parent = wanted.parent().unwrap_or(Path::new(""));
    let is_bare = parent.as_os_str().is_empty();
    let file = wanted.file_name().unwrap_or_default().to_string_lossy();
    let mut folders = vec![parent.to_owned()];
    if is_bare {
        folders.extend(collection_folders());
    }
    let mut known = Vec::new();
    for folder in &folders {
        // Most names are spelled as their file is, which saves listing a large folder.
        let usual = folder.join(format!("{file}.SIF"));
        if let Some(source) = Source::of_file(&usual).filter(|_| usual.is_file()) {
            return Ok(source);
        }
        known.extend(in_folder(folder).unwrap_or_default());
        if let Some(source) = pick(&known, &file) {
            return Ok(source.clone());
        }
    }
    if is_bare {
        known.extend(embedded());
    }
    let found = pick(&known, &file).cloned();
    found.ok_or_else(|| not_found(wanted, is_bare, &known))
}

/// As [`find`], but a folder stands for its files and its folders of decoded problems.
pub(crate) fn find_all(input: &Path) -> Result<Vec<Source>> {
    if !input.is_dir() {
        return Ok(vec![find(input)?]);
    }
    let (mut sources, mut data) = (in_folder(input)?, decoded::data_files(input));
    if !sources.is_empty() {
        // These are left over from decoding one of the files by hand.
        data.clear();
    }
    for entry in fs::read_dir(input)
        .map_err(|cause| Error::io(input, cause))?
        .flatten()
    {
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            data.extend(decoded::data_files(&entry.path()));
        }
    }
    sources.extend(data.into_iter().map(Source::decoded));
    if sources.is_empty() {
        Err(Error::NotFound(format!(
            "{} holds no problem files",
            input.display()
        )))
    } else {
        Ok(sources)
    }
}

/// The source that `file` names, with or without its ending. Exact spelling wins.
pub(crate) fn pick<'a>(sources: &'a [Source], file: &str) -> Option<&'a Source> {
    let (name, format) = split_ending(file).map_or((file, None), |(name, f)| (name, Some(f)));
    let mut candidates = sources.iter().filter(|source| {
        source.name.eq_ignore_ascii_case(name) && format.is_none_or(|f| f == source.format)
    });
    let exact = candidates.clone().find(|source| source.name == name);
    exact.or_else(|| candidates.next())
}

pub(crate) fn embedded() -> Vec<Source> {
    EMBEDDED.iter().map(Source::embedded).collect()
}

/// Every problem directly inside a folder, sorted by path.
pub(crate) fn in_folder(folder: &Path) -> Result<Vec<Source>> {
    let listed = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let fail = |cause| Error::io(folder, cause);
    let mut sources = Vec::new();
    for entry in fs::read_dir(listed).map_err(fail)? {
        let entry = entry.map_err(fail)?;
        // Archives made on macOS hold a hidden `._NAME` of metadata beside each file.
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            sources.extend(Source::of_file(&folder.join(entry.file_name())));
        }
    }
    sources.sort_by(|a, b| a.path().cmp(&b.path()));
    Ok(sources)
}

/// The folders of `$MASTSIF`, which is a list like `PATH`.
pub(crate) fn collection_folders() -> Vec<PathBuf> {
    let list = env::var_os("MASTSIF").unwrap_or_default();
    let folders = env::split_paths(&list).filter(|folder| !folder.as_os_str().is_empty());
    folders.collect()
}

fn split_ending(file: &str) -> Option<(&str, Format)> {
    let (mut name, mut ending) = file.rsplit_once('.')?;
    if ending.eq_ignore_ascii_case("gz") {
        (name, ending) = name.rsplit_once('.')?;
    }
    let known = ENDINGS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(ending))?;
    Some((name, known.1))
}

fn unknown_ending(path: &Path) -> Error {
    let endings: Vec<_> = ENDINGS
        .iter()
        .map(|(ending, _)| format!(".{ending}"))
        .collect();
    let cause = format!(
        "the ending names no known format: use {}, in any letter case, with or without .gz",
        endings.join(", ")
    );
    Error::input(&path.display().to_string(), None, cause)
}

fn not_found(wanted: &Path, is_bare: bool, known: &[Source]) -> Error {
    let shown = wanted.display();
    let collections = collection_folders();
    let mut message = if wanted.is_dir() {
        format!(
            "{shown} is a folder that holds no decoded problem; `batch` solves a folder's files"
        )
    } else if is_bare {
        let describe = |folder: &PathBuf| {
            if folder.is_dir() {
                folder.display().to_string()
            } else {
                format!("{}, which is not a folder", folder.display())
            }
        };
        let mut folders: Vec<_> = collections.iter().map(describe).collect();
        if folders.is_empty() {
            folders.push("not set".to_owned());
        }
        format!(
            "no problem named {shown} in the current folder, in $MASTSIF ({}) or among the {} \
             built-in problems",
            folders.join("; "),
            EMBEDDED.len()
        )
    } else {
        format!("{shown}: no such file")
    };
    let near = near_names(
        &wanted.file_name().unwrap_or_default().to_string_lossy(),
        known,
    );
    if !near.is_empty() {
        message += &format!("\n  near names: {}", near.join(", "));
    }
    if is_bare && !wanted.is_dir() && !collections.iter().any(|folder| folder.is_dir()) {
        message += &format!("\n  {COLLECTION_ADVICE}");
    }
    Error::NotFound(message)
}

fn near_names<'a>(file: &str, known: &'a [Source]) -> Vec<&'a str> {
    let wanted = split_ending(file)
        .map_or(file, |(name, _)| name)
        .to_uppercase();
    let mut near: Vec<_> = known
        .iter()
        .filter_map(|source| {
            let name = source.name.to_uppercase();
            let distance = strsim::damerau_levenshtein(&wanted, &name);
            let is_near = distance <= 2 || (wanted.len() >= 3 && name.starts_with(&wanted));
            is_near.then_some((distance, source.name.as_str()))
        })
        .collect();
    near.sort_unstable();
    near.dedup();
    near.into_iter().take(5).map(|(_, name)| name).collect()
}
