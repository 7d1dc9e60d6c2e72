//! Problems that lack second derivatives, or all derivatives.

use arcnlp::{
    Backend, CheckOptions, Error, HessianMode, LoadOptions, Method, Model, Options, Problem,
    Solution, check_derivatives, solve,
};

/// Hock and Schittkowski's optima.
const OPTIMA: [(&str, f64); 3] = [
    ("HS71", 17.0140173),
    ("HS100", 680.6300573),
    ("HS104", 3.9511634),
];

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Gives {
    Values,
    Gradients,
    /// It claims to have a Hessian, and lists no entry.
    EmptyPattern,
    Pattern,
}

/// A model that panics when asked for more than it gives, or at a point outside its bounds.
struct Lacking {
    model: Model,
    gives: Gives,
    bounds: [Vec<f64>; 2],
    gradients: usize,
    /// Added to the first entry of the gradient.
    mistake: f64,
    is_single_precision: bool,
}

impl Lacking {
    fn new(name: &str, gives: Gives) -> Self {
        Self::of(load(name, &[]), gives)
    }

    fn of(model: Model, gives: Gives) -> Self {
        let n = model.variable_count();
        let (mut lower, mut upper) = (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n]);
        model.variable_bounds(&mut lower, &mut upper);
        Self {
            model,
            gives,
            bounds: [lower, upper],
            gradients: 0,
            mistake: 0.0,
            is_single_precision: false,
        }
    }

    fn rounded(&self, value: f64) -> f64 {
        if self.is_single_precision {
            f64::from(value as f32)
        } else {
            value
        }
    }

    fn at(&mut self, x: &[f64], needs: Gives) -> &mut Model {
        let [lower, upper] = &self.bounds;
        assert!(self.gives >= needs);
        assert!((0..x.len()).all(|i| lower[i] <= x[i] && x[i] <= upper[i]));
        &mut self.model
    }
}

impl Problem for Lacking {
    fn variable_count(&self) -> usize {
        self.model.variable_count()
    }

    fn constraint_count(&self) -> usize {
        self.model.constraint_count()
    }

    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.model.variable_bounds(lower, upper);
    }

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        self.model.constraint_bounds(lower, upper);
    }

    fn start(&self, x: &mut [f64]) {
        self.model.start(x);
    }

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        self.model.jacobian_pattern()
    }

    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        match self.gives {
            Gives::Pattern => self.model.hessian_pattern(),
            Gives::EmptyPattern => Vec::new(),
            _ => panic!("there is no pattern"),
        }
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        let value = self.at(x, Gives::Values).objective(x);
        self.rounded(value)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        self.gradients += 1;
        self.at(x, Gives::Gradients).gradient(x, gradient);
        gradient[0] += self.mistake;
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        self.at(x, Gives::Values).constraints(x, values);
        values
            .iter_mut()
            .for_each(|value| *value = self.rounded(*value));
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        self.at(x, Gives::Gradients).jacobian(x, values);
    }

    fn hessian(&mut self, _x: &[f64], _weight: f64, _y: &[f64], _values: &mut [f64]) {
        panic!("there is no Hessian");
    }

    fn has_hessian(&self) -> bool {
        self.gives == Gives::EmptyPattern
    }

    fn has_hessian_pattern(&self) -> bool {
        self.gives >= Gives::EmptyPattern
    }

    fn has_gradient(&self) -> bool {
        self.gives > Gives::Values
    }

    fn has_jacobian(&self) -> bool {
        self.gives > Gives::Values
    }
}

fn load(name: &str, parameters: &[(&str, usize)]) -> Model {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    for (name, value) in parameters {
        loading.parameter(name, value);
    }
    arcnlp::load(name, &loading).unwrap()
}

fn with(mode: &str) -> Options {
    let mut options = Options::default();
    options.set("hessian", mode);
    options
}

#[track_caller]
fn assert_finds(problem: &mut dyn Problem, options: &Options, optimum: f64) -> Solution {
    let solution = solve(problem, options).unwrap();
    assert!(solution.is_solved(), "{solution:?}");
    let error = (solution.objective - optimum).abs();
    assert!(error <= 1e-6 * optimum.abs().max(1.0), "{solution:?}");
    assert_eq!(solution.hessian_evaluations, 0);
    solution
}

#[test]
fn every_mode_finds_the_optimum_from_what_the_problem_gives() {
    for (name, optimum) in OPTIMA {
        for gives in [Gives::Values, Gives::Gradients, Gives::Pattern] {
            for mode in ["auto", "quasi-newton", "differences"] {
                let mut problem = Lacking::new(name, gives);
                let solution = assert_finds(&mut problem, &with(mode), optimum);
                // One more gives the residuals of the result.
                let measuring = usize::from(gives > Gives::Values);
                assert_eq!(solution.gradient_evaluations + measuring, problem.gradients);
                let message = solution.message.unwrap_or_default();
                assert_eq!(message.contains("differences"), gives == Gives::Values);
            }
        }
    }
}

#[test]
fn values_in_single_precision_give_the_optimum_to_their_noise() {
    for (name, optimum) in OPTIMA {
        let mut problem = Lacking::new(name, Gives::Values);
        problem.is_single_precision = true;
        let solution = solve(&mut problem, &Options::default()).unwrap();
        assert!(solution.is_solved(), "{solution:?}");
        assert!(
            (solution.objective / optimum - 1.0).abs() < 1e-5,
            "{solution:?}"
        );
    }
}

#[test]
fn differences_take_the_steps_of_exact_derivatives_on_a_large_problem() {
    let model = || load("ARCCTRL", &[("N", 2000)]);
    let exact = solve(&mut model(), &Options::default()).unwrap();
    let mut problem = Lacking::of(model(), Gives::Gradients);
    let solution = assert_finds(&mut problem, &Options::default(), exact.objective);
    assert_eq!(solution.hessian, HessianMode::Differences);
    assert!(solution.iterations <= exact.iterations + 1);
    assert!(solution.gradient_evaluations < 200);
}

#[test]
fn quasi_newton_takes_one_gradient_for_each_step_with_any_memory_and_update() {
    for model in [|| load("HS100", &[]), || load("ARCCTRL", &[("N", 300)])] {
        let exact = solve(&mut model(), &Options::default()).unwrap();
        for (key, value) in [
            ("update", "auto"),
            ("update", "bfgs"),
            ("update", "sr1"),
            ("memory", "3"),
        ] {
            let mut problem = Lacking::of(model(), Gives::Gradients);
            let solution = assert_finds(
                &mut problem,
                with("quasi-newton").set(key, value),
                exact.objective,
            );
            assert_eq!(solution.hessian, HessianMode::QuasiNewton);
            assert!(
                solution.gradient_evaluations <= solution.iterations + 5,
                "{solution:?}"
            );
        }
    }
}

/// Minimise x² + y² subject to x² ± y² or ±xy being 1, from the origin, where no gradient helps.
struct Flat([f64; 3]);

impl Problem for Flat {
    fn variable_count(&self) -> usize {
        2
    }

    fn constraint_count(&self) -> usize {
        1
    }

    fn variable_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}

    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        (lower[0], upper[0]) = (1.0, 1.0);
    }

    fn start(&self, _x: &mut [f64]) {}

    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (0, 1)]
    }

    fn objective(&mut self, x: &[f64]) -> f64 {
        x[0] * x[0] + x[1] * x[1]
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&[2.0 * x[0], 2.0 * x[1]]);
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        let [a, b, c] = self.0;
        values[0] = a * x[0] * x[0] + b * x[0] * x[1] + c * x[1] * x[1];
    }

    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        let [a, b, c] = self.0;
        values.copy_from_slice(&[2.0 * a * x[0] + b * x[1], b * x[0] + 2.0 * c * x[1]]);
    }

    fn has_hessian(&self) -> bool {
        false
    }
}

#[test]
fn a_start_without_gradients_is_not_called_infeasible() {
    // The optimum is the inverse of the form's largest eigenvalue.
    for (form, optimum) in [
        ([1.0, 0.0, 1.0], 1.0),
        ([-1.0, 0.0, 1.0], 1.0),
        ([0.0, 1.0, 0.0], 2.0),
        ([0.0, -1.0, 0.0], 2.0),
    ] {
        assert_finds(&mut Flat(form), &with("quasi-newton"), optimum);
    }
}

#[test]
fn an_empty_pattern_does_not_make_a_curved_problem_linear() {
    let (name, optimum) = OPTIMA[0];
    let mut problem = Lacking::new(name, Gives::EmptyPattern);
    let solution = assert_finds(&mut problem, &Options::default(), optimum);
    assert_eq!(solution.method, Method::Arc);
    assert!(solution.message.unwrap().contains("pattern is empty"));
    let mut options = Options::default();
    options.method = Method::LpArc;
    assert!(matches!(
        solve(&mut problem, &options),
        Err(Error::Unsupported(_))
    ));
}

#[test]
fn methods_without_a_model_of_their_own_get_differences() {
    let (name, optimum) = OPTIMA[0];
    let mut options = Options::default();
    options.method = Method::PaperArcSimple;
    let solution = assert_finds(&mut Lacking::new(name, Gives::Gradients), &options, optimum);
    assert_eq!(solution.hessian, HessianMode::Differences);
}

#[test]
fn modes_that_cannot_be_had_are_refused() {
    for (mode, expected) in [("exact", "no second derivatives"), ("bfgs", "quasi-newton")] {
        let error = solve(&mut Lacking::new("HS71", Gives::Gradients), &with(mode)).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}

#[test]
fn the_checker_finds_a_wrong_entry_and_asks_for_nothing_that_is_missing() {
    let mut problem = Lacking::new("HS100", Gives::Gradients);
    let mut options = CheckOptions::default();
    let report = check_derivatives(&mut problem, &options).unwrap();
    assert!(report.is_correct() && report.hessian.is_none());
    problem.mistake = 0.5;
    let report = check_derivatives(&mut problem, &options).unwrap();
    let entries = &report.gradient.as_ref().unwrap().entries;
    assert!(!report.is_correct() && entries.len() == 1 && entries[0].column == 0);
    assert!((entries[0].given - entries[0].difference - 0.5).abs() < 1e-4);
    options.x = Some(vec![1.0]);
    assert!(check_derivatives(&mut problem, &options).is_err());
}
