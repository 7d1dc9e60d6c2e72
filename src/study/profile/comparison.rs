//! Lines up the rows of result files by problem and method.

use std::collections::{BTreeMap, BTreeSet};

use super::{Duel, Profile, Series};
use crate::error::{Error, Result};
use crate::study::layout::{self, cells};
use crate::study::results::Row;

/// Two objectives differ beyond this, relative to max(1, |f|).
const SAME_OBJECTIVE: f64 = 1e-4;

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum Metric {
    Iterations,
    Seconds,
    /// Evaluations of the objective
    Evaluations,
    /// Evaluations of its gradient
    Gradients,
    Factorizations,
    /// The peak memory of the process
    Memory,
}

impl Metric {
    fn name(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Seconds => "seconds",
            Self::Evaluations => "objective evaluations",
            Self::Gradients => "gradient evaluations",
            Self::Factorizations => "factorisations",
            Self::Memory => "peak memory",
        }
    }

    /// Raised to the least that can be measured, so that ratios exist.
    fn of(self, row: &Row) -> Option<f64> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let (cost, least) = match self {
            Self::Iterations => (count(row.iterations), 1.0),
            Self::Seconds => (row.seconds, 1e-6),
            Self::Evaluations => (count(row.objective_evaluations), 1.0),
            Self::Gradients => (count(row.gradient_evaluations), 1.0),
            // Ipopt does not tell, and its 0 would win every problem.
            Self::Factorizations => (
                count(row.factorizations).filter(|_| row.method != "ipopt"),
                1.0,
            ),
            Self::Memory => (row.peak_megabytes, 0.1),
        };
        cost.filter(|cost| cost.is_finite() && *cost >= 0.0)
            .map(|cost| cost.max(least))
    }
}

/// The rows of the problems that every method ran.
pub(crate) struct Comparison<'a> {
    methods: Vec<(String, Vec<&'a Row>)>,
    pub warnings: Vec<String>,
}

impl<'a> Comparison<'a> {
    /// A method that was run with several settings counts as several.
    pub fn of(rows: &'a [Row]) -> Result<Self> {
        let has_checksums = rows.iter().all(|row| !row.checksum.is_empty());
        let mut groups: BTreeMap<_, BTreeMap<_, &Row>> = BTreeMap::new();
        let (mut problems, mut repeats) = (BTreeSet::new(), 0);
        for row in rows {
            let problem = (
                &row.problem,
                &row.parameters,
                has_checksums.then_some(&row.checksum),
            );
            problems.insert(problem);
            let group = groups.entry(configuration(row)).or_default();
            repeats += usize::from(group.insert(problem, row).is_some());
        }
        let total = problems.len();
        problems.retain(|problem| groups.values().all(|group| group.contains_key(problem)));
        let names: Vec<_> = groups.keys().map(|own| name(own, groups.keys())).collect();
        if problems.is_empty() {
            return Err(Error::InvalidOption(match total {
                0 => "the files hold no results".to_owned(),
                _ => format!("no problem was run by all of: {}", names.join("; ")),
            }));
        }
        let mut warnings = Vec::new();
        if repeats > 0 {
            warnings.push(format!(
                "{repeats} runs appear more than once; the last of each counts"
            ));
        }
        if problems.len() < total {
            let missing = total - problems.len();
            warnings.push(format!(
                "{missing} problems are left out, as not every method ran them"
            ));
        }
        let options: BTreeSet<_> = rows
            .iter()
            .map(|row| &row.options)
            .filter(|o| !o.is_empty())
            .collect();
        if options.len() > 1 {
            warnings.push(
                "the rows were made with different limits, tolerances or back ends".to_owned(),
            );
        }
        let lined_up = groups
            .values()
            .map(|group| problems.iter().map(|p| group[p]).collect());
        Ok(Self {
            methods: names.into_iter().zip(lined_up).collect(),
            warnings,
        })
    }

    pub fn profile(&self, metric: Metric) -> Result<Profile> {
        let cost = |row: &&Row| match metric.of(row) {
            None if row.is_solved() => Err(Error::InvalidOption(format!(
                "the row of {} for {} does not give its {}",
                row.method,
                row.title(),
                metric.name()
            ))),
            cost => Ok(cost.filter(|_| row.is_solved())),
        };
        let mut series = Vec::new();
        for (name, rows) in &self.methods {
            let costs = rows.iter().map(cost).collect::<Result<_>>()?;
            series.push(Series {
                name: name.clone(),
                costs,
            });
        }
        Ok(Profile {
            measure: metric.name().to_owned(),
            series,
        })
    }

    pub fn summary(&self, profile: &Profile) -> String {
        let mut solved = vec![cells!["method", "solved", "best"]];
        let mut duels = vec![cells![
            "method",
            "against",
            "both solve",
            "wins",
            "ties",
            "losses",
            "ratio",
            "objectives differ",
            "lower",
        ]];
        for (i, first) in profile.series.iter().enumerate() {
            let ratios = profile.ratios(first);
            solved.push(cells![
                first.name,
                ratios.len(),
                ratios.partition_point(|&r| r <= 1.0)
            ]);
            for (j, second) in profile.series.iter().enumerate().skip(i + 1) {
                let duel = Duel::between(first, second);
                let (differ, lower) = objective_differences(&self.methods[i].1, &self.methods[j].1);
                duels.push(cells![
                    first.name,
                    second.name,
                    duel.both(),
                    duel.wins,
                    duel.ties,
                    duel.losses,
                    duel.shown_ratio(),
                    differ,
                    lower,
                ]);
            }
        }
        let mut text = format!(
            "{} problems, by {}\n\n",
            profile.problem_count(),
            profile.measure
        );
        text += &layout::columns(&solved, 1);
        if duels.len() > 1 {
            text += &format!("\n{}", layout::columns(&duels, 2));
            text += "(ratio: the geometric mean of method over against; lower: its objective is the lower)\n";
        }
        text
    }
}

/// The method, then each word of its settings, options and version.
fn configuration(row: &Row) -> Vec<String> {
    let version = (!row.version.is_empty()).then(|| format!("version={}", row.version));
    let words = row
        .settings
        .split_whitespace()
        .chain(row.options.split_whitespace());
    [row.method.clone()]
        .into_iter()
        .chain(words.map(str::to_owned))
        .chain(version)
        .collect()
}

/// The method, and whatever tells this run of it from its other runs.
fn name<'a>(own: &[String], all: impl Iterator<Item = &'a Vec<String>> + Clone) -> String {
    let relatives = all.filter(|other| other[0] == own[0]);
    let tells = |word: &&String| relatives.clone().any(|other| !other.contains(word));
    own[1..]
        .iter()
        .filter(tells)
        .fold(own[0].clone(), |name, word| name + " " + word)
}

/// On how many problems both solve with different objectives, and the first has the lower.
fn objective_differences(first: &[&Row], second: &[&Row]) -> (usize, usize) {
    let both = first
        .iter()
        .zip(second)
        .filter(|(a, b)| a.is_solved() && b.is_solved());
    let differing: Vec<_> = both
        .filter_map(|(a, b)| a.objective.zip(b.objective))
        .filter(|(a, b)| (a - b).abs() > SAME_OBJECTIVE * a.abs().max(b.abs()).max(1.0))
        .collect();
    (
        differing.len(),
        differing.iter().filter(|(a, b)| a < b).count(),
    )
}
