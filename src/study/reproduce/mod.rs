//! Regenerates the papers' tables. A table is one [`Table`], listed in [`TABLES`].

mod arc_search_lp;
mod arc_search_nlp;
mod csipm;
mod median;
mod record;
mod sqcqp;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub(crate) use record::write_files;

use super::profile::Profile;
use super::results::Row;
use super::runner::{self, Job, Limits, Progress, SizeRange};
use crate::error::Result;
use crate::solve::Options;
use crate::source::lookup::{self, Source};
use crate::source::{self, Backend, LoadOptions};

pub(crate) const TABLES: &[Table] = &[
    arc_search_nlp::TABLE,
    arc_search_nlp::REPORT,
    arc_search_lp::TABLE,
    csipm::TABLE,
    sqcqp::TABLE,
];

/// The status of a run whose problem was not found.
const MISSING: &str = "missing";

pub(crate) struct Table {
    /// On the command line.
    pub name: &'static str,
    /// The paper, and which of its tables.
    pub title: &'static str,
    /// How to get the problems.
    advice: &'static str,
    /// Gets the problems that are at hand, each name once.
    runs: fn(&[&Source]) -> Vec<Run>,
    /// A problem of another size is no part of the experiment.
    sizes: SizeRange,
    /// Gets the outcome of every run, in the order of `runs`.
    report: fn(&[Outcome]) -> Report,
}

/// One solve that a table needs.
#[derive(Clone, Debug, Default)]
struct Run {
    problem: String,
    parameters: Vec<(String, String)>,
    /// The (n, m) that the published figures stand for, if known.
    size: Option<(usize, usize)>,
    /// Tells apart the runs of one problem and method.
    case: String,
    /// The class under which the paper lists the problem, if it has classes.
    class: &'static str,
    options: Options,
    /// `None` where the paper has no such run, or gives no figure.
    published_objective: Option<f64>,
    published_iterations: Option<usize>,
    published_seconds: Option<f64>,
}

struct Outcome {
    run: Run,
    row: Row,
}

impl Outcome {
    /// Whether the problem was found and loaded, at the paper's size.
    fn is_comparable(&self) -> bool {
        self.obstacle().is_none()
    }

    /// Why the run cannot be set against the paper's.
    fn obstacle(&self) -> Option<String> {
        match (self.row.n.zip(self.row.m), self.run.size) {
            (None, _) if self.row.status == MISSING => Some("not found".to_owned()),
            (None, _) => Some(self.row.message.clone()),
            (Some((n, m)), Some(size)) if (n, m) != size => Some(format!(
                "of another size, with n = {n} and m = {m} in place of {} and {}",
                size.0, size.1
            )),
            _ => None,
        }
    }
}

struct Report {
    text: String,
    /// Each with the word that its file's name gets.
    figures: Vec<(String, Figure)>,
}

enum Figure {
    Profile(Profile),
    /// Of Yang's Example 5.1.
    Example,
}

/// Where and how to run a table.
pub(crate) struct Setup {
    /// Searched before the built-in problems. If there is none, `$MASTSIF` is.
    pub folders: Vec<PathBuf>,
    pub backend: Backend,
    pub limits: Limits,
    pub parallel: usize,
}

pub(crate) struct Reproduction {
    pub text: String,
    outcomes: Vec<Outcome>,
    figures: Vec<(String, Figure)>,
}

impl Table {
    pub fn reproduce(&self, setup: &Setup, progress: &mut dyn Progress) -> Result<Reproduction> {
        source::resolve_backend(setup.backend)?;
        let sources = available(&setup.folders)?;
        let missing = || Row {
            status: MISSING.to_owned(),
            ..Row::blank()
        };
        let mut outcomes: Vec<_> = (self.runs)(&distinct(&sources))
            .into_iter()
            .map(|run| Outcome {
                run,
                row: missing(),
            })
            .collect();
        let (mut jobs, mut places) = (Vec::new(), Vec::new());
        for (place, Outcome { run, .. }) in outcomes.iter().enumerate() {
            if let Some(source) = sources
                .iter()
                .find_map(|some| lookup::pick(some, &run.problem))
            {
                let load = LoadOptions {
                    backend: setup.backend,
                    parameters: run.parameters.clone(),
                    ..LoadOptions::default()
                };
                let mut job = Job::new(source, &load, &run.options, setup.limits);
                job.sizes = self.sizes;
                jobs.push(job);
                places.push(place);
            }
        }
        progress.begin(0, jobs.len());
        let mut is_kept = vec![true; outcomes.len()];
        runner::run_all(&jobs, setup.parallel, |index, row| {
            progress.finished(row.as_ref());
            is_kept[places[index]] = row.is_some();
            outcomes[places[index]].row = row.unwrap_or_else(missing);
            Ok(())
        })?;
        let mut is_kept = is_kept.into_iter();
        outcomes.retain(|_| is_kept.next() == Some(true));
        let Report { text, figures } = (self.report)(&outcomes);
        let text = format!("{}\n\n{text}{}", self.title, self.left_out(&outcomes));
        Ok(Reproduction {
            text,
            outcomes,
            figures,
        })
    }

    fn left_out(&self, outcomes: &[Outcome]) -> String {
        let mut reasons: BTreeMap<String, Vec<&str>> = BTreeMap::new();
        for outcome in outcomes {
            let Some(reason) = outcome.obstacle() else {
                continue;
            };
            let problems = reasons.entry(reason).or_default();
            if !problems.contains(&&*outcome.run.problem) {
                problems.push(&outcome.run.problem);
            }
        }
        let mut text = if reasons.is_empty() {
            ""
        } else {
            "\nLeft out of the counts:\n"
        }
        .to_owned();
        for (reason, problems) in reasons {
            text += &format!("  {}: {reason}\n", problems.join(" "));
        }
        if outcomes.iter().any(|outcome| outcome.row.status == MISSING) {
            text += &format!(
                "\nSome problems were not found: {}, or pass --problems.\n",
                self.advice
            );
        }
        text
    }
}

/// The problems of each folder, then the built-in ones.
fn available(folders: &[PathBuf]) -> Result<Vec<Vec<Source>>> {
    let mut sources = match folders {
        [] => lookup::collection_folders()
            .iter()
            .flat_map(|folder| lookup::in_folder(folder))
            .collect(),
        _ => folders
            .iter()
            .map(|folder| lookup::find_all(folder))
            .collect::<Result<Vec<_>>>()?,
    };
    sources.push(lookup::embedded());
    Ok(sources)
}

/// Of two problems of one name, the first.
fn distinct(sources: &[Vec<Source>]) -> Vec<&Source> {
    let mut by_name = BTreeMap::new();
    for source in sources.iter().flatten() {
        by_name.entry(source.name.to_uppercase()).or_insert(source);
    }
    by_name.into_values().collect()
}

/// A figure, or a dash for a failure.
fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or_else(|| "-".to_owned(), |value| value.to_string())
}

/// The rows of a CSV table that is built into the program.
fn embedded_rows<T: serde::de::DeserializeOwned>(text: &str) -> Vec<T> {
    let rows = csv::Reader::from_reader(text.as_bytes()).into_deserialize();
    rows.collect::<Result<_, _>>()
        .expect("a test reads every built-in table")
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn every_table_has_distinct_runs_with_valid_settings() {
        for table in TABLES {
            let built_in = [lookup::embedded()];
            let (runs, mut seen) = ((table.runs)(&distinct(&built_in)), HashSet::new());
            assert!(!runs.is_empty());
            for run in runs {
                run.options.validate().unwrap();
                assert!(
                    seen.insert((run.problem.clone(), run.options.method, run.case.clone())),
                    "{run:?}"
                );
            }
        }
    }
}
