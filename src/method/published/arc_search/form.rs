//! The problem in the paper's form (2): h(x) = 0 and g(x) − s = 0 with s ≥ 0.

use crate::problem::Structure;

#[derive(Clone, Copy)]
pub(super) enum Source {
    Variable(usize),
    Constraint(usize),
}

/// One entry of h or g: sign · (value − bound).
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub source: Source,
    pub sign: f64,
    pub bound: f64,
}

impl Row {
    /// The signed entry of a pair of vectors over the variables and the constraints.
    pub fn pick(&self, variables: &[f64], constraints: &[f64]) -> f64 {
        match self.source {
            Source::Variable(i) => self.sign * variables[i],
            Source::Constraint(j) => self.sign * constraints[j],
        }
    }

    pub fn value(&self, x: &[f64], c: &[f64]) -> f64 {
        self.pick(x, c) - self.sign * self.bound
    }
}

pub(super) struct Form<'a> {
    pub data: &'a Structure,
    /// Equalities and fixed variables.
    pub h: Vec<Row>,
    /// Each finite side of a range, then of a variable's bounds.
    pub g: Vec<Row>,
    /// How many rows of g come from constraints.
    pub general: usize,
}

impl<'a> Form<'a> {
    pub fn new(data: &'a Structure, relaxation: f64) -> Self {
        let constraints =
            (0..data.m).map(|j| (Source::Constraint(j), data.c_lower[j], data.c_upper[j]));
        let variables =
            (0..data.n).map(|i| (Source::Variable(i), data.x_lower[i], data.x_upper[i]));
        let (mut h, mut g) = (Vec::new(), Vec::new());
        for (source, lower, upper) in constraints.chain(variables) {
            if lower == upper {
                h.push(Row {
                    source,
                    sign: 1.0,
                    bound: lower,
                });
                continue;
            }
            for (sign, bound) in [(1.0, lower), (-1.0, upper)] {
                if bound.is_finite() {
                    let bound = bound - sign * relaxation * bound.abs().max(1.0);
                    g.push(Row {
                        source,
                        sign,
                        bound,
                    });
                }
            }
        }
        let general = g
            .iter()
            .filter(|row| matches!(row.source, Source::Constraint(_)))
            .count();
        Self {
            data,
            h,
            g,
            general,
        }
    }

    /// Gathers the multipliers of h and g into those of the user's constraints and bounds.
    pub fn user_multipliers(
        &self,
        y: &[f64],
        z: &[f64],
        of_constraints: &mut [f64],
        of_bounds: &mut [f64],
    ) {
        of_constraints.fill(0.0);
        of_bounds.fill(0.0);
        let equalities = self.h.iter().zip(y).map(|(row, y)| (row, *y));
        let inequalities = self.g.iter().zip(z).map(|(row, z)| (row, -row.sign * z));
        for (row, weight) in equalities.chain(inequalities) {
            match row.source {
                Source::Variable(i) => of_bounds[i] -= weight,
                Source::Constraint(j) => of_constraints[j] += weight,
            }
        }
    }
}
