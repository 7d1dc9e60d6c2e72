//! The files of a reproduction: a row for each run, and the figures beside it.

use std::path::{Path, PathBuf};

use super::arc_search_lp::example;
use super::{Figure, Outcome, Reproduction};
use crate::error::Result;
use crate::study::files;
use crate::study::results::{Cell, sheet};

const COLUMNS: [&str; 10] = [
    "problem",
    "method",
    "case",
    "n",
    "m",
    "status",
    "objective",
    "iterations",
    "published_objective",
    "published_iterations",
];

/// Returns the paths of all that it wrote.
pub(crate) fn write_files(reproduction: &Reproduction, path: &Path) -> Result<Vec<PathBuf>> {
    let mut table = sheet::line(&COLUMNS.map(str::to_owned));
    table.extend(
        reproduction
            .outcomes
            .iter()
            .flat_map(|outcome| sheet::line(&cells(outcome))),
    );
    files::write_whole(path, &table)?;
    let mut written = vec![path.to_owned()];
    // A pipe or a device has no folder of the user's to put pictures in.
    for (word, figure) in reproduction.figures.iter().filter(|_| path.is_file()) {
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{word}.svg"));
        written.push(path.with_file_name(&name));
        let svg = match figure {
            Figure::Profile(profile) => profile.svg(),
            Figure::Example => example::svg(),
        };
        files::write_whole(&path.with_file_name(name), svg?.as_bytes())?;
    }
    Ok(written)
}

fn cells(Outcome { run, row }: &Outcome) -> [String; 10] {
    [
        run.problem.write(),
        run.options.method.to_string(),
        run.case.write(),
        row.n.write(),
        row.m.write(),
        row.status.write(),
        row.objective.write(),
        row.iterations.write(),
        run.published_objective.write(),
        run.published_iterations.write(),
    ]
}
