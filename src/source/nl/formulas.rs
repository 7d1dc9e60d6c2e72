//! The problem of a file together with what can be rewritten in it.

use super::problem::NlProblem;
use super::reader::{Content, Data};
use super::rewrite::{self, Kinks, Lifts, Longest};
use super::tape::Tape;
use crate::error::{Error, Result};
use crate::problem::{
    Definition, Expressions, Extension, Frame, NearestKink, Problem, describe_constraint, forward,
};
use crate::source::lifting;

pub(crate) struct Formulas {
    problem: NlProblem,
    file: String,
    is_dense: bool,
    may_have_kinks: bool,
}

impl Formulas {
    /// Refuses a model that is too dense, unless lifting may mend that.
    pub(super) fn new(problem: NlProblem, file: &str) -> Result<Self> {
        let lifts = Lifts::find(&problem.tape, &Kinks::default());
        let is_dense = lifts.is_worthwhile || problem.plan(true).is_err();
        let formulas = Self {
            may_have_kinks: Kinks::are_possible(&problem.tape),
            problem,
            file: file.to_owned(),
            is_dense,
        };
        if lifts.steps.is_empty() && !formulas.may_have_kinks {
            formulas.plan_derivatives(true)?;
        }
        Ok(formulas)
    }

    fn describe(&self, function: usize) -> String {
        if function < self.constraint_count() {
            describe_constraint(self, function)
        } else {
            "the objective".to_owned()
        }
    }

    fn kinks(&self, frame: &Frame) -> Kinks {
        if self.may_have_kinks {
            Kinks::find(&self.problem.tape, frame)
        } else {
            Kinks::default()
        }
    }

    fn refusal(&self, cause: &str, longest: Option<Longest>, is_liftable: bool) -> Error {
        let cause = longest.map_or(cause.to_owned(), |longest| {
            let function = self.describe(longest.function);
            let expression = match longest.user {
                Some(user) => format!("the argument of {user} in {function}"),
                None => format!("a defined variable of {function}"),
            };
            lifting::explain(cause, &expression, longest.variables, is_liftable)
        });
        Error::input(&self.file, None, cause)
    }
}

impl Expressions for Formulas {
    fn extension(&self, frame: &Frame) -> Result<Option<Box<dyn Extension>>> {
        let (tape, kinks) = (&self.problem.tape, self.kinks(frame));
        let lifts = if self.is_dense {
            Lifts::find(tape, &kinks)
        } else {
            Lifts::default()
        };
        if lifts.steps.is_empty() && !kinks.0.iter().any(|kink| kink.is_exact) {
            return Ok(None);
        }
        let (graph, functions, parts) = rewrite::extend(tape, frame, &kinks, &lifts.steps);
        // Those of the original are the frame's.
        let behind = |count: usize, new: Vec<(f64, f64)>| {
            [vec![(f64::NEG_INFINITY, f64::INFINITY); count], new].concat()
        };
        let data = Data {
            start: vec![0.0; tape.variables + parts.definitions.len()],
            variable_bounds: behind(tape.variables, parts.variable_bounds),
            constraint_bounds: behind(self.constraint_count(), parts.row_bounds),
            ..Data::default()
        };
        let problem = NlProblem::new(Content {
            graph,
            functions,
            data,
        });
        if let Err(cause) = problem.plan(true) {
            return Err(self.refusal(cause, lifts.longest_left, false));
        }
        Ok(Some(Box::new(Rewritten {
            problem,
            original: tape.clone(),
            definitions: parts.definitions,
            sources: parts.sources,
            signs: parts.signs,
        })))
    }

    fn is_dense(&self) -> bool {
        self.is_dense
    }

    fn plan_derivatives(&self, with_hessian: bool) -> Result<()> {
        self.problem.plan(with_hessian).map_err(|cause| {
            let lifts = Lifts::find(&self.problem.tape, &Kinks::default());
            match lifts.longest_left {
                Some(longest) => self.refusal(cause, Some(longest), false),
                None => self.refusal(cause, lifts.longest_lifted, true),
            }
        })
    }

    fn nearest_kink(&self, frame: &Frame, x: &[f64], as_written: bool) -> Option<NearestKink> {
        let mut kinks = self.kinks(frame).0;
        kinks.retain(|kink| as_written || !kink.is_exact);
        kinks.first()?;
        let mut tape = self.problem.tape.clone();
        tape.evaluate(x);
        let distances = kinks.iter().map(|kink| (kink, kink.distance(&tape)));
        let (kink, distance) = distances
            .filter(|pair| !pair.1.is_nan())
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let place = format!("{} in {}", kink.operator(), self.describe(kink.function));
        Some(NearestKink { place, distance })
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Formulas {
    forward!(problem: all_but_expressions);

    fn expressions(&self) -> Option<&dyn Expressions> {
        (self.is_dense || self.may_have_kinks).then_some(self)
    }
}

struct Rewritten {
    problem: NlProblem,
    original: Tape,
    definitions: Vec<Definition>,
    /// Each new variable is this factor times this quantity of `original`.
    sources: Vec<(f64, u32)>,
    signs: Vec<(usize, f64)>,
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Rewritten {
    forward!(problem: all);
}

impl Extension for Rewritten {
    fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    fn is_beyond_pole(&self, x: &[f64]) -> bool {
        self.signs.iter().any(|&(i, sign)| sign * x[i] < 0.0)
    }

    fn defined_values(&mut self, x: &[f64]) -> Vec<f64> {
        self.original.evaluate(x);
        let value =
            |&(factor, quantity): &(f64, u32)| factor * self.original.values[quantity as usize];
        self.sources.iter().map(value).collect()
    }
}
