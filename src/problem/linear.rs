//! The coefficients of a problem whose Hessian pattern is empty.

use super::{Problem, Structure};

/// f(x) = costsᵀx + constant, and c(x) = Jx + offsets.
pub(crate) struct LinearData {
    pub costs: Vec<f64>,
    pub constant: f64,
    /// In the order of the Jacobian's pattern.
    pub jacobian: Vec<f64>,
    pub offsets: Vec<f64>,
    /// The size of the terms that each offset was taken from, whose rounding it carries.
    pub offset_terms: Vec<f64>,
}

impl LinearData {
    /// Evaluates at the origin, where no rounding error enters the constants. `None` if a value is
    /// not finite.
    pub fn of(problem: &mut dyn Problem, data: &Structure) -> Option<Self> {
        let origin = vec![0.0; data.n];
        let mut linear = Self {
            costs: vec![0.0; data.n],
            constant: problem.objective(&origin),
            jacobian: vec![0.0; data.jacobian.len()],
            offsets: vec![0.0; data.m],
            offset_terms: vec![0.0; data.m],
        };
        problem.gradient(&origin, &mut linear.costs);
        if data.m > 0 {
            problem.constraints(&origin, &mut linear.offsets);
            problem.jacobian(&origin, &mut linear.jacobian);
        }
        let values = [&linear.costs, &linear.jacobian, &linear.offsets];
        let is_finite = values.into_iter().flatten().all(|value| value.is_finite());
        (is_finite && linear.constant.is_finite()).then_some(linear)
    }

    /// The linear rows of any problem: their numbers, and a program of them alone with no
    /// objective. `None` if there are none, or one is not finite at `x`.
    pub fn of_linear_rows(
        problem: &mut dyn Problem,
        data: &Structure,
        x: &[f64],
    ) -> Option<(Vec<usize>, Structure, Self)> {
        let rows: Vec<_> = (0..data.m)
            .filter(|&row| problem.constraint_is_linear(row))
            .collect();
        if rows.is_empty() {
            return None;
        }
        let (mut values, mut jacobian) = (vec![0.0; data.m], vec![0.0; data.jacobian.len()]);
        problem.constraints(x, &mut values);
        problem.jacobian(x, &mut jacobian);
        let pick = |all: &[f64]| -> Vec<f64> { rows.iter().map(|&row| all[row]).collect() };
        let mut part = Structure {
            m: rows.len(),
            c_lower: pick(&data.c_lower),
            c_upper: pick(&data.c_upper),
            jacobian: Vec::new(),
            hessian: Vec::new(),
            ..data.clone()
        };
        let mut linear = Self {
            costs: vec![0.0; data.n],
            constant: 0.0,
            jacobian: Vec::new(),
            offsets: pick(&values),
            offset_terms: vec![0.0; rows.len()],
        };
        for (&(row, column), value) in data.jacobian.iter().zip(jacobian) {
            if let Ok(row) = rows.binary_search(&row) {
                part.jacobian.push((row, column));
                linear.jacobian.push(value);
                linear.offsets[row] -= value * x[column];
                linear.offset_terms[row] += (value * x[column]).abs();
            }
        }
        linear
            .offsets
            .iter()
            .all(|offset| offset.is_finite())
            .then_some((rows, part, linear))
    }
}
