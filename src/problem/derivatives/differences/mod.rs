//! First derivatives from differences of values, each with a bound on its error.
//!
//! This file chooses the formula. `columns` applies it with a step for each variable, and `rows`
//! finds the noise of each function.

mod columns;
mod noise;
mod rows;
mod sampler;
mod stencil;

use super::colouring::Columns;
use super::differencing::Differencing;
use super::memo::Memo;
use super::steps::Steps;
use crate::problem::{Problem, Structure};
use rows::Row;
use sampler::Sampler;

/// After a relative move of this length the iterates are far from their end, and forward
/// differences will do.
const LONG_MOVE: f64 = 1e-3;
/// Within this relative distance of a central difference, its curvature corrects a forward one.
const NEAR: f64 = 1e-2;
/// A slope is resolved if it is this many times its error.
const RESOLVED: f64 = 100.0;

/// The number of each is its points for one variable.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Formula {
    Forward = 1,
    Central = 2,
    FourthOrder = 4,
}

/// What is known of one function's dependence on one variable.
#[derive(Clone, Copy, Default)]
struct Entry {
    slope: f64,
    error: f64,
    /// The second derivative at the latest central difference, or 0.
    second: f64,
    /// The magnitude of the third, where the latest formula could measure it.
    third: Option<f64>,
}

/// The derivatives of the objective, of constraints, or of both.
pub(super) struct Differences {
    sampler: Sampler,
    steps: Steps,
    given: Differencing,
    columns: Columns,
    groups: Vec<Vec<u32>>,
    /// In the order of `columns`.
    entries: Vec<Entry>,
    /// For each place of the Jacobian that is differenced, its entry. Of repeated places one has
    /// it, and the others are 0, as those of fixed variables are.
    places: Vec<(usize, Option<usize>)>,
    rows: Vec<Row>,
    /// The latest point, and that of the latest central difference. Empty before the first.
    x: Vec<f64>,
    anchor: Vec<f64>,
    /// The relative length of the move to `x`.
    last_move: f64,
    /// Whether the values are too rough for forward differences, so that noise must be measured.
    is_noisy: bool,
    /// The least formula since a stall.
    floor: Formula,
    /// The slopes, their errors and the rows' noise: at the point that was last asked for, and at
    /// earlier ones.
    result: Vec<f64>,
    memo: Memo,
}

impl Differences {
    /// `lacks` tells for each constraint whether it is differenced, and is empty if none is.
    pub fn new(data: &Structure, given: &Differencing, objective: bool, lacks: &[bool]) -> Self {
        let (steps, first_row) = (Steps::trusting_the_start(data), usize::from(objective));
        let sampler = Sampler::new(data.n, objective, lacks.len());
        let pattern = data.jacobian.iter().enumerate();
        let pattern = pattern.filter(|&(_, &(row, _))| lacks.get(row) == Some(&true));
        let pattern = pattern.map(|(place, &(row, i))| (place, i as u32, (first_row + row) as u32));
        let all = (0..(first_row * data.n) as u32).map(|i| (i, 0));
        let all = all.chain(pattern.clone().map(|(_, i, row)| (i, row)));
        let free = all.filter(|&(i, _)| steps.is_free(i as usize));
        let columns = Columns::new(data.n, free.collect());
        let mut is_placed = vec![false; columns.entry_count()];
        let place = |(place, i, row)| {
            let entry = columns.find(i, row);
            (
                place,
                entry.filter(|&k| !std::mem::replace(&mut is_placed[k], true)),
            )
        };
        let mut rows = vec![Row::default(); sampler.row_count()];
        for column in 0..data.n as u32 {
            (columns.rows(column).iter()).for_each(|&row| rows[row as usize].is_used = true);
        }
        Self {
            places: pattern.map(place).collect(),
            groups: columns.groups(rows.len()),
            entries: vec![Entry::default(); columns.entry_count()],
            result: vec![0.0; 2 * columns.entry_count() + rows.len()],
            is_noisy: given.noise.is_some() || given.step(0, 0.0).is_some(),
            given: given.clone(),
            x: Vec::new(),
            anchor: Vec::new(),
            last_move: f64::INFINITY,
            floor: Formula::Forward,
            memo: Memo::default(),
            sampler,
            steps,
            columns,
            rows,
        }
    }

    pub fn has_objective(&self) -> bool {
        self.sampler.has_objective
    }

    pub fn has_constraints(&self) -> bool {
        self.sampler.constraint_count > 0
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// The points of a forward difference.
    pub fn colours(&self) -> usize {
        self.groups.len()
    }

    /// Makes an earlier result at x the present one, if there is one.
    pub fn recall(&mut self, x: &[f64]) -> bool {
        let kept = self.memo.get(x);
        kept.map(|kept| self.result.copy_from_slice(kept)).is_some()
    }

    /// `centre` holds the rows' values at x.
    pub fn evaluate(&mut self, problem: &mut dyn Problem, x: &[f64], centre: Vec<f64>) {
        let is_first = self.x.is_empty();
        let mut pairs = self.rows.iter().zip(&centre);
        if pairs.any(|(row, value)| row.is_used && !value.is_finite()) {
            // Such a point is no iterate, and must leave no trace.
            return self.result.fill(f64::NAN);
        }
        (self.rows.iter_mut().zip(centre)).for_each(|(row, value)| row.value = value);
        self.last_move = self.distance(&self.x, x);
        x.clone_into(&mut self.x);
        self.differentiate(problem);
        while is_first && self.enlarge_unseen_variables() {
            self.rows.iter_mut().for_each(Row::begin_again);
            self.differentiate(problem);
        }
        let slopes = self.entries.iter().map(|entry| entry.slope);
        let errors = self.entries.iter().map(|entry| entry.error);
        let noise = self.rows.iter().map(|row| row.noise);
        self.result.clear();
        self.result.extend(slopes.chain(errors).chain(noise));
        self.memo.keep(x, &self.result);
    }

    fn differentiate(&mut self, problem: &mut dyn Problem) {
        let mut must_measure = self.is_noisy || self.floor > Formula::Forward;
        if !must_measure {
            self.rows.iter_mut().for_each(Row::drop_stale_measure);
        }
        self.size_rows();
        let is_anchored = self.distance(&self.anchor, &self.x) <= NEAR;
        if !must_measure && (is_anchored || self.last_move > LONG_MOVE) {
            self.apply(problem, Formula::Forward);
            must_measure = !self.are_slopes_credible(problem);
            if !must_measure && (is_anchored || self.is_objective_resolved()) {
                return;
            }
            if must_measure {
                self.entries.fill(Entry::default());
                self.rows.iter_mut().for_each(Row::forget);
                self.size_rows();
            }
        }
        let measures = must_measure && self.rows.iter().any(Row::needs_measuring);
        if measures {
            self.measure_noise(problem);
        }
        let formula = match self.floor {
            Formula::Forward => Formula::Central,
            finer => finer,
        };
        self.apply(problem, formula);
        self.anchor.clone_from(&self.x);
        if measures {
            self.rows.iter_mut().for_each(Row::date_measure);
            self.is_noisy |= self.floor == Formula::Forward && self.rows.iter().any(Row::is_rough);
        }
    }

    /// Where all its slopes are within their errors, forward differences cannot tell a minimum.
    fn is_objective_resolved(&self) -> bool {
        let is_resolved =
            |(row, entry): (usize, &Entry)| row == 0 && entry.slope.abs() > RESOLVED * entry.error;
        !self.has_objective()
            || self.rows[0].is_constant()
            || (0..self.x.len()).any(|i| self.column(i).any(is_resolved))
    }

    /// The largest change of a variable beside its size. Infinite if there is no point to start from.
    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        if from.is_empty() {
            return f64::INFINITY;
        }
        let change = |i: usize| (to[i] - from[i]).abs() / self.steps.size(i, to[i]);
        (0..to.len()).map(change).fold(0.0, f64::max)
    }

    /// A variable's entries, each with its row.
    fn column(&self, i: usize) -> impl Iterator<Item = (usize, &Entry)> {
        let rows = self.columns.rows(i as u32).iter().map(|&row| row as usize);
        rows.zip(&self.entries[self.columns.range(i as u32)])
    }

    /// Asks for a finer formula, with the noise measured anew. False if there is none.
    pub fn refine(&mut self) -> bool {
        self.floor = match self.floor {
            Formula::Forward if !self.is_noisy => Formula::Central,
            Formula::Forward | Formula::Central => Formula::FourthOrder,
            Formula::FourthOrder => return false,
        };
        self.rows.iter_mut().for_each(Row::forget);
        self.memo.clear();
        true
    }

    /// Each of the buffers may be empty.
    pub fn write_slopes(&self, gradient: &mut [f64], jacobian: &mut [f64]) {
        self.scatter(&self.result, gradient, jacobian);
    }

    pub fn write_errors(&self, gradient: &mut [f64], jacobian: &mut [f64]) {
        self.scatter(&self.result[self.entries.len()..], gradient, jacobian);
    }

    fn scatter(&self, values: &[f64], gradient: &mut [f64], jacobian: &mut [f64]) {
        let value = |entry: Option<usize>| entry.map_or(0.0, |k| values[k]);
        if self.has_objective() {
            for (i, target) in gradient.iter_mut().enumerate() {
                *target = value(self.columns.find(i as u32, 0));
            }
        }
        if !jacobian.is_empty() {
            (self.places.iter()).for_each(|&(place, entry)| jacobian[place] = value(entry));
        }
    }

    /// No difference moves a fixed variable. Writes NaN for each whose multiplier needs one.
    pub fn mark_unknown(&self, data: &Structure, y: &[f64], z: &mut [f64]) {
        let of_rows = self.places.iter().map(|&(place, _)| data.jacobian[place]);
        let of_rows = of_rows.filter(|&(row, _)| y[row] != 0.0).map(|(_, i)| i);
        let of_objective = 0..data.n * usize::from(self.has_objective());
        let unknown = of_objective
            .chain(of_rows)
            .filter(|&i| !self.steps.is_free(i));
        unknown.for_each(|i| z[i] = f64::NAN);
    }

    pub fn write_noise(&self, objective: &mut f64, constraints: &mut [f64]) {
        let targets = self.has_objective().then_some(objective).into_iter();
        let noise = &self.result[2 * self.entries.len()..];
        for ((target, &noise), row) in targets.chain(constraints).zip(noise).zip(&self.rows) {
            if row.is_used {
                *target = noise;
            }
        }
    }

    pub fn relative_noise(&self) -> f64 {
        self.rows
            .iter()
            .map(Row::relative_noise)
            .fold(0.0, f64::max)
    }
}
