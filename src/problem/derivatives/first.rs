//! The gradient and the Jacobian: the problem's own, or differences of its values.

use super::colouring::Columns;
use super::steps::Steps;
use crate::problem::{Problem, Structure};

/// The square root and the cube root of the rounding unit, which balance truncation and rounding
/// in formulas of the first and the second order.
pub(super) const FIRST_ORDER_STEP: f64 = 1.5e-8;
const SECOND_ORDER_STEP: f64 = 6e-6;
/// After a relative move of this length the iterates are far from their end, and the formula of the
/// first order will do, at half of the cost.
const LONG_MOVE: f64 = 1e-3;

pub(super) struct FirstOrder<'a> {
    pub problem: &'a mut dyn Problem,
    gradient: Option<Differences>,
    jacobian: Option<Differences>,
}

impl<'a> FirstOrder<'a> {
    pub fn new(problem: &'a mut dyn Problem) -> Self {
        Self {
            problem,
            gradient: None,
            jacobian: None,
        }
    }

    /// Prepares differences for what the problem lacks.
    pub fn complete(&mut self, data: &Structure) {
        if !self.problem.has_gradient() {
            let pattern: Vec<_> = (0..data.n).map(|i| (0, i)).collect();
            self.gradient = Some(Differences::new(data, 1, &pattern));
        }
        if !self.problem.has_jacobian() && !data.jacobian.is_empty() {
            self.jacobian = Some(Differences::new(data, data.m, &data.jacobian));
        }
    }

    pub fn is_approximate(&self) -> bool {
        self.gradient.is_some() || self.jacobian.is_some()
    }

    pub fn objective(&mut self, x: &[f64]) -> f64 {
        let value = self.problem.objective(x);
        if let Some(differences) = &mut self.gradient {
            differences.centre.keep(x, &[value]);
        }
        value
    }

    pub fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.problem.constraints(x, values);
        if let Some(differences) = &mut self.jacobian {
            differences.centre.keep(x, values);
        }
    }

    pub fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        match &mut self.gradient {
            Some(differences) => {
                differences.evaluate(x, gradient, |x, f| f[0] = self.problem.objective(x));
            }
            None => self.problem.gradient(x, gradient),
        }
    }

    pub fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        match &mut self.jacobian {
            Some(differences) => {
                differences.evaluate(x, values, |x, c| self.problem.constraints(x, c));
            }
            None if values.is_empty() => {}
            None => self.problem.jacobian(x, values),
        }
    }
}

/// A function's values at the last point where they were taken.
#[derive(Default)]
pub(super) struct Remembered {
    x: Vec<f64>,
    pub values: Vec<f64>,
}

impl Remembered {
    pub fn keep(&mut self, x: &[f64], values: &[f64]) {
        x.clone_into(&mut self.x);
        values.clone_into(&mut self.values);
    }

    /// Evaluates `count` values at x, unless they are there already.
    pub fn renew(&mut self, x: &[f64], count: usize, evaluate: impl FnOnce(&[f64], &mut [f64])) {
        if self.x != x || self.values.len() != count {
            x.clone_into(&mut self.x);
            self.values.resize(count, 0.0);
            evaluate(x, &mut self.values);
        }
    }
}

/// The derivative of one vector function.
struct Differences {
    steps: Steps,
    columns: Columns,
    groups: Vec<Vec<u32>>,
    /// Each entry's place in the pattern, in the order of groups, columns and rows. Of repeated
    /// entries one gets the value, and the others 0.
    places: Vec<usize>,
    centre: Remembered,
    last_point: Vec<f64>,
    moved: Vec<f64>,
    /// For each of a formula's two points, the moved variables' offsets and the function's values.
    offsets: [Vec<f64>; 2],
    values: [Vec<f64>; 2],
}

impl Differences {
    fn new(data: &Structure, row_count: usize, pattern: &[(usize, usize)]) -> Self {
        let steps = Steps::new(data);
        let key = |place: usize| (pattern[place].1 as u32, pattern[place].0 as u32);
        let mut sorted: Vec<_> = (0..pattern.len()).collect();
        sorted.retain(|&place| steps.is_free(pattern[place].1));
        sorted.sort_by_key(|&place| key(place));
        let columns = Columns::new(data.n, sorted.iter().map(|&place| key(place)).collect());
        let groups = columns.groups(row_count);
        let entries = (groups.iter().flatten())
            .flat_map(|&column| columns.rows(column).iter().map(move |&row| (column, row)));
        let place = |entry| sorted[sorted.partition_point(|&place| key(place) < entry)];
        Self {
            places: entries.map(place).collect(),
            steps,
            columns,
            groups,
            centre: Remembered::default(),
            last_point: Vec::new(),
            moved: Vec::new(),
            offsets: [Vec::new(), Vec::new()],
            values: [vec![0.0; row_count], vec![0.0; row_count]],
        }
    }

    fn evaluate(
        &mut self,
        x: &[f64],
        derivative: &mut [f64],
        mut function: impl FnMut(&[f64], &mut [f64]),
    ) {
        let is_far = |(i, (&x, &last))| f64::abs(x - last) > LONG_MOVE * self.steps.size(i, x);
        let is_rough = x.iter().zip(&self.last_point).enumerate().any(is_far);
        x.clone_into(&mut self.last_point);
        x.clone_into(&mut self.moved);
        self.centre.renew(x, self.values[0].len(), &mut function);
        derivative.fill(0.0);
        let mut next = 0;
        for group in 0..self.groups.len() {
            self.sample(group, x, is_rough, &mut function);
            for (k, &column) in self.groups[group].iter().enumerate() {
                for &row in self.columns.rows(column) {
                    derivative[self.places[next]] = self.slope(k, row as usize);
                    next += 1;
                }
            }
        }
    }

    /// Evaluates with a group's variables moved ahead, and for the second order also behind, or
    /// half as far where a bound is in the way. The second point also stands in for a first one
    /// where the function is undefined.
    fn sample(
        &mut self,
        group: usize,
        x: &[f64],
        is_rough: bool,
        function: &mut impl FnMut(&[f64], &mut [f64]),
    ) {
        let group = self.groups[group].iter().map(|&i| i as usize);
        let relative = if is_rough {
            FIRST_ORDER_STEP
        } else {
            SECOND_ORDER_STEP
        };
        self.offsets.iter_mut().for_each(Vec::clear);
        for i in group.clone() {
            self.moved[i] = self.steps.ahead(i, x[i], relative);
            self.offsets[0].push(self.moved[i] - x[i]);
        }
        function(&self.moved, &mut self.values[0]);
        if !is_rough || self.values[0].iter().any(|value| !value.is_finite()) {
            for i in group.clone() {
                let behind = self.steps.behind(i, x[i], self.moved[i]);
                self.moved[i] = behind.unwrap_or(0.5 * (x[i] + self.moved[i]));
                self.offsets[1].push(self.moved[i] - x[i]);
            }
            function(&self.moved, &mut self.values[1]);
        }
        group.for_each(|i| self.moved[i] = x[i]);
    }

    /// The slope at the centre of the parabola, or the line, through the usable points of the
    /// group's variable `k`.
    fn slope(&self, k: usize, row: usize) -> f64 {
        let secant = |side: usize| {
            let offset = *self.offsets[side].get(k)?;
            let slope = (self.values[side][row] - self.centre.values[row]) / offset;
            slope.is_finite().then_some((offset, slope))
        };
        match (secant(0), secant(1)) {
            (Some((a, first)), Some((b, second))) if a != b => (b * first - a * second) / (b - a),
            (Some((_, slope)), _) | (_, Some((_, slope))) => slope,
            // The bounds are one rounding apart.
            _ if self.offsets[0][k] == 0.0 => 0.0,
            _ => f64::NAN,
        }
    }
}
