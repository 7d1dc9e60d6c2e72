//! The gradient and the Jacobian: the problem's own, or differences of its values.

use super::differences::Differences;
use super::memo::Memo;
use crate::error::Result;
use crate::problem::{Problem, Structure};

/// One run of a simulator often gives the objective and the constraints. So their differences share
/// points, unless the constraints alone need this many times fewer.
const SHARING: usize = 4;

pub(crate) struct FirstOrder<'a> {
    pub problem: &'a mut dyn Problem,
    /// One for the objective and one for the constraints, or one for both, or none.
    sets: Vec<Differences>,
    /// Values are kept only where there are differences.
    objectives: Memo,
    constraints: Memo,
}

impl<'a> FirstOrder<'a> {
    pub fn new(problem: &'a mut dyn Problem) -> Self {
        Self {
            problem,
            sets: Vec::new(),
            objectives: Memo::default(),
            constraints: Memo::default(),
        }
    }

    /// Prepares differences for what the problem lacks.
    pub fn complete(&mut self, data: &Structure) -> Result<()> {
        let given = self.problem.differencing();
        given.check(data.n, data.m)?;
        let lacks_gradient = !self.problem.has_gradient();
        if !lacks_gradient && self.problem.has_jacobian() && given.rows.is_empty() {
            return Ok(());
        }
        let mut lacks = vec![!self.problem.has_jacobian(); data.m];
        given.rows.iter().for_each(|&row| lacks[row] = true);
        let set = |objective, rows: &[bool]| Differences::new(data, &given, objective, rows);
        let has_rows = data.jacobian.iter().any(|&(row, _)| lacks[row]);
        let rows = has_rows.then(|| set(false, &lacks));
        let objective = lacks_gradient.then(|| set(true, &[]));
        self.sets = match (objective, rows) {
            (Some(objective), Some(rows)) if objective.colours() <= SHARING * rows.colours() => {
                vec![set(true, &lacks)]
            }
            (objective, rows) => objective.into_iter().chain(rows).collect(),
        };
        Ok(())
    }

    pub fn is_approximate(&self) -> bool {
        !self.sets.is_empty()
    }

    pub fn objective(&mut self, x: &[f64]) -> f64 {
        if self.sets.is_empty() {
            return self.problem.objective(x);
        }
        let mut value = [0.0];
        (self.objectives).write(x, &mut value, |value| value[0] = self.problem.objective(x));
        value[0]
    }

    pub fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        if self.sets.is_empty() {
            return self.problem.constraints(x, values);
        }
        (self.constraints).write(x, values, |values| self.problem.constraints(x, values));
    }

    pub fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        match self.sets.iter().position(Differences::has_objective) {
            Some(set) => {
                self.update(set, x).write_slopes(gradient, &mut []);
                self.problem.hear_gradient(x, gradient);
            }
            None => self.problem.gradient(x, gradient),
        }
    }

    pub fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        if values.is_empty() {
            return;
        }
        if self.problem.has_jacobian() {
            self.problem.jacobian(x, values);
        }
        if let Some(set) = self.sets.iter().position(Differences::has_constraints) {
            self.update(set, x).write_slopes(&mut [], values);
        }
    }

    fn update(&mut self, set: usize, x: &[f64]) -> &Differences {
        if !self.sets[set].recall(x) {
            let mut centre = vec![0.0; self.sets[set].row_count()];
            let first_row = usize::from(self.sets[set].has_objective());
            if self.sets[set].has_objective() {
                centre[0] = self.objective(x);
            }
            if self.sets[set].has_constraints() {
                self.constraints(x, &mut centre[first_row..]);
            }
            self.sets[set].evaluate(self.problem, x, centre);
        }
        &self.sets[set]
    }

    pub fn differences_objective(&self) -> bool {
        self.sets.iter().any(Differences::has_objective)
    }

    /// Steps for second differences at x.
    pub fn curvature_steps(&mut self, x: &[f64]) -> Vec<f64> {
        self.update(0, x).curvature_steps()
    }

    /// How far `weight` f + yᵀc at each point after the first is from that at the first.
    pub fn lagrangian_changes(&mut self, points: &[f64], (weight, y): (f64, &[f64])) -> Vec<f64> {
        let (n, m) = (self.problem.variable_count(), y.len());
        let curved = (0..m).filter(|&j| y[j] != 0.0 && !self.problem.constraint_is_linear(j));
        let (curved, count): (Vec<_>, _) = (curved.collect(), points.len() / n);
        let mut objectives = vec![0.0; count * usize::from(weight != 0.0)];
        let mut constraints = vec![0.0; count * m * usize::from(!curved.is_empty())];
        if self.problem.has_jacobian() {
            // A sample holds only the constraints that are differenced.
            self.problem.sample(points, &mut objectives, &mut []);
            for (x, values) in points.chunks(n).zip(constraints.chunks_mut(m.max(1))) {
                self.problem.constraints(x, values);
            }
        } else {
            self.problem
                .sample(points, &mut objectives, &mut constraints);
        }
        let change = |k: usize| {
            let of_row = |&j: &usize| y[j] * (constraints[k * m + j] - constraints[j]);
            let own = objectives
                .get(k)
                .map_or(0.0, |f| weight * (f - objectives[0]));
            own + curved.iter().map(of_row).sum::<f64>()
        };
        (1..count).map(change).collect()
    }

    /// See [`Problem::derivative_errors`].
    pub fn derivative_errors(&self, gradient: &mut [f64], jacobian: &mut [f64]) -> bool {
        let has_own = self.problem.derivative_errors(gradient, jacobian);
        if self.is_approximate() && !has_own {
            gradient.fill(0.0);
            jacobian.fill(0.0);
        }
        (self.sets.iter()).for_each(|set| set.write_errors(gradient, jacobian));
        has_own || self.is_approximate()
    }

    /// See [`Problem::value_errors`].
    pub fn value_errors(&self, objective: &mut f64, constraints: &mut [f64]) -> bool {
        let has_own = self.problem.value_errors(objective, constraints);
        if self.is_approximate() && !has_own {
            *objective = 0.0;
            constraints.fill(0.0);
        }
        (self.sets.iter()).for_each(|set| set.write_noise(objective, constraints));
        has_own || self.is_approximate()
    }

    /// Writes NaN for the multiplier of each fixed variable that a differenced function may hold.
    pub fn mark_unknown(&self, data: &Structure, y: &[f64], z: &mut [f64]) {
        self.sets
            .iter()
            .for_each(|set| set.mark_unknown(data, y, z));
    }

    /// See [`Problem::refine_derivatives`].
    pub fn refine(&mut self) -> bool {
        let has_own = self.problem.refine_derivatives();
        (self.sets.iter_mut()).fold(has_own, |any, set| set.refine() | any)
    }

    /// The largest noise of a function beside its size, or 0 without differences.
    pub fn relative_noise(&self) -> f64 {
        let levels = self.sets.iter().map(Differences::relative_noise);
        levels.fold(0.0, f64::max)
    }
}
