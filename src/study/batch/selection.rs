//! From the names, folders and lists of a command line to the problems of one shard.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use glob::{MatchOptions, Pattern};

use super::list;
use crate::error::{Error, Result};
use crate::source::lookup::{self, Source};
use crate::source::text;
use crate::study::runner::join_pairs;

/// A problem at one choice of its parameters.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub source: Source,
    pub parameters: Vec<(String, String)>,
    /// Empty if the file cannot be read, which its row will then explain.
    pub checksum: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Selection {
    /// Names, files, folders and `@list` files.
    pub inputs: Vec<PathBuf>,
    /// For every problem, unless its line in a list says otherwise.
    pub parameters: Vec<(String, String)>,
    /// A problem must match one, if there are any.
    pub classes: Vec<ClassPattern>,
    pub shard: Option<Shard>,
}

impl Selection {
    /// Sorted by name, so that a shard does not depend on the order of files or arguments.
    pub(super) fn entries(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        for input in &self.inputs {
            match input.to_str().and_then(|input| input.strip_prefix('@')) {
                Some(list) => self.add_list(Path::new(list), &mut entries)?,
                None => self.add(input, &self.parameters, &mut entries)?,
            }
        }
        if entries.is_empty() {
            return Err(Error::NotFound("no problem was selected".to_owned()));
        }
        let key = |entry: &Entry| {
            (
                entry.source.name.clone(),
                join_pairs(&entry.parameters),
                entry.checksum.clone(),
            )
        };
        entries.sort_by_cached_key(key);
        entries.dedup_by_key(|entry| key(entry));
        let Shard { index, count } = self.shard.unwrap_or(Shard { index: 1, count: 1 });
        Ok(entries.into_iter().skip(index - 1).step_by(count).collect())
    }

    fn add_list(&self, list: &Path, entries: &mut Vec<Entry>) -> Result<()> {
        let file = list.display().to_string();
        for line in list::parse(&text::read(list)?) {
            let mut parameters = self.parameters.clone();
            parameters.retain(|(name, _)| line.parameters.iter().all(|(own, _)| own != name));
            parameters.extend(line.parameters);
            let beside = list.with_file_name(line.problem.replace('\\', "/"));
            let is_beside = beside.is_dir() || lookup::find(&beside).is_ok();
            let input = if is_beside {
                beside
            } else {
                line.problem.into()
            };
            self.add(&input, &parameters, entries)
                .map_err(|error| Error::input(&file, Some(line.number), error.to_string()))?;
        }
        Ok(())
    }

    fn add(
        &self,
        input: &Path,
        parameters: &[(String, String)],
        to: &mut Vec<Entry>,
    ) -> Result<()> {
        let sources = lookup::find_all(input)?;
        for source in sources.into_iter().filter(|source| self.has_class(source)) {
            let checksum = source.checksum().unwrap_or_default();
            to.push(Entry {
                source,
                parameters: parameters.to_vec(),
                checksum,
            });
        }
        Ok(())
    }

    /// A file that cannot be read is kept, so that it gets a row that says so.
    fn has_class(&self, source: &Source) -> bool {
        self.classes.is_empty()
            || source.header().map_or(true, |header| {
                let class = header.classification.unwrap_or_default();
                self.classes.iter().any(|pattern| pattern.matches(&class))
            })
    }
}

/// A shell pattern for the start of a CUTEst classification, such as `[QO]L`.
#[derive(Clone, Debug)]
pub(crate) struct ClassPattern(Pattern);

impl ClassPattern {
    pub fn matches(&self, class: &str) -> bool {
        // S2MPJ puts the collection's letter in front, as in C-COOR2-AN-7-4.
        let class = class
            .strip_prefix("C-C")
            .or(class.strip_prefix("C-"))
            .unwrap_or(class);
        let options = MatchOptions {
            case_sensitive: false,
            ..MatchOptions::new()
        };
        !class.is_empty() && self.0.matches_with(class, options)
    }
}

impl FromStr for ClassPattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // SIFDecode's own selector writes a dot for any character.
        let pattern = text.replace('.', "?").trim_end_matches('*').to_owned() + "*";
        Pattern::new(&pattern)
            .map(Self)
            .map_err(|error| error.msg.to_owned())
    }
}

/// Every `count`th problem, starting with number `index`, from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            let (index, count) = (index.parse().ok()?, count.parse().ok()?);
            (1..=count)
                .contains(&index)
                .then_some(Self { index, count })
        };
        parse().ok_or("expected I/N with I from 1 to N, such as 2/8")
    }
}
