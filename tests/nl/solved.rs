//! Solves the text of an .nl file, and has the judge look at each verdict afresh.

use std::ops::ControlFlow;

use arcnlp::{Answer, Iteration, LoadOptions, Model, Observer, Options, Problem, Solution, Status};

pub fn load(text: &str) -> Model {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.nl"), text).unwrap();
    arcnlp::load(folder.path().join("model.nl"), &LoadOptions::default()).unwrap()
}

pub struct Solved {
    pub solution: Solution,
    /// The line of the log that says what was rewritten, or nothing.
    pub rewriting: String,
}

/// Checks that it is shown the user's own variables and rows, and each iteration once.
struct Watcher {
    sizes: [usize; 2],
    next: usize,
    rewriting: String,
}

impl Observer for Watcher {
    fn iteration(&mut self, at: &Iteration<'_>) -> ControlFlow<()> {
        if !self.rewriting.is_empty() {
            assert_eq!([at.x.len(), at.y.len()], self.sizes);
            assert!(at.z.len() == at.x.len() && at.number + 1 >= self.next);
        }
        self.next = at.number + 1;
        ControlFlow::Continue(())
    }

    fn note(&mut self, text: &str) {
        if text.starts_with("reformulated") {
            self.rewriting = text.to_owned();
        }
    }
}

pub fn solve_with(text: &str, options: &Options) -> Solved {
    let mut model = load(text);
    let sizes = [model.variable_count(), model.constraint_count()];
    let mut watcher = Watcher {
        sizes,
        next: 0,
        rewriting: String::new(),
    };
    let solution = arcnlp::solve_observed(&mut model, options, &mut watcher).unwrap();
    assert_eq!([solution.z.len(), solution.y.len()], sizes);
    assert_eq!(
        solution.objective.is_finite(),
        model.objective(&solution.x).is_finite()
    );
    if matches!(
        solution.status,
        Status::Optimal | Status::Infeasible | Status::Unbounded
    ) {
        let found = arcnlp::verify(&mut load(text), &Answer::from(&solution), options).unwrap();
        assert!(
            found.holds,
            "{}\n{}",
            found.message,
            &text[..text.len().min(2000)]
        );
    }
    Solved {
        solution,
        rewriting: watcher.rewriting,
    }
}

pub fn solve(text: &str) -> Solved {
    solve_with(text, &Options::default())
}

pub fn as_written(text: &str) -> Solution {
    let solved = solve_with(text, Options::default().set("reformulate", false));
    assert_eq!(solved.rewriting, "");
    solved.solution
}

#[track_caller]
pub fn assert_close(values: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(values.len(), expected.len());
    for (value, expected) in values.iter().zip(expected) {
        assert!(
            (value - expected).abs() <= tolerance * expected.abs().max(1.0),
            "{value} is not {expected}"
        );
    }
}

pub fn total(terms: impl Iterator<Item = String>) -> String {
    let terms: Vec<_> = terms.collect();
    format!("o54 {} {}", terms.len(), terms.join(" "))
}
