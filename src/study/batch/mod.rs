//! Many problems and methods into one result file, which a later run resumes.

mod list;
mod selection;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

pub(crate) use selection::{ClassPattern, Selection, Shard};

use super::layout::{self, cells};
use super::results::{Cell, Journal, Row};
use super::runner::{self, Job, Limits, Progress, SizeRange};
use crate::error::{Error, Result};
use crate::solve::Options;
use crate::source::{self, Backend, LoadOptions};

pub(crate) struct Batch {
    pub selection: Selection,
    pub sizes: SizeRange,
    pub backend: Backend,
    /// One for each method.
    pub methods: Vec<Options>,
    pub limits: Limits,
    pub parallel: usize,
    pub out: PathBuf,
}

impl Batch {
    /// Runs what the result file lacks, and returns all its rows.
    pub fn run(&self, progress: &mut dyn Progress) -> Result<Vec<Row>> {
        for options in &self.methods {
            options.validate()?;
            options.method.prepare()?;
        }
        let mut jobs = self.jobs()?;
        let (mut journal, mut rows) = Journal::open(&self.out)?;
        if let Some(cause) = conflict(&rows, &jobs) {
            let cause = format!("{cause}; repeat the first command, or choose another --out");
            return Err(Error::input(&self.out.display().to_string(), None, cause));
        }
        let total = jobs.len();
        let done: HashSet<_> = rows.iter().map(identity).collect();
        jobs.retain(|job| !done.contains(&identity(&job.row())));
        if rows.is_empty() || !jobs.is_empty() {
            journal.prepare()?;
        }
        progress.begin(total - jobs.len(), total);
        runner::run_all(&jobs, self.parallel, |_, row| {
            row.iter().try_for_each(|row| journal.append(row))?;
            progress.finished(row.as_ref());
            rows.extend(row);
            Ok(())
        })?;
        Ok(rows)
    }

    /// A problem's methods run one after another, so that they meet the same load on the machine.
    fn jobs(&self) -> Result<Vec<Job>> {
        let backend = source::resolve_backend(self.backend)?;
        let mut jobs = Vec::new();
        for entry in self.selection.entries()? {
            let load = LoadOptions {
                backend: self.backend,
                parameters: entry.parameters,
                ..LoadOptions::default()
            };
            for options in &self.methods {
                let mut job = Job::new(&entry.source, &load, options, self.limits);
                (job.sizes, job.checksum) = (self.sizes, entry.checksum.clone());
                job.sif_backend = backend.name().to_owned();
                jobs.push(job);
            }
        }
        Ok(jobs)
    }
}

/// What makes two rows the same run, as it reads after a trip through the file.
fn identity(row: &Row) -> [String; 4] {
    [&row.problem, &row.parameters, &row.checksum, &row.method].map(Cell::write)
}

/// Says why the old rows and the new ones do not belong in one file, if they do not.
fn conflict(old: &[Row], jobs: &[Job]) -> Option<String> {
    let new: Vec<_> = jobs.iter().map(Job::row).collect();
    let settings: HashMap<_, _> = new.iter().map(|row| (&row.method, &row.settings)).collect();
    let files: HashSet<_> = new.iter().map(|row| (row.title(), &row.checksum)).collect();
    let known: HashSet<_> = old.iter().map(|row| (row.title(), &row.checksum)).collect();
    let changed: HashSet<_> = files.difference(&known).map(|(title, _)| title).collect();
    let first = new.first()?;
    old.iter().find_map(|row| {
        let title = row.title();
        if row.version != first.version {
            Some(format!(
                "its rows come from version \"{}\", not {}",
                row.version, first.version
            ))
        } else if row.options != first.options {
            let (old, new) = (
                only_in(&row.options, &first.options),
                only_in(&first.options, &row.options),
            );
            Some(format!("its rows were made with \"{old}\", not \"{new}\""))
        } else if let Some(new) = settings
            .get(&row.method)
            .filter(|new| new.write() != row.settings.write())
        {
            Some(format!(
                "its {} rows have the settings \"{}\", not \"{new}\"",
                row.method, row.settings
            ))
        } else if changed.contains(&title) && !files.contains(&(title.clone(), &row.checksum)) {
            Some(format!(
                "its row for {title} was made from a different file"
            ))
        } else {
            None
        }
    })
}

fn only_in(words: &str, others: &str) -> String {
    let own = words
        .split(' ')
        .filter(|word| !others.split(' ').any(|other| other == *word));
    own.collect::<Vec<_>>().join(" ")
}

/// A line for each method: what it solved, at what cost, and how the rest ended.
pub(crate) fn summary(rows: &[Row]) -> String {
    let mut methods: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    for row in rows {
        methods.entry(&row.method).or_default().push(row);
    }
    let mut table = vec![cells![
        "method",
        "problems",
        "solved",
        "iterations",
        "seconds"
    ]];
    let mut remarks = String::new();
    for (method, rows) in methods {
        let (solved, rest): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.is_solved());
        let iterations: usize = solved.iter().filter_map(|row| row.iterations).sum();
        let seconds = solved
            .iter()
            .filter_map(|row| row.seconds)
            .fold(0.0, |sum, s| sum + s);
        table.push(cells![
            method,
            rows.len(),
            solved.len(),
            iterations,
            format!("{seconds:.3}")
        ]);
        let mut endings: BTreeMap<&str, usize> = BTreeMap::new();
        for row in rest {
            let ending = if row.is_converged() {
                "converged but violated"
            } else {
                &row.status
            };
            *endings.entry(ending).or_default() += 1;
        }
        let endings: Vec<_> = endings
            .iter()
            .map(|(name, count)| format!("{count} {name}"))
            .collect();
        if !endings.is_empty() {
            remarks += &format!("not solved by {method}: {}\n", endings.join(", "));
        }
    }
    layout::columns(&table, 1)
        + "(iterations and seconds are totals over the solved problems)\n"
        + &remarks
}
