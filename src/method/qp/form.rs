//! The data of a quadratic program, evaluated once: min ½ xᵀQx + cᵀx with bounds on x and on Ax.
//!
//! Fixed variables and rows without bounds are left out. An *item* is a variable or, numbered after
//! those, a row.

use crate::linalg::vector::all_finite;
use crate::problem::{Problem, Structure};

const LEFT_OUT: u32 = u32::MAX;

/// Sparse entries in the problem's own order. Repeated ones add up.
#[derive(Default)]
pub(super) struct Entries {
    /// Two items.
    pub places: Vec<(u32, u32)>,
    pub values: Vec<f64>,
}

impl Entries {
    fn with_capacity(count: usize) -> Self {
        Self {
            places: Vec::with_capacity(count),
            values: Vec::with_capacity(count),
        }
    }

    fn push(&mut self, place: (u32, u32), value: f64) {
        self.places.push(place);
        self.values.push(value);
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        let pairs = self.places.iter().zip(&self.values);
        pairs.map(|(&(i, k), &value)| (i as usize, k as usize, value))
    }

    /// Adds the product with the symmetric matrix of which these are one triangle.
    pub fn add_product(&self, vector: &[f64], sums: &mut [f64]) {
        for (i, k, value) in self.iter() {
            sums[i] += value * vector[k];
            sums[k] += value * vector[i];
        }
    }
}

pub(super) struct Form {
    /// The problem's index of each variable, and of each row.
    pub variables: Vec<u32>,
    pub rows: Vec<u32>,
    /// Q's diagonal, and one triangle of the rest.
    pub diagonal: Vec<f64>,
    pub quadratic: Entries,
    /// A, with the row first.
    pub matrix: Entries,
    pub costs: Vec<f64>,
    pub constant: f64,
    /// By item.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// An item's value here times its unit is the user's, but for a row's constant.
    pub units: Vec<f64>,
    /// Each row's constant.
    pub offsets: Vec<f64>,
    /// The unit of the objective.
    pub objective_unit: f64,
}

impl Form {
    /// Reads Q alone, which is enough to turn most nonconvex problems away.
    pub fn of_curvature(problem: &mut dyn Problem, data: &Structure) -> Self {
        let is_free = |&i: &u32| data.x_lower[i as usize] < data.x_upper[i as usize];
        let variables: Vec<u32> = (0..data.n as u32).filter(is_free).collect();
        let mut hessian = vec![0.0; data.hessian.len()];
        problem.hessian(&origin(data), 1.0, &vec![0.0; data.m], &mut hessian);
        let items = numbered(&variables, data.n, 0);
        let mut diagonal = vec![0.0; variables.len()];
        let mut quadratic = Entries::with_capacity(hessian.len());
        for (&(i, k), value) in data.hessian.iter().zip(hessian) {
            match (items[i], items[k]) {
                (LEFT_OUT, _) | (_, LEFT_OUT) => {}
                (i, k) if i == k => diagonal[i as usize] += value,
                place => quadratic.push(place, value),
            }
        }
        Self {
            variables,
            diagonal,
            quadratic,
            rows: Vec::new(),
            matrix: Entries::default(),
            costs: Vec::new(),
            constant: 0.0,
            lower: Vec::new(),
            upper: Vec::new(),
            units: Vec::new(),
            offsets: Vec::new(),
            objective_unit: 1.0,
        }
    }

    /// Reads the rest, at the origin, where no rounding error enters the constants. `None` if a
    /// value is not finite.
    pub fn complete(mut self, problem: &mut dyn Problem, data: &Structure) -> Option<Self> {
        let origin = origin(data);
        let (mut gradient, mut offsets) = (vec![0.0; data.n], vec![0.0; data.m]);
        let mut jacobian = vec![0.0; data.jacobian.len()];
        self.constant = problem.objective(&origin);
        problem.gradient(&origin, &mut gradient);
        problem.constraints(&origin, &mut offsets);
        problem.jacobian(&origin, &mut jacobian);

        let is_bounded =
            |&j: &u32| data.c_lower[j as usize].is_finite() || data.c_upper[j as usize].is_finite();
        self.rows = (0..data.m as u32).filter(is_bounded).collect();
        let columns = numbered(&self.variables, data.n, 0);
        let rows = numbered(&self.rows, data.m, self.n());
        self.matrix = Entries::with_capacity(jacobian.len());
        for (&(j, i), &value) in data.jacobian.iter().zip(&jacobian) {
            if rows[j] != LEFT_OUT && columns[i] != LEFT_OUT {
                self.matrix.push((rows[j], columns[i]), value);
            }
        }
        let by_item = |of_variables: &[f64], of_rows: &[f64]| -> Vec<f64> {
            let variables = self.variables.iter().map(|&i| of_variables[i as usize]);
            let rows = (self.rows.iter()).map(|&j| of_rows[j as usize] - offsets[j as usize]);
            variables.chain(rows).collect()
        };
        (self.lower, self.upper) = (
            by_item(&data.x_lower, &data.c_lower),
            by_item(&data.x_upper, &data.c_upper),
        );
        self.costs = (self.variables.iter().map(|&i| gradient[i as usize])).collect();
        self.offsets = self.rows.iter().map(|&j| offsets[j as usize]).collect();
        self.units = vec![1.0; self.items()];
        let values = [
            &gradient,
            &offsets,
            &jacobian,
            &self.diagonal,
            &self.quadratic.values,
        ];
        (values.into_iter().all(|part| all_finite(part)) && self.constant.is_finite())
            .then_some(self)
    }

    pub fn n(&self) -> usize {
        self.variables.len()
    }

    pub fn items(&self) -> usize {
        self.variables.len() + self.rows.len()
    }

    pub fn is_equality(&self, item: usize) -> bool {
        self.lower[item] == self.upper[item]
    }

    /// Writes Qx + c.
    pub fn write_gradient(&self, x: &[f64], gradient: &mut [f64]) {
        let terms = self.costs.iter().zip(&self.diagonal).zip(x);
        for (slope, ((cost, curvature), x)) in gradient.iter_mut().zip(terms) {
            *slope = cost + curvature * x;
        }
        self.quadratic.add_product(x, gradient);
    }
}

/// Zero, but for the fixed variables.
pub(super) fn origin(data: &Structure) -> Vec<f64> {
    let value = |(&lower, &upper): (&f64, &f64)| if lower < upper { 0.0 } else { lower };
    data.x_lower.iter().zip(&data.x_upper).map(value).collect()
}

/// The item of each of `count` indices, where those that are kept have the items from `first`.
fn numbered(kept: &[u32], count: usize, first: usize) -> Vec<u32> {
    let mut items = vec![LEFT_OUT; count];
    for (item, &index) in (first as u32..).zip(kept) {
        items[index as usize] = item;
    }
    items
}
