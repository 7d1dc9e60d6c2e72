//! A view that has every derivative, whichever of them the problem gives.

use super::curvature::Curvature;
use super::first::FirstOrder;
use super::second::HessianDifferences;
use super::sparsity::Probe;
use super::{Differencing, HessianMode};
use crate::error::{Error, Result};
use crate::problem::{Problem, Structure, describe_constraint, describe_variable, forward};

/// Unasked, differences are chosen where a Hessian costs at most this many gradients.
const FEW_COLOURS: usize = 8;
/// Up to this many variables, a search for the pattern costs more gradients than it can save.
const FEW_VARIABLES: usize = 100;
/// The widest dense block of a pattern that was not declared: 12.5 million entries.
const WIDEST_BLOCK: usize = 5000;
/// A quasi-Newton model of up to this many variables is a full matrix.
const WIDEST_MODEL: usize = 150;

/// What the caller and the method ask of the second derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// `None` leaves the choice to the problem's structure.
    pub mode: Option<HessianMode>,
    /// Whether the method can keep a quasi-Newton model.
    pub can_learn: bool,
}

enum Source {
    Own,
    /// The method has its own model, for which it gets this pattern. It may turn to second
    /// differences instead, where there are some.
    Learned(Vec<(usize, usize)>, Option<Curvature>),
    Differences(Box<HessianDifferences>),
}

pub(crate) struct Completed<'a> {
    first: FirstOrder<'a>,
    source: Source,
    /// Set if the problem declares a linear program and is none.
    pub warning: Option<String>,
}

impl<'a> Completed<'a> {
    /// Writes the view's structure over `data`, and says whether that changed sizes or patterns.
    pub fn new(
        problem: &'a mut dyn Problem,
        data: &mut Structure,
        demand: Demand,
    ) -> Result<(Self, bool)> {
        if demand.mode == Some(HessianMode::Exact) && !problem.has_hessian() {
            let message = "hessian=exact, but the problem has no second derivatives";
            return Err(Error::InvalidOption(message.to_owned()));
        }
        let former = std::mem::take(&mut data.hessian);
        let is_new = data.update(problem)?;
        let mut view = Self {
            first: FirstOrder::new(problem),
            source: Source::Own,
            warning: None,
        };
        view.choose_source(data, demand)?;
        Ok((view, is_new || data.hessian != former))
    }

    fn choose_source(&mut self, data: &mut Structure, demand: Demand) -> Result<()> {
        let problem = &*self.first.problem;
        let is_own = problem.has_hessian() && demand.mode != Some(HessianMode::Differences);
        let reads_pattern =
            problem.has_hessian_pattern() && demand.mode != Some(HessianMode::QuasiNewton);
        if reads_pattern {
            data.set_hessian(problem.hessian_pattern())?;
        }
        // Such a problem ends at once, and has no point at which to probe.
        if data.n == 0 || data.crossed_bounds(problem).is_some() {
            return Ok(());
        }
        self.first.complete(data)?;
        let is_empty = reads_pattern && data.hessian.is_empty();
        self.warning = is_empty.then(|| self.hidden_curvature(data)).flatten();
        let is_declared = reads_pattern && self.warning.is_none();
        if !(is_declared && (is_own || is_empty)) {
            self.source = self.stand_in(data, demand, is_declared)?;
            data.hessian = self.hessian_pattern();
        }
        Ok(())
    }

    pub fn mode(&self) -> HessianMode {
        match self.source {
            Source::Own => HessianMode::Exact,
            Source::Learned(..) => HessianMode::QuasiNewton,
            Source::Differences(_) => HessianMode::Differences,
        }
    }

    /// Whether the gradient or the Jacobian comes from differences.
    pub fn differences_values(&self) -> bool {
        self.first.is_approximate()
    }

    /// See [`FirstOrder::mark_unknown`].
    pub fn mark_unknown(&self, data: &Structure, y: &[f64], z: &mut [f64]) {
        self.first.mark_unknown(data, y, z);
    }

    fn hidden_curvature(&mut self, data: &Structure) -> Option<String> {
        let (constraint, variable) = Probe::new(&mut self.first, data).varying_entry()?;
        let function =
            constraint.map_or("the objective".to_owned(), |j| describe_constraint(self, j));
        Some(format!(
            "the Hessian's pattern is empty, but the derivative of {function} by {} varies, \
             so second derivatives are approximated",
            describe_variable(self, variable)
        ))
    }

    fn stand_in(&mut self, data: &Structure, demand: Demand, is_declared: bool) -> Result<Source> {
        let must_difference = demand.mode == Some(HessianMode::Differences) || !demand.can_learn;
        let is_worth_a_search = data.n > FEW_VARIABLES && !self.first.is_approximate();
        let mut search = |widest| {
            let pattern = Probe::new(&mut self.first, data).pattern(widest);
            pattern.map(|pattern| HessianDifferences::new(data, &pattern))
        };
        let differences = match demand.mode {
            Some(HessianMode::QuasiNewton) if demand.can_learn => None,
            _ if is_declared => Some(HessianDifferences::new(data, &data.hessian)),
            _ if must_difference => Some(search(WIDEST_BLOCK).ok_or_else(|| {
                Error::Unsupported(format!(
                    "the Hessian has a dense block of more than {WIDEST_BLOCK} variables, which is \
                     too large for differences: use arc or line with hessian=quasi-newton"
                ))
            })?),
            _ if is_worth_a_search => search(FEW_COLOURS),
            _ => None,
        };
        Ok(match differences {
            Some(differences) if must_difference || differences.colours() <= FEW_COLOURS => {
                Source::Differences(Box::new(differences))
            }
            _ => {
                let may_measure = demand.mode.is_none() && self.first.differences_objective();
                let curvature = may_measure.then(|| Curvature::new(data)).flatten();
                Source::Learned(room_for_model(data), curvature)
            }
        })
    }
}

/// The free variables' lower triangle by rows if they are few, and else the diagonal.
fn room_for_model(data: &Structure) -> Vec<(usize, usize)> {
    let is_free = |&i: &usize| data.x_lower[i] < data.x_upper[i];
    let free: Vec<_> = (0..data.n).filter(is_free).collect();
    if free.is_empty() || free.len() > WIDEST_MODEL {
        return (0..data.n).map(|i| (i, i)).collect();
    }
    let row = |k: usize| free[..=k].iter().map(|&j| (free[k], j)).collect::<Vec<_>>();
    (0..free.len()).flat_map(row).collect()
}

#[deny(clippy::missing_trait_methods)]
impl Problem for Completed<'_> {
    forward! { first.problem:
        expressions,
        variable_count, constraint_count, variable_bounds, constraint_bounds, start,
        jacobian_pattern, is_maximization, constraint_is_linear, objective_scaling,
        variable_scaling, constraint_scaling, variable_name, constraint_name, evaluation_failure,
        sample, hear_gradient,
    }

    fn differencing(&self) -> Differencing {
        Differencing::default()
    }

    fn derivative_errors(&self, gradient: &mut [f64], jacobian: &mut [f64]) -> bool {
        self.first.derivative_errors(gradient, jacobian)
    }

    fn value_errors(&self, objective: &mut f64, constraints: &mut [f64]) -> bool {
        self.first.value_errors(objective, constraints)
    }

    fn has_costly_hessian(&self) -> bool {
        matches!(self.source, Source::Learned(_, Some(_)))
    }

    fn refine_derivatives(&mut self) -> bool {
        self.first.refine()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        match &self.source {
            Source::Own if !self.first.problem.has_hessian_pattern() => Vec::new(),
            Source::Own => self.first.problem.hessian_pattern(),
            Source::Learned(pattern, _) => pattern.clone(),
            // Curved in fixed variables alone, which must not pass for a linear program.
            Source::Differences(differences) if differences.colours() == 0 => vec![(0, 0)],
            Source::Differences(differences) => differences.pattern().collect(),
        }
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        self.first.objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.first.gradient(x, gradient);
        if let Source::Differences(differences) = &mut self.source {
            differences.gradient.keep(x, gradient);
        }
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.first.constraints(x, values);
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.first.jacobian(x, values);
        if let Source::Differences(differences) = &mut self.source {
            differences.jacobian.keep(x, values);
        }
    }

    fn hessian(&mut self, x: &[f64], objective_weight: f64, y: &[f64], values: &mut [f64]) {
        match &mut self.source {
            Source::Own if !values.is_empty() && self.first.problem.has_hessian() => {
                self.first.problem.hessian(x, objective_weight, y, values);
            }
            Source::Differences(differences) => {
                differences.evaluate(&mut self.first, x, (objective_weight, y), values);
            }
            Source::Learned(_, Some(curvature)) => {
                curvature.evaluate(&mut self.first, x, (objective_weight, y), values);
            }
            _ => values.fill(0.0),
        }
    }

    fn has_hessian(&self) -> bool {
        !matches!(self.source, Source::Learned(..))
    }

    fn has_hessian_pattern(&self) -> bool {
        self.has_hessian()
    }

    fn has_gradient(&self) -> bool {
        true
    }

    fn has_jacobian(&self) -> bool {
        true
    }

    fn objective_is_quadratic(&self) -> bool {
        let is_exact = matches!(self.source, Source::Own) && !self.first.is_approximate();
        is_exact && self.first.problem.objective_is_quadratic()
    }
}
