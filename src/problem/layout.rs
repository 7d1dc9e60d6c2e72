//! The shape that barrier methods give a problem: minimise f(w) subject to c(w) = 0 and bounds on w.
//!
//! w holds the variables that are not fixed, then a slack for each inequality. The objective, each
//! row and each variable are scaled. Rows without bounds are left out, as are constant rows that
//! hold. Elastic rows have two more slacks each, p ≥ 0 and q ≤ 0, and the objective then gains
//! ρ Σ (p − q). A layout borrows nothing, so it can outlive one solve and serve the next.

use super::{Factors, Problem, Structure};

const ABSENT: u32 = u32::MAX;
/// A row without variables is left out if it holds to this.
const CONSTANT_ROW_TOLERANCE: f64 = 1e-9;

/// One finite bound, whose bound slack sign · (w[index] − value) must stay positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bound {
    pub index: u32,
    /// 0 if the variable has another bound. Else how hard a barrier method must pull it toward
    /// this one, to keep it finite: 1 at first.
    pub damping_weight: f32,
    pub sign: f64,
    pub value: f64,
}

impl Bound {
    #[inline]
    pub fn is_alone(&self) -> bool {
        self.damping_weight > 0.0
    }

    /// How much a step changes the bound slack.
    #[inline]
    pub fn change(&self, step: &[f64]) -> f64 {
        self.sign * step[self.index as usize]
    }
}

#[derive(Default)]
pub(crate) struct Layout {
    /// The user's index of each variable of w that is no slack.
    pub variables: Vec<u32>,
    /// The user's index of each row.
    pub rows: Vec<u32>,
    /// The row of each slack: those of the inequalities, then two for each row if they are elastic.
    pub slack_rows: Vec<u32>,
    inequalities: usize,
    /// ρ, which is 0 while the rows are rigid.
    pub penalty: f64,
    /// What multiplies ρ in each elastic row.
    pub stiffness: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub bounds: Vec<Bound>,
    /// The patterns, without the −1 of each slack.
    pub jacobian: Vec<(u32, u32)>,
    pub hessian: Vec<(u32, u32)>,
    pub objective_scale: f64,
    pub row_scales: Vec<f64>,
    /// The user's variable is this times w. Each is a power of two, so bounds stay exact.
    pub variable_scales: Vec<f64>,
    /// False if all scales are known to be 1.
    pub is_scaled: bool,
    /// The user's variables at the last evaluation.
    pub x: Vec<f64>,
    /// The right side of each equality, and the widening of each inequality.
    pub(super) targets: Vec<f64>,
    /// Which of the user's entries are kept, unless all are.
    pub(super) jacobian_sources: Option<Vec<u32>>,
    pub(super) hessian_sources: Option<Vec<u32>>,
    /// Buffers for what the user's functions take and give.
    pub by_variable: Vec<f64>,
    pub by_constraint: Vec<f64>,
    /// The place of each of the user's variables and rows, and whether a row has a free variable.
    variable_places: Vec<u32>,
    row_places: Vec<u32>,
    varies: Vec<bool>,
    entry_counts: [usize; 2],
}

impl Layout {
    /// Lays out a problem, unscaled, in place of the last one, which had the same sizes and
    /// patterns or was none. True if other variables or rows now take part.
    pub fn update(&mut self, problem: &mut dyn Problem, data: &Structure) -> bool {
        let is_free = |i: usize| data.x_lower[i] < data.x_upper[i];
        let new_variables = select(
            data.n,
            is_free,
            &mut self.variables,
            &mut self.variable_places,
        );
        let inside = |i: usize| data.start[i].clamp(data.x_lower[i], data.x_upper[i]);
        refill(&mut self.x, (0..data.n).map(inside));
        self.by_variable.resize(data.n, 0.0);
        self.entry_counts = [data.jacobian.len(), data.hessian.len()];
        let is_new = self.select_rows(problem, data) | new_variables;
        if is_new {
            let (rows, columns) = (&self.row_places, &self.variable_places);
            (self.jacobian, self.jacobian_sources) = restrict(&data.jacobian, rows, columns);
            (self.hessian, self.hessian_sources) = restrict(&data.hessian, columns, columns);
        }
        let target = |j: u32| {
            let (lower, upper) = (data.c_lower[j as usize], data.c_upper[j as usize]);
            (lower == upper).then_some(lower)
        };
        let targets = self.rows.iter().map(|&j| target(j));
        let inequalities = (0..).zip(targets.clone()).filter(|(_, at)| at.is_none());
        refill(&mut self.slack_rows, inequalities.map(|(row, _)| row));
        (self.inequalities, self.penalty) = (self.slack_rows.len(), 0.0);
        self.stiffness.clear();
        refill(&mut self.targets, targets.map(Option::unwrap_or_default));
        self.set_unit_scales(data);
        is_new
    }

    fn select_rows(&mut self, problem: &mut dyn Problem, data: &Structure) -> bool {
        refill(&mut self.varies, std::iter::repeat_n(false, data.m));
        for &(j, i) in &data.jacobian {
            self.varies[j] |= self.variable_places[i] != ABSENT;
        }
        self.by_constraint.resize(data.m, 0.0);
        if self.varies.contains(&false) {
            problem.constraints(&self.x, &mut self.by_constraint);
        }
        let matters = |j: usize| {
            let (lower, upper) = (data.c_lower[j], data.c_upper[j]);
            let allowed = lower - CONSTANT_ROW_TOLERANCE..=upper + CONSTANT_ROW_TOLERANCE;
            let always_holds = !self.varies[j] && allowed.contains(&self.by_constraint[j]);
            (lower.is_finite() || upper.is_finite()) && !always_holds
        };
        select(data.m, matters, &mut self.rows, &mut self.row_places)
    }

    /// The length of w.
    pub fn size(&self) -> usize {
        self.variables.len() + self.slack_rows.len()
    }

    /// How many Jacobian and Hessian entries the user's functions write, before some are left out.
    pub fn jacobian_capacity(&self) -> usize {
        self.entry_counts[0]
    }

    pub fn hessian_capacity(&self) -> usize {
        self.entry_counts[1]
    }

    /// Each slack's row and its place in w.
    pub fn slacks(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.slack_rows
            .iter()
            .map(|&row| row as usize)
            .zip(self.variables.len()..)
    }

    /// The same, without the elastic ones.
    pub fn inequality_slacks(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.slacks().take(self.inequalities)
    }

    pub fn is_elastic(&self) -> bool {
        self.penalty > 0.0
    }

    /// The place in w of the first row's p, which its q and the other rows' pairs follow.
    pub fn first_elastic(&self) -> usize {
        self.variables.len() + self.inequalities
    }

    /// Makes the rows elastic, or with 0 and no stiffness rigid. All other entries and bounds keep their places.
    pub fn set_elasticity(&mut self, data: &Structure, penalty: f64, stiffness: Vec<f64>) {
        let first = self.first_elastic() as u32;
        (self.penalty, self.stiffness) = (penalty, stiffness);
        self.slack_rows.truncate(self.inequalities);
        self.bounds.retain(|bound| bound.index < first);
        for row in 0..self.stiffness.len() as u32 {
            self.slack_rows.extend([row, row]);
            self.bounds
                .extend([(0, 1.0), (1, -1.0)].map(|(side, sign)| Bound {
                    index: first + 2 * row + side,
                    damping_weight: 1.0,
                    sign,
                    value: 0.0,
                }));
        }
        self.scale_bounds(data);
    }

    /// The stiffness, p and q of each elastic row.
    pub fn pairs<'a>(&'a self, w: &'a [f64]) -> impl Iterator<Item = (f64, [f64; 2])> + 'a {
        let pairs = w[self.first_elastic()..].as_chunks().0;
        self.stiffness.iter().copied().zip(pairs.iter().copied())
    }

    /// ρ Σ stiffness · (p − q).
    pub fn penalty_term(&self, w: &[f64]) -> f64 {
        self.penalty
            * self
                .pairs(w)
                .map(|(stiffness, [p, q])| stiffness * (p - q))
                .sum::<f64>()
    }

    /// Writes the elastic slacks' entries of the objective's gradient.
    pub fn slack_slopes(&self, gradient: &mut [f64]) {
        let pairs = gradient.get_mut(self.first_elastic()..).unwrap_or_default();
        for (pair, stiffness) in pairs.as_chunks_mut().0.iter_mut().zip(&self.stiffness) {
            *pair = [1.0, -1.0].map(|sign| sign * self.penalty * stiffness);
        }
    }

    /// The right side of an equality or the widening of an inequality, in the layout's scaling.
    pub fn target(&self, row: usize) -> f64 {
        self.targets[row] * self.row_scales[row]
    }

    /// The user's cⱼ(x), from the row's value here without its slack.
    pub fn user_value(&self, row: usize, value: f64) -> f64 {
        value / self.row_scales[row] + self.targets[row]
    }

    /// Moves both bounds of an inequality by this much from where the user put them.
    pub fn widen(&mut self, row: usize, shift: f64) {
        self.targets[row] = shift / self.row_scales[row];
    }

    pub fn remove_widening(&mut self) {
        for &row in &self.slack_rows[..self.inequalities] {
            self.targets[row as usize] = 0.0;
        }
    }

    /// What takes an entry of w from the user's units to the layout's.
    pub fn scale_of_entry(&self, index: usize) -> f64 {
        match index.checked_sub(self.variables.len()) {
            None => 1.0 / self.variable_scales[index],
            Some(slack) => self.row_scales[self.slack_rows[slack] as usize],
        }
    }

    pub fn rescale(&mut self, data: &Structure, factors: &Factors) {
        self.objective_scale *= factors.objective;
        self.penalty *= factors.objective;
        (self.stiffness.iter_mut().zip(&factors.rows))
            .for_each(|(stiffness, factor)| *stiffness /= factor);
        let rows = self.row_scales.iter_mut().zip(&factors.rows);
        let variables = self.variable_scales.iter_mut().zip(&factors.variables);
        rows.chain(variables)
            .for_each(|(scale, factor)| *scale *= factor);
        self.is_scaled = true;
        self.scale_bounds(data);
        for bound in &mut self.bounds {
            let side = if bound.sign > 0.0 {
                &self.lower
            } else {
                &self.upper
            };
            bound.value = side[bound.index as usize];
        }
    }

    /// Whether anything is not in the user's units.
    pub fn has_scales(&self) -> bool {
        let scales = self.row_scales.iter().chain(&self.variable_scales);
        scales
            .chain([&self.objective_scale])
            .any(|&scale| scale != 1.0)
    }

    pub fn remove_scaling(&mut self, data: &Structure) {
        if self.is_scaled {
            self.set_unit_scales(data);
        }
    }

    fn set_unit_scales(&mut self, data: &Structure) {
        (self.objective_scale, self.is_scaled) = (1.0, false);
        refill(&mut self.row_scales, self.rows.iter().map(|_| 1.0));
        refill(
            &mut self.variable_scales,
            self.variables.iter().map(|_| 1.0),
        );
        self.place_bounds(data);
    }

    pub(super) fn scale_jacobian(&self, jacobian: &mut [f64]) {
        if self.is_scaled {
            for (value, &(row, column)) in jacobian.iter_mut().zip(&self.jacobian) {
                *value *= self.row_scales[row as usize] * self.variable_scales[column as usize];
            }
        }
    }

    pub(super) fn scale_hessian(&self, hessian: &mut [f64]) {
        if self.is_scaled && self.variable_scales.iter().any(|&scale| scale != 1.0) {
            for (value, &(i, k)) in hessian.iter_mut().zip(&self.hessian) {
                *value *= self.variable_scales[i as usize] * self.variable_scales[k as usize];
            }
        }
    }

    fn scale_bounds(&mut self, data: &Structure) {
        let variables = self
            .variables
            .iter()
            .zip(&self.variable_scales)
            .map(|(&i, scale)| {
                (
                    data.x_lower[i as usize] / scale,
                    data.x_upper[i as usize] / scale,
                )
            });
        let (inequalities, pairs) = self.slack_rows.split_at(self.inequalities);
        let elastic = [(0.0, f64::INFINITY), (f64::NEG_INFINITY, 0.0)];
        let slacks = inequalities.iter().map(|&row| {
            let (j, scale) = (
                self.rows[row as usize] as usize,
                self.row_scales[row as usize],
            );
            (scale * data.c_lower[j], scale * data.c_upper[j])
        });
        let pairs = (variables.chain(slacks)).chain(elastic.into_iter().cycle().take(pairs.len()));
        refill(&mut self.lower, pairs.clone().map(|pair| pair.0));
        refill(&mut self.upper, pairs.map(|pair| pair.1));
    }

    fn place_bounds(&mut self, data: &Structure) {
        self.scale_bounds(data);
        self.bounds.clear();
        for (index, (&lower, &upper)) in (0..).zip(self.lower.iter().zip(&self.upper)) {
            let damping_weight = f32::from(lower.is_finite() != upper.is_finite());
            let sides = [(1.0, lower), (-1.0, upper)]
                .into_iter()
                .filter(|(_, value)| value.is_finite());
            self.bounds.extend(sides.map(|(sign, value)| Bound {
                index,
                damping_weight,
                sign,
                value,
            }));
        }
    }

    /// Copies w into the user's variables.
    pub fn set_point(&mut self, w: &[f64]) {
        for ((&i, value), scale) in self.variables.iter().zip(w).zip(&self.variable_scales) {
            self.x[i as usize] = value * scale;
        }
    }

    /// Leaves the user's x, and y and z times `sign`, in `x`, `by_constraint` and `by_variable`.
    pub fn show(&mut self, w: &[f64], y: &[f64], z: &[f64], sign: f64) {
        self.set_point(w);
        let [mut user_y, mut user_z] =
            [&mut self.by_constraint, &mut self.by_variable].map(std::mem::take);
        self.user_multipliers(y, z, &mut user_y, &mut user_z);
        (user_y.iter_mut().chain(&mut user_z)).for_each(|value| *value = sign * *value + 0.0);
        (self.by_constraint, self.by_variable) = (user_y, user_z);
    }

    /// Writes the user's multipliers of the rows and of the variables that are not fixed.
    pub fn user_multipliers(&self, y: &[f64], z: &[f64], user_y: &mut [f64], user_z: &mut [f64]) {
        user_y.fill(0.0);
        user_z.fill(0.0);
        for ((&j, y), scale) in self.rows.iter().zip(y).zip(&self.row_scales) {
            user_y[j as usize] = y * scale / self.objective_scale;
        }
        for (bound, z) in self.bounds.iter().zip(z) {
            if let Some(&i) = self.variables.get(bound.index as usize) {
                let scale = self.objective_scale * self.variable_scales[bound.index as usize];
                user_z[i as usize] += bound.sign * z / scale;
            }
        }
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

    /// target += |J| |sizes|, over the variables that are no slacks.
    pub fn add_term_sizes(&self, jacobian: &[f64], sizes: &[f64], target: &mut [f64]) {
        for (&(row, column), value) in self.jacobian.iter().zip(jacobian) {
            target[row as usize] += (value * sizes[column as usize]).abs();
        }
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
}

fn refill<T>(target: &mut Vec<T>, values: impl Iterator<Item = T>) {
    target.clear();
    target.extend(values);
}

/// Lists the indices that pass, and the place of each index among them. True if that changes them.
fn select(
    count: usize,
    keep: impl Fn(usize) -> bool,
    kept: &mut Vec<u32>,
    places: &mut Vec<u32>,
) -> bool {
    let mut has_changed = places.len() != count;
    places.resize(count, ABSENT);
    kept.clear();
    kept.reserve(count);
    for (index, place) in places.iter_mut().enumerate() {
        let is_kept = keep(index);
        has_changed |= is_kept != (*place != ABSENT);
        *place = if is_kept { kept.len() as u32 } else { ABSENT };
        kept.extend(is_kept.then_some(index as u32));
    }
    has_changed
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
    let sources = (kept.len() < pattern.len()).then(|| {
        let entries = (0..).zip(pattern).filter(|(_, entry)| is_kept(entry));
        entries.map(|(source, _)| source).collect()
    });
    (kept, sources)
}
