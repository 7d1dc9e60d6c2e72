//! The problem that a file describes: cᵀx + ½ xᵀQx + constant, with linear constraints.

use crate::problem::Problem;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: u32,
    pub column: u32,
    pub value: f64,
}

/// Many names in one allocation.
pub(super) struct Names {
    text: String,
    starts: Vec<usize>,
}

impl Names {
    pub fn new(names: &[&str]) -> Self {
        let mut starts = vec![0];
        for name in names {
            starts.push(starts[starts.len() - 1] + name.len());
        }
        let text = names.concat();
        Self { text, starts }
    }

    fn get(&self, index: usize) -> Option<String> {
        let end = *self.starts.get(index + 1)?;
        Some(self.text[self.starts[index]..end].to_owned())
    }
}

pub(crate) struct QuadraticProgram {
    pub(super) is_maximization: bool,
    pub(super) constant: f64,
    pub(super) costs: Vec<f64>,
    /// One triangle of Q.
    pub(super) quadratic: Vec<Entry>,
    pub(super) matrix: Vec<Entry>,
    pub(super) row_bounds: Vec<(f64, f64)>,
    pub(super) column_bounds: Vec<(f64, f64)>,
    pub(super) row_names: Names,
    pub(super) column_names: Names,
}

fn write_bounds(bounds: &[(f64, f64)], lower: &mut [f64], upper: &mut [f64]) {
    for (index, &pair) in bounds.iter().enumerate() {
        (lower[index], upper[index]) = pair;
    }
}

fn pattern(entries: &[Entry]) -> Vec<(usize, usize)> {
    let place = |entry: &Entry| (entry.row as usize, entry.column as usize);
    entries.iter().map(place).collect()
}

fn write_values(entries: &[Entry], weight: f64, values: &mut [f64]) {
    for (value, entry) in values.iter_mut().zip(entries) {
        *value = weight * entry.value;
    }
}

impl Problem for QuadraticProgram {
    fn variable_count(&self) -> usize {
        self.costs.len()
    }

    fn constraint_count(&self) -> usize {
        self.row_bounds.len()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.column_bounds, lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        write_bounds(&self.row_bounds, lower, upper);
    }

    fn start(&self, _x: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        pattern(&self.matrix)
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        pattern(&self.quadratic)
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let term = |&Entry { row, column, value }: &Entry| {
            let weight = if row == column { 0.5 } else { 1.0 };
            weight * value * x[row as usize] * x[column as usize]
        };
        let linear: f64 = self.costs.iter().zip(x).map(|(cost, x)| cost * x).sum();
        self.constant + linear + self.quadratic.iter().map(term).sum::<f64>()
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.costs);
        for &Entry { row, column, value } in &self.quadratic {
            gradient[row as usize] += value * x[column as usize];
            if row != column {
                gradient[column as usize] += value * x[row as usize];
            }
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values.fill(0.0);
        for &Entry { row, column, value } in &self.matrix {
            values[row as usize] += value * x[column as usize];
        }
    }

    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        write_values(&self.matrix, 1.0, values);
    }

    fn hessian(&mut self, _x: &[f64], objective_weight: f64, _y: &[f64], values: &mut [f64]) {
        write_values(&self.quadratic, objective_weight, values);
    }

    fn is_maximization(&self) -> bool {
        self.is_maximization
    }

    fn constraint_is_linear(&self, _index: usize) -> bool {
        true
    }

    fn objective_is_quadratic(&self) -> bool {
        true
    }

    fn variable_name(&self, index: usize) -> Option<String> {
        self.column_names.get(index)
    }

    fn constraint_name(&self, index: usize) -> Option<String> {
        self.row_names.get(index)
    }
}
