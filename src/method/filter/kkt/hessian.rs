//! Where the Newton system gets its Hessian: from the problem, or from a quasi-Newton model.

use super::super::iterate::{Iterate, Point, Step};
use super::super::settings::Settings;
use super::quasi_newton::QuasiNewton;
use crate::error::Result;
use crate::linalg::vector::{all_finite, max_norm};
use crate::linalg::{Inertia, SymmetricSolver};
use crate::problem::{Layout, StandardForm};

/// The Hessian of the Lagrangian, in the layout's pattern and scaling.
pub(crate) struct Hessian {
    values: Vec<f64>,
    model: Option<Box<QuasiNewton>>,
    /// Set if the judge has had it evaluated at the present point, with whether it was finite.
    judged: Option<bool>,
}

impl Hessian {
    pub fn new(layout: &Layout) -> Self {
        Self {
            values: Vec::with_capacity(layout.hessian_capacity()),
            model: None,
            judged: None,
        }
    }

    /// Call before each solve.
    pub fn prepare(&mut self, form: &StandardForm<'_>, settings: &Settings) -> Result<()> {
        self.model = None;
        if !form.problem.has_hessian() {
            self.model = Some(Box::new(QuasiNewton::new(form, settings)?));
        }
        Ok(())
    }

    /// Call before each attempt.
    pub fn begin(&mut self, settings: &Settings) {
        self.model
            .iter_mut()
            .for_each(|model| model.begin(settings));
    }

    /// Lets a model learn all directions around the point, or as many as it can remember. That
    /// overwrites the trial point and `step`.
    pub fn explore(&mut self, form: &mut StandardForm<'_>, iterate: &mut Iterate, step: &mut Step) {
        self.model
            .iter_mut()
            .for_each(|model| model.explore(form, iterate, step));
    }

    /// The steps that a model has learned from. `None` without a model.
    pub fn secant_count(&self) -> Option<usize> {
        self.model.as_ref().map(|model| model.secant_count())
    }

    /// Shortens a model's step that goes too far.
    pub fn limit_step(&self, layout: &Layout, step: &mut Step) {
        (self.model.iter()).for_each(|model| model.limit_step(layout, step));
    }

    /// Gives up the model for the rest of the solve, if the problem has a costly Hessian to take its
    /// place. False if nothing changes.
    pub fn stop_learning(&mut self, form: &StandardForm<'_>) -> bool {
        self.model
            .take_if(|_| form.problem.has_costly_hessian())
            .is_some()
    }

    /// Whether it is learned from gradients, which are then what the user pays for.
    pub fn is_quasi_newton(&self) -> bool {
        self.model.is_some()
    }

    /// The judge needs the exact one at the point itself. Of a model it gets the last.
    pub fn for_judge(&mut self, form: &mut StandardForm<'_>, point: &Point) -> &[f64] {
        if self.model.is_none() {
            self.judged = Some(self.for_newton(form, point));
        }
        &self.values
    }

    /// For when the point or its y has changed.
    pub fn outdate(&mut self) {
        self.judged = None;
    }

    /// Becomes that of the Lagrangian at the present point. False if that is not finite.
    pub fn for_newton(&mut self, form: &mut StandardForm<'_>, point: &Point) -> bool {
        self.judged
            .unwrap_or_else(|| self.evaluate(form, point, 1.0, &point.y))
    }

    /// Becomes that of `objective_weight` f + yᵀc at a point. False if that is not finite, and it
    /// then counts as zero.
    pub fn evaluate(
        &mut self,
        form: &mut StandardForm<'_>,
        point: &Point,
        objective_weight: f64,
        y: &[f64],
    ) -> bool {
        self.outdate();
        match &mut self.model {
            Some(model) => model.build(form, point, (objective_weight, y), &mut self.values),
            None => form.hessian(&point.w, objective_weight, y, &mut self.values),
        }
        let is_finite = all_finite(&self.values);
        if !is_finite {
            self.clear(form);
        }
        is_finite
    }

    /// Lets a model learn from a point at which it is not evaluated.
    pub fn observe(&mut self, layout: &Layout, point: &Point) {
        (self.model.iter_mut()).for_each(|model| model.observe(layout, point));
    }

    /// Replaces an indefinite model by a convex one, if there is one.
    pub fn make_convex(&mut self, layout: &Layout) -> bool {
        (self.model.as_mut()).is_some_and(|model| model.make_convex(layout, &mut self.values))
    }

    pub fn clear(&mut self, layout: &Layout) {
        self.outdate();
        self.values.clear();
        self.values.resize(layout.hessian.len(), 0.0);
        self.model.iter_mut().for_each(|model| model.clear());
    }

    /// The entries that go into the sparse matrix.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn largest_entry(&self) -> f64 {
        let beyond = self
            .model
            .as_ref()
            .map_or(0.0, |model| model.largest_term());
        max_norm(&self.values).max(beyond)
    }

    /// target += factor · H step.
    pub fn add_product(&self, layout: &Layout, factor: f64, step: &[f64], target: &mut [f64]) {
        layout.add_hessian_product(&self.values, factor, step, target);
        (self.model.iter()).for_each(|model| model.add_product(factor, step, target));
    }

    /// Factorises the loaded matrix plus a diagonal, plus what the sparse matrix lacks of H.
    pub fn factor(
        &mut self,
        solver: &mut SymmetricSolver,
        diagonal: &[f64],
        rows: usize,
    ) -> Inertia {
        let inertia = solver.factor_within(diagonal, rows);
        match &mut self.model {
            Some(model) if inertia.negative <= rows && inertia.zero == 0 => {
                model.factor(solver, diagonal.len(), inertia)
            }
            _ => inertia,
        }
    }

    /// Follows each solve with those factors.
    pub fn correct(&mut self, solution: &mut [f64]) {
        self.model
            .iter_mut()
            .for_each(|model| model.correct(solution));
    }
}
