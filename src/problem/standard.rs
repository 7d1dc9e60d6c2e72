//! A view for barrier methods: minimise f(w) subject to c(w) = 0 and bounds on w.
//!
//! w holds the variables that are not fixed, then a slack for each inequality. The objective and
//! each row are scaled. Rows without bounds are left out, as are constant rows that hold.

use super::{Problem, Structure};

const ABSENT: u32 = u32::MAX;

/// One finite bound, whose gap sign · (w[index] − value) must stay positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub index: u32,
    /// Whether the variable has no other bound.
    pub alone: bool,
    pub sign: f64,
    pub value: f64,
}

impl Bound {
    /// How much a step changes the gap.
    #[inline]
    pub fn change(&self, step: &[f64]) -> f64 {
        self.sign * step[self.index as usize]
    }
}

pub(crate) struct StandardForm<'a> {
    pub problem: &'a mut dyn Problem,
    pub data: &'a Structure,
    /// The user's index of each variable of w that is no slack.
    pub variables: Vec<u32>,
    /// The user's index of each row.
    pub rows: Vec<u32>,
    /// The row of each slack.
    pub slack_rows: Vec<u32>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub bounds: Vec<Bound>,
    /// The patterns, without the −1 of each slack.
    pub jacobian: Vec<(u32, u32)>,
    pub hessian: Vec<(u32, u32)>,
    pub objective_scale: f64,
    pub row_scales: Vec<f64>,
    /// The user's variables at the last evaluation.
    pub x: Vec<f64>,
    /// The right side of each equality, or 0.
    targets: Vec<f64>,
    /// Which of the user's entries are kept, unless all are.
    jacobian_sources: Option<Vec<u32>>,
    hessian_sources: Option<Vec<u32>>,
    by_variable: Vec<f64>,
    by_constraint: Vec<f64>,
}

impl<'a> StandardForm<'a> {
    /// The view is unscaled until [`rescale`](Self::rescale).
    pub fn new(problem: &'a mut dyn Problem, data: &'a Structure) -> Self {
        let (variables, variable_places) = select(data.n, |i| data.x_lower[i] < data.x_upper[i]);
        let x: Vec<f64> = (0..data.n)
            .map(|i| data.start[i].clamp(data.x_lower[i], data.x_upper[i]))
            .collect();
        let mut varies = vec![false; data.m];
        for &(j, i) in &data.jacobian {
            varies[j] |= variable_places[i] != ABSENT;
        }
        let mut values = vec![0.0; data.m];
        if varies.contains(&false) {
            problem.constraints(&x, &mut values);
        }
        let (rows, row_places) = select(data.m, |j| {
            let (lower, upper) = (data.c_lower[j], data.c_upper[j]);
            let always_holds = !varies[j] && (lower - 1e-9..=upper + 1e-9).contains(&values[j]);
            (lower.is_finite() || upper.is_finite()) && !always_holds
        });
        let is_equality = |j: u32| data.c_lower[j as usize] == data.c_upper[j as usize];
        let target = |&j: &u32| {
            if is_equality(j) {
                data.c_lower[j as usize]
            } else {
                0.0
            }
        };
        let (jacobian, jacobian_sources) = restrict(&data.jacobian, &row_places, &variable_places);
        let (hessian, hessian_sources) =
            restrict(&data.hessian, &variable_places, &variable_places);
        let mut form = Self {
            problem,
            data,
            slack_rows: select(rows.len(), |row| !is_equality(rows[row])).0,
            targets: rows.iter().map(target).collect(),
            row_scales: vec![1.0; rows.len()],
            objective_scale: 1.0,
            variables,
            rows,
            lower: Vec::new(),
            upper: Vec::new(),
            bounds: Vec::new(),
            jacobian,
            hessian,
            jacobian_sources,
            hessian_sources,
            x,
            by_variable: vec![0.0; data.n],
            by_constraint: values,
        };
        form.place_bounds();
        form
    }

    /// The length of w.
    pub fn size(&self) -> usize {
        self.variables.len() + self.slack_rows.len()
    }

    /// Each slack's row and its place in w.
    pub fn slacks(&self) -> impl Iterator<Item = (usize, usize)> {
        self.slack_rows
            .iter()
            .map(|&row| row as usize)
            .zip(self.variables.len()..)
    }

    /// Scales each function down so that its gradient, given unscaled, is at most `largest`.
    pub fn rescale(&mut self, gradient: &mut [f64], jacobian: &mut [f64], largest: f64) {
        let scale = |most: f64| (largest / most).clamp(1e-8, 1.0);
        self.objective_scale = scale(gradient.iter().fold(0.0, |most, g| g.abs().max(most)));
        gradient.iter_mut().for_each(|g| *g *= self.objective_scale);
        self.row_scales.fill(0.0);
        for (&(row, _), value) in self.jacobian.iter().zip(&*jacobian) {
            self.row_scales[row as usize] = self.row_scales[row as usize].max(value.abs());
        }
        self.row_scales
            .iter_mut()
            .for_each(|most| *most = scale(*most));
        self.scale_jacobian(jacobian);
        self.place_bounds();
    }

    pub fn remove_scaling(&mut self) {
        self.objective_scale = 1.0;
        self.row_scales.fill(1.0);
    }

    fn place_bounds(&mut self) {
        let data = self.data;
        let variables = self
            .variables
            .iter()
            .map(|&i| (data.x_lower[i as usize], data.x_upper[i as usize]));
        let slacks = self.slack_rows.iter().map(|&row| {
            let (j, scale) = (
                self.rows[row as usize] as usize,
                self.row_scales[row as usize],
            );
            (scale * data.c_lower[j], scale * data.c_upper[j])
        });
        (self.lower, self.upper) = variables.chain(slacks).unzip();
        self.bounds.clear();
        for (index, (&lower, &upper)) in (0..).zip(self.lower.iter().zip(&self.upper)) {
            let alone = lower.is_finite() != upper.is_finite();
            let sides = [(1.0, lower), (-1.0, upper)]
                .into_iter()
                .filter(|(_, value)| value.is_finite());
            self.bounds.extend(sides.map(|(sign, value)| Bound {
                index,
                alone,
                sign,
                value,
            }));
        }
    }

    /// Copies w into the user's variables.
    pub fn set_point(&mut self, w: &[f64]) {
        for (&i, &value) in self.variables.iter().zip(w) {
            self.x[i as usize] = value;
        }
    }

    /// Writes c(w) and returns f(w).
    pub fn values(&mut self, w: &[f64], c: &mut [f64]) -> f64 {
        self.set_point(w);
        let objective = self.problem.objective(&self.x);
        self.problem.constraints(&self.x, &mut self.by_constraint);
        for (row, c) in c.iter_mut().enumerate() {
            *c = self.row_scales[row]
                * (self.by_constraint[self.rows[row] as usize] - self.targets[row]);
        }
        self.slacks().for_each(|(row, slack)| c[row] -= w[slack]);
        self.objective_scale * objective
    }

    /// Writes ∇f but for its slack entries, which are 0, and the Jacobian.
    pub fn derivatives(&mut self, w: &[f64], gradient: &mut [f64], jacobian: &mut Vec<f64>) {
        self.set_point(w);
        self.problem.gradient(&self.x, &mut self.by_variable);
        for (gradient, &i) in gradient.iter_mut().zip(&self.variables) {
            *gradient = self.objective_scale * self.by_variable[i as usize];
        }
        jacobian.resize(self.data.jacobian.len(), 0.0);
        self.problem.jacobian(&self.x, jacobian);
        compact(jacobian, self.jacobian_sources.as_deref());
        self.scale_jacobian(jacobian);
    }

    fn scale_jacobian(&self, jacobian: &mut [f64]) {
        if self.row_scales.iter().any(|&scale| scale != 1.0) {
            for (value, &(row, _)) in jacobian.iter_mut().zip(&self.jacobian) {
                *value *= self.row_scales[row as usize];
            }
        }
    }

    /// Writes the Hessian of `objective_weight` f + yᵀc.
    pub fn hessian(&mut self, w: &[f64], objective_weight: f64, y: &[f64], values: &mut Vec<f64>) {
        self.set_point(w);
        self.by_constraint.fill(0.0);
        for ((&j, y), scale) in self.rows.iter().zip(y).zip(&self.row_scales) {
            self.by_constraint[j as usize] = y * scale;
        }
        values.resize(self.data.hessian.len(), 0.0);
        self.problem.hessian(
            &self.x,
            objective_weight * self.objective_scale,
            &self.by_constraint,
            values,
        );
        compact(values, self.hessian_sources.as_deref());
    }

    /// target += factor · J step.
    pub fn add_jacobian_product(
        &self,
        jacobian: &[f64],
        factor: f64,
        step: &[f64],
        target: &mut [f64],
    ) {
        for (&(row, column), value) in self.jacobian.iter().zip(jacobian) {
            target[row as usize] += factor * value * step[column as usize];
        }
        self.slacks()
            .for_each(|(row, slack)| target[row] -= factor * step[slack]);
    }

    /// target += Jᵀ y.
    pub fn add_transposed_product(&self, jacobian: &[f64], y: &[f64], target: &mut [f64]) {
        for (&(row, column), value) in self.jacobian.iter().zip(jacobian) {
            target[column as usize] += value * y[row as usize];
        }
        self.slacks()
            .for_each(|(row, slack)| target[slack] -= y[row]);
    }

    /// target += factor · H step.
    pub fn add_hessian_product(
        &self,
        hessian: &[f64],
        factor: f64,
        step: &[f64],
        target: &mut [f64],
    ) {
        for (&(i, j), value) in self.hessian.iter().zip(hessian) {
            let (i, j, value) = (i as usize, j as usize, factor * value);
            target[i] += value * step[j];
            if i != j {
                target[j] += value * step[i];
            }
        }
    }

    pub fn row_is_linear(&self, row: usize) -> bool {
        self.data.is_linear_program() || self.problem.constraint_is_linear(self.rows[row] as usize)
    }

    /// The user's x, y and z. A fixed variable's z is what makes its row of ∇L vanish.
    pub fn user_solution(&mut self, w: &[f64], y: &[f64], z: &[f64]) -> [Vec<f64>; 3] {
        self.set_point(w);
        let data = self.data;
        let (mut user_y, mut user_z) = (vec![0.0; data.m], vec![0.0; data.n]);
        for ((&j, y), scale) in self.rows.iter().zip(y).zip(&self.row_scales) {
            user_y[j as usize] = y * scale / self.objective_scale;
        }
        if self.variables.len() < data.n {
            let mut jacobian = vec![0.0; data.jacobian.len()];
            self.problem.gradient(&self.x, &mut user_z);
            self.problem.jacobian(&self.x, &mut jacobian);
            for (&(j, i), value) in data.jacobian.iter().zip(jacobian) {
                user_z[i] += value * user_y[j];
            }
            self.variables
                .iter()
                .for_each(|&i| user_z[i as usize] = 0.0);
        }
        for (bound, z) in self.bounds.iter().zip(z) {
            if let Some(&i) = self.variables.get(bound.index as usize) {
                user_z[i as usize] += bound.sign * z / self.objective_scale;
            }
        }
        [self.x.clone(), user_y, user_z]
    }
}

/// The indices that pass, and the place of each index among them.
fn select(count: usize, keep: impl Fn(usize) -> bool) -> (Vec<u32>, Vec<u32>) {
    let (mut kept, mut places) = (Vec::with_capacity(count), vec![ABSENT; count]);
    for index in (0..count).filter(|&index| keep(index)) {
        places[index] = kept.len() as u32;
        kept.push(index as u32);
    }
    (kept, places)
}

fn restrict(
    pattern: &[(usize, usize)],
    rows: &[u32],
    columns: &[u32],
) -> (Vec<(u32, u32)>, Option<Vec<u32>>) {
    let is_kept =
        |&(row, column): &(usize, usize)| rows[row] != ABSENT && columns[column] != ABSENT;
    let mut kept = Vec::with_capacity(pattern.len());
    kept.extend(
        pattern
            .iter()
            .filter(|entry| is_kept(entry))
            .map(|&(row, column)| (rows[row], columns[column])),
    );
    let sources = (kept.len() < pattern.len())
        .then(|| select(pattern.len(), |entry| is_kept(&pattern[entry])).0);
    (kept, sources)
}

/// Sources rise, so the kept values can move forward in place.
fn compact(values: &mut Vec<f64>, sources: Option<&[u32]>) {
    if let Some(sources) = sources {
        for (place, &source) in sources.iter().enumerate() {
            values[place] = values[source as usize];
        }
        values.truncate(sources.len());
    }
}
