//! Runs `sifdecoder`, which often exits with 0 after it has failed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Installation;
use super::decoded::{self, DATA_FILE};
use crate::error::{Error, Result};
use crate::source::sif;

/// The decoder cuts long paths and takes only this ending, so it gets a copy with a plain name.
const FILE_NAME: &str = "PROBLEM.SIF";
/// The copy has a folder of its own. Given a bare name, the classic script would put the current
/// folder in front, and split that at its blanks.
const INPUT_FOLDER: &str = "input";
const NAME_COLUMNS: std::ops::Range<usize> = 4..14;
const VALUE_COLUMNS: std::ops::Range<usize> = 24..36;
const SHOWN_LINES: usize = 4;

/// A SIF file as the decoder gets it: a byte to a column, with the user's parameters written in.
pub(super) struct Deck<'a> {
    pub bytes: Vec<u8>,
    text: &'a str,
    file: &'a str,
    parameters: &'a [(String, String)],
}

impl<'a> Deck<'a> {
    /// The decoder's own `-param` is avoided: it skips unlisted values with only a warning, and
    /// drops every card that stands between two values of one parameter.
    pub fn new(text: &'a str, file: &'a str, parameters: &'a [(String, String)]) -> Result<Self> {
        if !parameters.is_empty() {
            sif::check_parameters(&sif::header(text), file, parameters)?;
        }
        let (mut bytes, mut unset) = (Vec::with_capacity(text.len()), parameters.to_vec());
        for line in text.lines() {
            let start = bytes.len();
            if line.is_ascii() {
                bytes.extend(line.bytes())
            } else {
                bytes.extend(line.chars().map(|c| u8::try_from(c).unwrap_or(b'?')))
            }
            if !parameters.is_empty() && line.starts_with(' ') && line.contains("$-PARAMETER") {
                let name = set_parameter(&mut bytes[start..], parameters)?;
                unset.retain(|(other, _)| Some(other) != name);
            }
            bytes.push(b'\n');
        }
        if let Some((name, _)) = unset.first() {
            let cause =
                format!("the cutest back end can set {name} only on a card in fixed format");
            return Err(Error::input(file, None, cause));
        }
        Ok(Self {
            bytes,
            text,
            file,
            parameters,
        })
    }

    /// Decodes into an empty folder, and returns the Fortran files.
    pub fn decode(&self, installation: &Installation, folder: &Path) -> Result<Vec<PathBuf>> {
        let decoder = &installation.decoder;
        // The decoder takes a tab for one column without a word, and so may misread the card.
        let is_doubtful = |line: &str| !line.starts_with('*') && line.trim_end().contains('\t');
        if self.text.lines().any(is_doubtful) {
            self.native_fault().map_or(Ok(()), Err)?;
        }
        let (input, relative) = (
            folder.join(INPUT_FOLDER),
            Path::new(INPUT_FOLDER).join(FILE_NAME),
        );
        let copy = folder.join(&relative);
        (fs::create_dir(&input).and_then(|()| fs::write(&copy, &self.bytes)))
            .map_err(|cause| Error::io(&copy, cause))?;
        let mut command = Command::new(decoder);
        command
            .arg(relative)
            .envs(installation.missing_variables())
            .current_dir(folder)
            .env("MASTSIF", folder)
            .env("PWD", folder);
        let output = command
            .stdin(Stdio::null())
            .output()
            .map_err(|cause| Error::io(decoder, cause))?;
        fs::remove_dir_all(&input).map_err(|cause| Error::io(&copy, cause))?;
        let has_data = fs::metadata(folder.join(DATA_FILE)).is_ok_and(|data| data.len() > 0);
        match decoded::sources(folder, "") {
            Some(sources) if has_data && output.status.success() => Ok(sources),
            _ => {
                let printed =
                    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
                let lines: Vec<_> = printed
                    .lines()
                    .map(str::trim)
                    .filter(|line| !line.is_empty())
                    .collect();
                let last = lines[lines.len().saturating_sub(SHOWN_LINES)..].join("\n  ");
                Err(self.explain(format!(
                    "{} did not decode it:\n  {last}",
                    decoder.display()
                )))
            }
        }
    }

    /// Our own reader can name the line of the SIF file, which the tools cannot.
    pub fn explain(&self, cause: String) -> Error {
        self.native_fault()
            .unwrap_or_else(|| Error::input(self.file, None, cause))
    }

    fn native_fault(&self) -> Option<Error> {
        let error = sif::load(self.text, self.file, self.parameters).err();
        error.filter(|error| matches!(error, Error::Input { .. }))
    }
}

/// Writes the user's value into a parameter's card if there is one, and returns its name.
fn set_parameter<'a>(
    card: &mut [u8],
    parameters: &'a [(String, String)],
) -> Result<Option<&'a String>> {
    let is_fixed = card
        .get(..VALUE_COLUMNS.end)
        .is_some_and(|fields| !fields.contains(&b'$'));
    let is_named = |name: &str| is_fixed && card[NAME_COLUMNS].trim_ascii() == name.as_bytes();
    let Some((name, value)) = parameters.iter().rfind(|(name, _)| is_named(name)) else {
        return Ok(None);
    };
    let width = VALUE_COLUMNS.len();
    if value.len() > width {
        let message =
            format!("{name}={value}: SIFDecode reads at most {width} characters of a value");
        return Err(Error::InvalidOption(message));
    }
    card[VALUE_COLUMNS].fill(b' ');
    card[VALUE_COLUMNS][..value.len()].copy_from_slice(value.as_bytes());
    Ok(Some(name))
}
