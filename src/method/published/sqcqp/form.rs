//! The problem as (1.1): minimise f(x) subject to g(x) ≤ 0, with a row of g for each finite bound.

use std::ops::Range;

use super::outside_class;
use crate::error::Result;
use crate::linalg::vector::all_finite;
use crate::problem::{Problem, StandardForm, Structure, describe_constraint, describe_variable};

/// gᵢ = sign · (a variable or a constraint − bound).
pub(super) struct Row {
    /// `None` for a bound on the variable of the row's one entry.
    pub constraint: Option<usize>,
    pub sign: f64,
    bound: f64,
    /// Its part of the Jacobian of g.
    pub entries: Range<usize>,
}

/// x with f and g there.
#[derive(Clone, Default)]
pub(super) struct Point {
    pub x: Vec<f64>,
    pub objective: f64,
    pub g: Vec<f64>,
}

impl Point {
    pub fn is_finite(&self) -> bool {
        self.objective.is_finite() && all_finite(&self.g)
    }

    /// p(x) in the merit function.
    pub fn violation(&self) -> f64 {
        self.g.iter().copied().fold(0.0, f64::max)
    }
}

pub(super) struct Form<'a> {
    /// Its slacks stay 0, so that its rows are the user's constraints.
    pub standard: StandardForm<'a>,
    pub n: usize,
    /// The bounds on variables, with one entry each, and then the constraints.
    pub rows: Vec<Row>,
    pub bound_count: usize,
    /// The variable of each entry of the Jacobian of g.
    pub columns: Vec<usize>,
    /// Which entry of the constraints' Jacobian each is, unless it is a bound's.
    sources: Vec<Option<usize>>,
    w: Vec<f64>,
    by_constraint: Vec<f64>,
    jacobian: Vec<f64>,
}

impl<'a> Form<'a> {
    pub fn new(problem: &'a mut dyn Problem, data: &'a Structure) -> Result<Self> {
        let standard = StandardForm::new(problem, data);
        let mut used = standard.rows.iter().map(|&j| j as usize);
        if let Some(j) = used.find(|&j| data.c_lower[j] == data.c_upper[j]) {
            let constraint = describe_constraint(standard.problem, j);
            return Err(outside_class(&format!("{constraint} is an equality")));
        }
        let n = standard.variables.len();
        let mut entries_of = vec![Vec::new(); standard.rows.len()];
        for (entry, &(row, column)) in standard.jacobian.iter().enumerate() {
            entries_of[row as usize].push((column as usize, Some(entry)));
        }
        let (mut rows, mut entries) = (Vec::new(), Vec::new());
        for bound in &standard.bounds {
            let (index, first) = (bound.index as usize, entries.len());
            // Every constraint has a slack, in order.
            let constraint = index.checked_sub(n);
            match constraint {
                Some(j) => entries.extend_from_slice(&entries_of[j]),
                None => entries.push((index, None)),
            }
            rows.push(Row {
                constraint,
                sign: -bound.sign,
                bound: bound.value,
                entries: first..entries.len(),
            });
        }
        let (columns, sources) = entries.into_iter().unzip();
        Ok(Self {
            w: vec![0.0; standard.size()],
            by_constraint: vec![0.0; standard.rows.len()],
            jacobian: Vec::new(),
            bound_count: rows.partition_point(|row| row.constraint.is_none()),
            standard,
            n,
            rows,
            columns,
            sources,
        })
    }

    pub fn point_at(&mut self, x: Vec<f64>) -> Point {
        let mut point = Point {
            x,
            ..Point::default()
        };
        self.evaluate(&mut point);
        point
    }

    pub fn evaluate(&mut self, point: &mut Point) {
        self.w[..self.n].copy_from_slice(&point.x);
        point.objective = self.standard.values(&self.w, &mut self.by_constraint);
        point.g.clear();
        point.g.extend(self.rows.iter().map(|row| {
            let value = match row.constraint {
                Some(j) => self.by_constraint[j],
                None => point.x[self.columns[row.entries.start]],
            };
            row.sign * (value - row.bound)
        }));
    }

    /// Writes ∇f and the Jacobian of g.
    pub fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], jacobian: &mut [f64]) {
        self.standard.derivatives(x, gradient, &mut self.jacobian);
        for row in &self.rows {
            for entry in row.entries.clone() {
                jacobian[entry] = row.sign * self.sources[entry].map_or(1.0, |k| self.jacobian[k]);
            }
        }
    }

    /// Writes `objective_weight` ∇²f + Σ λᵢ∇²gᵢ, given the pairs (i, λᵢ).
    pub fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        multipliers: impl IntoIterator<Item = (usize, f64)>,
        values: &mut Vec<f64>,
    ) {
        self.gather(multipliers);
        self.standard
            .hessian(x, objective_weight, &self.by_constraint, values);
    }

    pub fn is_linear(&self, row: usize) -> bool {
        let constraint = self.rows[row].constraint;
        constraint.is_none_or(|j| self.standard.row_is_linear(j))
    }

    /// The row and column of each entry of the Jacobian of g.
    pub fn jacobian_pattern(&self) -> impl Iterator<Item = (usize, usize)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(i, row)| {
            self.columns[row.entries.clone()]
                .iter()
                .map(move |&j| (i, j))
        })
    }

    pub fn hessian_pattern(&self) -> impl Iterator<Item = (usize, usize)> {
        let entries = self.standard.hessian.iter();
        entries.map(|&(i, j)| (i as usize, j as usize))
    }

    /// "the lower bound of constraint C1".
    pub fn describe(&self, row: usize) -> String {
        let (row, standard) = (&self.rows[row], &self.standard);
        let owner = match row.constraint {
            Some(j) => describe_constraint(standard.problem, standard.rows[j] as usize),
            None => {
                let i = standard.variables[self.columns[row.entries.start]];
                describe_variable(standard.problem, i as usize)
            }
        };
        let side = if row.sign < 0.0 { "lower" } else { "upper" };
        format!("the {side} bound of {owner}")
    }

    /// The user's x, y and z.
    pub fn user_solution(&mut self, x: &[f64], multipliers: &[f64]) -> [Vec<f64>; 3] {
        self.gather(multipliers.iter().copied().enumerate());
        self.standard
            .user_solution([x, &self.by_constraint, multipliers], &mut Vec::new())
    }

    /// Turns multipliers of g into multipliers of the constraints.
    fn gather(&mut self, multipliers: impl IntoIterator<Item = (usize, f64)>) {
        self.by_constraint.fill(0.0);
        for (i, multiplier) in multipliers {
            if let Some(j) = self.rows[i].constraint {
                self.by_constraint[j] += self.rows[i].sign * multiplier;
            }
        }
    }
}
