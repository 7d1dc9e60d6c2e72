//! Tables 2 to 4: against other codes, and with curvature against without.

use super::{Entry, Line, OURS, PAPER, SIDES};
use crate::study::layout::{self, cells};
use crate::study::profile::{Duel, Series};
use crate::study::reproduce::{embedded_rows, or_dash};

const OTHER_CODES: &str = include_str!("../../../../problems/published/csipm-other-codes.csv");

fn average(counts: impl Iterator<Item = usize> + Clone) -> String {
    let (total, count) = (counts.clone().sum::<usize>(), counts.count());
    or_dash((count > 0).then(|| format!("{:.2}", total as f64 / count as f64)))
}

/// Table 2. Only our own two columns are run.
pub(super) fn other_codes(lines: &[Line]) -> String {
    let published: Vec<(String, [Option<usize>; 5])> = embedded_rows(OTHER_CODES);
    let with_ours = |(problem, theirs): (String, [Option<usize>; 5])| {
        let line = lines.iter().find(|line| line.problem == problem)?;
        let ours = line.entries[OURS].map(|entry| Some(entry?.iterations));
        Some((problem, [&ours[..], &theirs].concat()))
    };
    let rows: Vec<_> = published.into_iter().filter_map(with_ours).collect();
    let mut table = vec![cells![
        "problem",
        "ours",
        "ours, off",
        "CS",
        "CS-nc",
        "VS",
        "Y",
        "GOW"
    ]];
    for (problem, counts) in &rows {
        table.push(
            [problem.clone()]
                .into_iter()
                .chain(counts.iter().copied().map(or_dash))
                .collect(),
        );
    }
    let averages = (0..table[0].len() - 1)
        .map(|column| average(rows.iter().filter_map(move |row| row.1[column])));
    table.push(["average".to_owned()].into_iter().chain(averages).collect());
    format!("Table 2, iterations:\n{}", layout::columns(&table, 1))
}

/// Tables 3 and 4, on the problems where the paper met curvature, and on those where we did.
pub(super) fn effect_of_curvature(lines: &[Line]) -> String {
    type Measure = (&'static str, fn(Entry) -> usize);
    let measures: [Measure; 2] = [
        ("iterations", |entry| entry.iterations),
        ("evaluations", |entry| entry.evaluations),
    ];
    let mut table = vec![cells![
        "measure",
        "curvature met by",
        "runs",
        "both solve",
        "average on",
        "average off",
        "fewer",
        "equal",
        "more",
        "ratio"
    ]];
    for (measure, count) in measures {
        for (finder, side) in [(PAPER, PAPER), (PAPER, OURS), (OURS, OURS)] {
            let has_met = |line: &&Line| match line.entries[finder] {
                [_, off] if finder == PAPER => off.is_some(),
                [on, _] => on.is_some_and(|on| on.curvature_steps > 0),
            };
            let both = lines.iter().filter(has_met).filter_map(|line| {
                let [on, off] = line.entries[side];
                Some([on?, off?].map(count))
            });
            let [on, off] = [0, 1].map(|case| Series {
                name: String::new(),
                costs: both
                    .clone()
                    .map(|pair| Some(pair[case].max(1) as f64))
                    .collect(),
            });
            let duel = Duel::between(&on, &off);
            table.push(cells![
                measure,
                ["us", "the paper"][finder],
                SIDES[side],
                duel.both(),
                average(both.clone().map(|pair| pair[0])),
                average(both.clone().map(|pair| pair[1])),
                duel.wins,
                duel.ties,
                duel.losses,
                duel.shown_ratio(),
            ]);
        }
    }
    format!(
        "Tables 3 and 4, with the geometric mean of on over off. For its 34 problems the paper prints\n\
         averages of 20.94 and 27.38 iterations, and of 34.29 and 40.91 evaluations.\n{}",
        layout::columns(&table, 3)
    )
}
