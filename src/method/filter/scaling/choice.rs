//! Chooses the scales of variables, rows and objective, at the start and as the point moves.
//!
//! A modeller's units are knowledge that no estimate has, so a scale changes only when its
//! quantity is far from 1. Later factors are powers of two, which round nothing.

use super::super::iterate::{Iterate, Point};
use super::Sizes;
use crate::linalg::vector::{irregular, larger, power_of_two};
use crate::method::proposal::LARGEST_GRADIENT;
use crate::problem::{Factors, Layout, StandardForm};

/// A function keeps its scale while its size is within this factor of 1, and its gradient within
/// this factor of g_max.
const TOLERATED: f64 = 100.0;
/// The variables keep theirs while all are within the first factor of 1: scaling them costs
/// well-posed models iterations. Else each one beyond the second is brought within the third.
const LENIENT: f64 = 1e4;
const STRICT: f64 = 16.0;
const WANTED: f64 = 4.0;
/// After this many iterations, the units are no longer given the benefit of the doubt.
const STRUGGLE: usize = 30;
/// The scales are reviewed once in this many iterations.
const PERIOD: usize = 5;
/// A look at the functions this share of each size away tells whether they are small, or only
/// happen to be so at this point.
const LOOK: f64 = 0.1;
/// A value of either sign that is below this share of some row's terms is most likely a zero with
/// the rounding error of an earlier solve.
const RESIDUE: f64 = 1e-10;
/// No scale leaves this range, so that its square stays finite.
const RANGE: f64 = 1e100;

pub(crate) struct Scaling {
    pub is_on: bool,
    /// Whether the variables' units are suspect however near to 1 they are.
    is_strict: bool,
    next_review: usize,
    pub factors: Factors,
    variable_sizes: Vec<f64>,
    row_sizes: Vec<f64>,
    objective_size: f64,
}

impl Scaling {
    pub fn new(layout: &Layout) -> Self {
        Self {
            is_on: false,
            is_strict: false,
            next_review: 0,
            factors: Factors::ones(layout),
            variable_sizes: Vec::with_capacity(layout.variables.len()),
            row_sizes: vec![0.0; layout.rows.len()],
            objective_size: 0.0,
        }
    }

    pub fn begin(&mut self, is_on: bool, is_strict: bool, number: usize) {
        (self.is_on, self.is_strict, self.next_review) = (is_on, is_strict, number + PERIOD);
    }

    pub fn is_due(&self, number: usize) -> bool {
        number >= self.next_review
    }

    /// Sets the variables' first factors. One that starts at 0 is taken to be of one unit.
    pub fn choose_for_variables(&mut self, form: &StandardForm<'_>, sizes: &Sizes, point: &Point) {
        self.measure_first(form, sizes, point);
        self.factors.fill(1.0);
        self.fit_variables(form, point, &[]);
    }

    /// Sets the functions' first factors, which for most problems are those of section 3.8.
    /// `is_given` tells the rows, and with `None` the objective, that the user has scaled.
    pub fn choose_for_functions(
        &mut self,
        form: &mut StandardForm<'_>,
        sizes: &Sizes,
        iterate: &mut Iterate,
        is_given: impl Fn(&StandardForm<'_>, Option<usize>) -> bool,
    ) {
        self.measure_first(form, sizes, &iterate.point);
        self.factors.fill(1.0);
        self.find_steepness(form, &iterate.point, |_| 1.0);
        let factor = |steepness: f64, is_given: bool| {
            if is_given {
                shrinking(steepness)
            } else {
                (LARGEST_GRADIENT / steepness).clamp(1.0 / RANGE, 1.0)
            }
        };
        self.factors.objective = factor(self.factors.objective, is_given(form, None));
        for (row, steepness) in self.factors.rows.iter_mut().enumerate() {
            *steepness = factor(*steepness, is_given(form, Some(row)));
        }
        self.enlarge_small_functions(form, iterate);
    }

    /// Sets all factors for the present point. False if they are all 1.
    pub fn review(
        &mut self,
        form: &mut StandardForm<'_>,
        sizes: &Sizes,
        iterate: &mut Iterate,
        hessian: &[f64],
    ) -> bool {
        self.next_review = iterate.number + PERIOD;
        if !self.is_on {
            return false;
        }
        self.is_strict |= iterate.number >= STRUGGLE;
        let point = &iterate.point;
        sizes.write(form, point, &mut self.variable_sizes);
        self.measure(form, point, hessian);
        self.fit_variables(form, point, hessian);
        // A slope that grows without limit toward a zero of its variable does not count.
        self.find_steepness(form, point, |k| point.w[k].abs());
        for steepness in self.factors.functions() {
            *steepness = shrinking(*steepness);
        }
        self.enlarge_small_functions(form, iterate);
        if form.is_elastic() {
            // The objective is small on purpose.
            self.factors.objective = self.factors.objective.min(1.0);
        }
        self.factors.limit(form, RANGE);
        !self.factors.are_ones()
    }

    fn measure_first(&mut self, form: &StandardForm<'_>, sizes: &Sizes, point: &Point) {
        sizes.write(form, point, &mut self.variable_sizes);
        for (k, size) in self.variable_sizes.iter_mut().enumerate() {
            if form.data.start[form.variables[k] as usize] == 0.0 {
                *size = size.max((form.upper[k] - form.lower[k]).min(1.0));
            }
        }
        self.measure(form, point, &[]);
    }

    /// A function's size is its value and its change when each variable moves by its own size.
    fn measure(&mut self, layout: &Layout, point: &Point, hessian: &[f64]) {
        let sizes = &self.variable_sizes;
        let slopes = point
            .gradient
            .iter()
            .zip(sizes)
            .map(|(g, size)| g.abs() * size);
        let curvatures = (layout.hessian.iter().zip(hessian))
            .map(|(&(i, k), value)| value.abs() * sizes[i as usize] * sizes[k as usize]);
        let slope: f64 = slopes.sum();
        // Without a slope there is no objective to scale, and the curvature is the rows'.
        self.objective_size = if slope > 0.0 {
            point.objective.abs() + slope + curvatures.sum::<f64>()
        } else {
            0.0
        };
        for (row, size) in self.row_sizes.iter_mut().enumerate() {
            *size = point.c[row].abs() + layout.target(row).abs();
        }
        for (row, slack) in layout.inequality_slacks() {
            // An inequality whose terms vanish is not small if its bound is not.
            let nearer = layout.lower[slack].abs().min(layout.upper[slack].abs());
            self.row_sizes[row] += point.w[slack].abs().max(nearer);
        }
        layout.add_term_sizes(&point.jacobian, sizes, &mut self.row_sizes);
    }

    /// A variable is large if its value is. It is small only if so small a change also rivals the
    /// other terms of some function.
    fn fit_variables(&mut self, layout: &Layout, point: &Point, hessian: &[f64]) {
        let reaches = &mut self.factors.variables;
        for (k, reach) in reaches.iter_mut().enumerate() {
            *reach = (layout.upper[k] - layout.lower[k])
                .min(self.objective_size / point.gradient[k].abs());
        }
        for (&(row, column), value) in layout.jacobian.iter().zip(&point.jacobian) {
            let reach = &mut reaches[column as usize];
            if *reach * value.abs() > self.row_sizes[row as usize] {
                *reach = self.row_sizes[row as usize] / value.abs();
            }
        }
        for (&(i, k), value) in layout.hessian.iter().zip(hessian) {
            if i == k && self.objective_size > 0.0 {
                let reach = &mut reaches[i as usize];
                *reach = reach.min((self.objective_size / value.abs()).sqrt());
            }
        }
        for (&(row, column), value) in layout.jacobian.iter().zip(&point.jacobian) {
            let (k, term) = (
                column as usize,
                value.abs() * self.variable_sizes[column as usize],
            );
            let has_free_sign = layout.lower[k] < 0.0 && layout.upper[k] > 0.0;
            if has_free_sign && term > 0.0 && term < RESIDUE * self.row_sizes[row as usize] {
                reaches[k] = 1.0;
            }
        }
        let misfit = |(reach, &size): (&f64, &f64)| {
            if size > 1.0 {
                size
            } else {
                reach.max(size).min(1.0)
            }
        };
        let is_outside = |size: f64, limit: f64| !(1.0 / limit..=limit).contains(&size);
        let sizes = &self.variable_sizes;
        // Where one variable is far off, the modeller has not chosen the others' units with care.
        let is_careless = reaches
            .iter()
            .zip(sizes)
            .map(misfit)
            .any(|size| is_outside(size, LENIENT));
        let limit = if self.is_strict || is_careless {
            STRICT
        } else {
            LENIENT
        };
        for (factor, size) in reaches.iter_mut().zip(sizes) {
            let size = misfit((factor, size));
            *factor = if is_outside(size, limit) {
                power_of_two(size / size.clamp(1.0 / WANTED, WANTED))
            } else {
                1.0
            };
        }
    }

    /// Leaves in each function's factor its largest derivative by a newly scaled variable, of which
    /// at most `most(k)` present units count.
    fn find_steepness(&mut self, layout: &Layout, point: &Point, most: impl Fn(usize) -> f64) {
        let Factors {
            objective,
            rows,
            variables,
        } = &mut self.factors;
        let steepness = |k: usize, value: f64| value.abs() * variables[k].min(most(k));
        *objective =
            (0..variables.len()).fold(0.0, |all, k| larger(all, steepness(k, point.gradient[k])));
        rows.fill(0.0);
        for (&(row, column), &value) in layout.jacobian.iter().zip(&point.jacobian) {
            rows[row as usize] = larger(rows[row as usize], steepness(column as usize, value));
        }
    }

    /// Evaluates the rows into `iterate.trial` a little way off, and returns the objective there.
    fn look_aside(
        &self,
        form: &mut StandardForm<'_>,
        Iterate { point, trial, .. }: &mut Iterate,
    ) -> f64 {
        trial.w.copy_from_slice(&point.w);
        for (k, size) in self.variable_sizes.iter().enumerate() {
            let [below, above] =
                [form.lower[k], form.upper[k]].map(|bound| (bound - point.w[k]) / 2.0);
            trial.w[k] += (LOOK * size).copysign(irregular(k)).clamp(below, above);
        }
        form.values(&trial.w, &mut trial.c)
    }

    /// Whether the objective is more than a constant.
    pub fn has_objective(
        &mut self,
        form: &mut StandardForm<'_>,
        sizes: &Sizes,
        iterate: &mut Iterate,
    ) -> bool {
        iterate.point.gradient.iter().any(|&slope| slope != 0.0) || {
            sizes.write(form, &iterate.point, &mut self.variable_sizes);
            self.look_aside(form, iterate) != iterate.point.objective
        }
    }

    fn enlarge_small_functions(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate) {
        let is_small = |size: &f64| *size > 0.0 && *size < 1.0 / TOLERATED;
        if !(is_small(&self.objective_size) || self.row_sizes.iter().any(is_small)) {
            return;
        }
        let objective = self.look_aside(form, iterate);
        let Iterate { point, trial, .. } = iterate;
        let enlarge = |factor: &mut f64, size: f64, change: f64| {
            let seen = size.max(change.abs() / LOOK);
            if is_small(&size) && is_small(&seen) {
                *factor = power_of_two(1.0 / seen);
            }
        };
        enlarge(
            &mut self.factors.objective,
            self.objective_size,
            objective - point.objective,
        );
        for (row, factor) in self.factors.rows.iter_mut().enumerate() {
            enlarge(factor, self.row_sizes[row], trial.c[row] - point.c[row]);
        }
    }
}

/// The factor of a function that has a scale already.
fn shrinking(steepness: f64) -> f64 {
    if steepness > TOLERATED * LARGEST_GRADIENT {
        power_of_two(LARGEST_GRADIENT / steepness)
    } else {
        1.0
    }
}
