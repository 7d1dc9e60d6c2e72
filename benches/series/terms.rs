//! A problem as sums of small terms, differentiated twice by arithmetic on truncated series.

#[path = "../peers/jet.rs"]
mod jet;

use std::array::from_fn;

use arcnlp::Problem;
use jet::lower_triangle;

/// The variables of one term.
const WIDTH: usize = 4;

pub type Jet = jet::Jet<WIDTH>;

struct Term {
    /// `None` is the objective.
    row: Option<usize>,
    variables: Vec<usize>,
    formula: Box<dyn Fn([Jet; WIDTH]) -> Jet>,
}

impl Term {
    fn at(&self, x: &[f64]) -> Jet {
        let value = |place: usize| self.variables.get(place).map_or(0.0, |&i| x[i]);
        (self.formula)(from_fn(|place| Jet::variable(value(place), place)))
    }
}

#[derive(Default)]
pub struct Terms {
    /// The lower bound, start and upper bound.
    variables: Vec<[f64; 3]>,
    rows: Vec<[f64; 2]>,
    terms: Vec<Term>,
}

impl Terms {
    pub fn variable(&mut self, lower: f64, start: f64, upper: f64) -> usize {
        self.variables.push([lower, start, upper]);
        self.variables.len() - 1
    }

    pub fn row(&mut self, lower: f64, upper: f64) -> Option<usize> {
        self.rows.push([lower, upper]);
        Some(self.rows.len() - 1)
    }

    /// Adds a formula of up to four distinct variables to a row, or with `None` to the objective.
    pub fn add(
        &mut self,
        row: Option<usize>,
        variables: &[usize],
        formula: impl Fn([Jet; WIDTH]) -> Jet + 'static,
    ) {
        self.terms.push(Term {
            row,
            variables: variables.to_vec(),
            formula: Box::new(formula),
        });
    }

    fn of_objective(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(|term| term.row.is_none())
    }

    fn of_rows(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.terms.iter().filter_map(|term| Some((term.row?, term)))
    }
}

fn fill(target: &mut [f64], values: impl Iterator<Item = f64>) {
    target
        .iter_mut()
        .zip(values)
        .for_each(|(target, value)| *target = value);
}

impl Problem for Terms {
    fn variable_count(&self) -> usize {
        self.variables.len()
    }

    fn constraint_count(&self) -> usize {
        self.rows.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        fill(lower, self.variables.iter().map(|variable| variable[0]));
        fill(upper, self.variables.iter().map(|variable| variable[2]));
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        fill(lower, self.rows.iter().map(|row| row[0]));
        fill(upper, self.rows.iter().map(|row| row[1]));
    }

    fn start(&self, x: &mut [f64]) {
        fill(x, self.variables.iter().map(|variable| variable[1]));
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        let entries = self
            .of_rows()
            .flat_map(|(row, term)| term.variables.iter().map(move |&i| (row, i)));
        entries.collect()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        let all = self.terms.iter().map(|term| &term.variables);
        all.flat_map(|own| lower_triangle(own.len()).map(|(i, k)| (own[i], own[k])))
            .collect()
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.of_objective().map(|term| term.at(x).0).sum()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.fill(0.0);
        for term in self.of_objective() {
            for (&i, slope) in term.variables.iter().zip(term.at(x).1) {
                gradient[i] += slope;
            }
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.fill(0.0);
        self.of_rows()
            .for_each(|(row, term)| values[row] += term.at(x).0);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let slopes =
            |(_, term): (usize, &Term)| term.at(x).1.into_iter().take(term.variables.len());
        fill(values, self.of_rows().flat_map(slopes));
    }

    fn hessian(&mut self, x: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let bends = |term: &Term| {
            let (jet, weight) = (term.at(x), term.row.map_or(weight, |row| y[row]));
            lower_triangle(term.variables.len()).map(move |(i, k)| weight * jet.2[i][k])
        };
        fill(values, self.terms.iter().flat_map(bends));
    }
}
