//! A client that names every public item of release ae46df1, with its type.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use arcnlp::{Backend, Error, Iteration, LoadOptions, Method, Model, Observer, Options, Problem};
use arcnlp::{Solution, Status, StepKind, load, solve, solve_observed};

/// Minimise x² + y² with x + y ≥ 2 and x ≥ 1.5, through the required methods alone. At (1.5, 0.5)
/// the gradient (3, 1) is balanced by y = −1 and z = (2, 0).
pub struct Required;

impl Problem for Required {
    fn variable_count(&self) -> usize {
        2
    }
    fn constraint_count(&self) -> usize {
        1
    }
    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        assert_eq!((lower[1], upper[1]), (f64::NEG_INFINITY, f64::INFINITY));
        (lower[0], upper[0]) = (1.5, 1e20);
    }
    fn constraint_bounds(&self, lower: &mut [f64], _upper: &mut [f64]) {
        lower[0] = 2.0;
    }
    fn start(&self, x: &mut [f64]) {
        x[0] = 4.0;
    }
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 1), (0, 0), (0, 1)]
    }
    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (1, 1)]
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        x[0] * x[0] + x[1] * x[1]
    }
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&[2.0 * x[0], 2.0 * x[1]]);
    }
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values[0] = x[0] + x[1];
    }
    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&[0.25, 1.0, 0.75]);
    }
    fn hessian(&mut self, _x: &[f64], objective_weight: f64, _y: &[f64], values: &mut [f64]) {
        values.fill(2.0 * objective_weight);
    }
}

/// Maximise 3x with `lower` ≤ x and the row x ≤ 2, through the provided methods too.
pub struct Provided {
    pub lower: f64,
}

impl Problem for Provided {
    fn variable_count(&self) -> usize {
        1
    }
    fn constraint_count(&self) -> usize {
        1
    }
    fn variable_bounds(&self, lower: &mut [f64], _upper: &mut [f64]) {
        lower[0] = self.lower;
    }
    fn constraint_bounds(&self, _lower: &mut [f64], upper: &mut [f64]) {
        upper[0] = 2.0;
    }
    fn start(&self, _x: &mut [f64]) {}
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0)]
    }
    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        3.0 * x[0]
    }
    fn gradient(&mut self, _x: &[f64], gradient: &mut [f64]) {
        gradient[0] = 3.0;
    }
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values[0] = x[0];
    }
    fn jacobian(&mut self, _x: &[f64], values: &mut [f64]) {
        values[0] = 1.0;
    }
    fn hessian(&mut self, _x: &[f64], _objective_weight: f64, _y: &[f64], _values: &mut [f64]) {}
    fn is_maximization(&self) -> bool {
        true
    }
    fn constraint_is_linear(&self, _index: usize) -> bool {
        true
    }
    fn variable_name(&self, _index: usize) -> Option<String> {
        Some("output".to_owned())
    }
    fn constraint_name(&self, _index: usize) -> Option<String> {
        Some("capacity".to_owned())
    }
}

#[track_caller]
pub fn assert_near(values: &[f64], expected: &[f64]) {
    assert_eq!(values.len(), expected.len());
    let is_near = |(value, expected): (&f64, &f64)| (value - expected).abs() < 1e-6;
    assert!(values.iter().zip(expected).all(is_near), "{values:?}");
}

#[test]
fn a_solution_has_its_fields_and_signs() {
    type Solve = fn(&mut dyn Problem, &Options) -> Result<Solution, Error>;
    let solution = (solve as Solve)(&mut Required, &Options::default()).unwrap();
    assert!(solution.is_solved());
    let (status, method, message): (Status, Method, &Option<String>) =
        (solution.status, solution.method, &solution.message);
    assert_eq!(
        (status, method, message),
        (Status::Optimal, Method::Arc, &None)
    );
    let [x, y, z]: [&Vec<f64>; 3] = [&solution.x, &solution.y, &solution.z];
    assert_near(&[&x[..], y, z].concat(), &[1.5, 0.5, -1.0, 2.0, 0.0]);
    let measures = [
        solution.objective,
        solution.constraint_violation,
        solution.dual_infeasibility,
        solution.complementarity,
    ];
    assert_near(&measures, &[2.5, 0.0, 0.0, 0.0]);
    let counts: [usize; 5] = [
        solution.iterations,
        solution.factorizations,
        solution.objective_evaluations,
        solution.gradient_evaluations,
        solution.hessian_evaluations,
    ];
    assert!(!counts.contains(&0) && solution.seconds > 0.0_f64);
}

#[test]
fn an_empty_hessian_pattern_declares_a_linear_program() {
    let solution = solve(&mut Provided { lower: 0.0 }, &Options::default()).unwrap();
    assert_eq!(solution.method, Method::LpArc);
    assert_near(&[solution.objective, solution.y[0]], &[6.0, -3.0]);
    let infeasible = solve(&mut Provided { lower: 3.0 }, &Options::default()).unwrap();
    assert_eq!(infeasible.status, Status::Infeasible);
    assert!(!Required.is_maximization() && !Required.constraint_is_linear(0));
    assert_eq!(
        Required.variable_name(0).or(Required.constraint_name(0)),
        None
    );
}

#[test]
fn options_have_their_defaults_and_effects() {
    let mut options = Options::default();
    let defaults: (Method, f64, usize, Option<Duration>, usize) = (
        options.method,
        options.tolerance,
        options.max_iterations,
        options.time_limit,
        options.threads,
    );
    assert_eq!(defaults, (Method::Auto, 1e-8, 3000, None, 1));
    (options.method, options.tolerance, options.threads) = (Method::Line, 1e-9, 2);
    let cold = solve(&mut Required, options.set("barrier", "monotone")).unwrap();
    let warm: &mut Options = options.set("bound_push", 0.01).warm_start(&cold);
    assert!(solve(&mut Required, warm).unwrap().iterations < cold.iterations);

    let mut options = Options::default();
    options.max_iterations = 1;
    let status = |options: &Options| solve(&mut Required, options).unwrap().status;
    assert_eq!(status(&options), Status::IterationLimit);
    options.time_limit = Some(Duration::ZERO);
    assert_eq!(status(&options), Status::TimeLimit);
}

#[derive(Default)]
struct Recorder {
    kinds: Vec<StepKind>,
    notes: usize,
}

impl Observer for Recorder {
    fn iteration(&mut self, iteration: &Iteration<'_>) -> ControlFlow<()> {
        let (number, trials, x): (usize, usize, &[f64]) =
            (iteration.number, iteration.trials, iteration.x);
        let figures: [f64; 8] = [
            iteration.objective,
            iteration.primal_infeasibility,
            iteration.dual_infeasibility,
            iteration.barrier,
            iteration.step_norm,
            iteration.regularization,
            iteration.primal_step,
            iteration.dual_step,
        ];
        assert!(figures.iter().chain(x).all(|figure| figure.is_finite()));
        assert_eq!(number, self.kinds.len());
        assert!(number > 0 || trials == 0);
        self.kinds.push(iteration.kind);
        ControlFlow::Continue(())
    }

    fn note(&mut self, _text: &str) {
        self.notes += 1;
    }
}

#[test]
fn observers_see_each_iteration_and_can_stop_the_run() {
    type Observed = fn(&mut dyn Problem, &Options, &mut dyn Observer) -> Result<Solution, Error>;
    let (run, options) = (solve_observed as Observed, Options::default());
    let mut recorder = Recorder::default();
    let solution = run(&mut Required, &options, &mut recorder).unwrap();
    assert_eq!(recorder.kinds.len(), solution.iterations + 1);
    assert_eq!(recorder.kinds[0], StepKind::default());
    let mut recorder = Recorder::default();
    run(&mut Provided { lower: 0.0 }, &options, &mut recorder).unwrap();
    assert!(recorder.notes > 0);
    let mut stop = |_: &Iteration<'_>| ControlFlow::Break(());
    let stopped = run(&mut Required, &options, &mut stop).unwrap();
    assert_eq!(stopped.status, Status::Interrupted);
}

#[test]
fn models_load_by_name_with_parameters() {
    let mut options = LoadOptions::default();
    assert_eq!(options.backend, Backend::default());
    options.backend = Backend::Native;
    let parameters: &Vec<(String, String)> = &options.parameter("N", 10).parameters;
    assert_eq!(parameters, &[("N".to_owned(), "10".to_owned())]);
    let model: Model = load(Path::new("ARCCTRL"), &options).unwrap();
    assert_eq!(
        (model.name(), model.backend()),
        ("ARCCTRL", Backend::Native)
    );
    assert_eq!((model.variable_count(), model.constraint_count()), (32, 20));
}

#[test]
fn errors_keep_their_variants() {
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    assert!(
        matches!(load("no such name", &options), Err(Error::NotFound(text)) if !text.is_empty())
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bad.mps");
    std::fs::write(&path, "ROWS\n ? r\n").unwrap();
    let Err(Error::Input {
        file, line, cause, ..
    }) = load(&path, &options)
    else {
        panic!("a bad row type is no input error");
    };
    let (file, line, cause): (String, Option<usize>, String) = (file, line, cause);
    assert!(file.ends_with("bad.mps") && line == Some(2) && !cause.is_empty());

    let refusal =
        |problem: &mut dyn Problem, options: &Options| solve(problem, options).unwrap_err();
    let mut options = Options::default();
    let not_a_number = refusal(&mut Provided { lower: f64::NAN }, &options);
    assert!(matches!(not_a_number, Error::InvalidProblem(text) if text.contains("output")));
    options.method = Method::LpArc;
    assert!(matches!(
        refusal(&mut Required, &options),
        Error::Unsupported(_)
    ));
    let unknown = refusal(&mut Required, options.set("no_such_key", 1));
    assert!(matches!(unknown, Error::InvalidOption(_)));
    assert_eq!(Error::Setup("text".to_owned()).to_string(), "text");
    let _: fn(Error) -> Option<(PathBuf, std::io::Error)> = |error| match error {
        Error::Io { path, cause, .. } => Some((path, cause)),
        _ => None,
    };
}

#[test]
fn enums_keep_their_names() {
    use {Method as M, Status as S, StepKind as K};
    let words = |text: &'static str| text.split(' ').collect::<Vec<_>>();
    let methods = [
        M::Auto,
        M::Arc,
        M::Line,
        M::PaperArc,
        M::PaperArcSimple,
        M::PaperLine,
        M::LpArc,
        M::LpMehrotra,
        M::Csipm,
        M::Isqcqp,
        M::Nisqcqp1,
        M::Nisqcqp2,
        M::Ipopt,
    ];
    let names = "auto arc line paper-arc paper-arc-simple paper-line lp-arc lp-mehrotra csipm \
        isqcqp nisqcqp1 nisqcqp2 ipopt";
    assert_eq!(methods.map(M::name).to_vec(), words(names));
    assert_eq!(
        methods.map(|method| method.to_string().parse::<M>().unwrap()),
        methods
    );

    let statuses = [
        S::Optimal,
        S::Acceptable,
        S::Infeasible,
        S::Unbounded,
        S::IterationLimit,
        S::TimeLimit,
        S::Interrupted,
        S::EvaluationError,
        S::NumericalFailure,
    ];
    let names = "optimal acceptable infeasible unbounded iteration_limit time_limit interrupted \
        evaluation_error numerical_failure";
    assert_eq!(statuses.map(S::name).to_vec(), words(names));
    assert_eq!(statuses.map(|status| status.to_string()).join(" "), names);

    let kinds = [
        K::Start,
        K::Line,
        K::Arc,
        K::Corrected,
        K::Watchdog,
        K::Restoration,
        K::Curvature,
    ];
    let names = "start line arc corrected watchdog restoration curvature";
    assert_eq!(kinds.map(K::name).to_vec(), words(names));

    let backends = [Backend::Auto, Backend::Native, Backend::Cutest];
    assert_eq!(backends.map(Backend::name), ["auto", "native", "cutest"]);
    assert_eq!(
        backends.map(|backend| backend.to_string().parse::<Backend>().unwrap()),
        backends
    );
}

/// The compiler checks that the types keep their traits.
const _: () = {
    const fn name<T: Copy + Debug + Display + Eq + Hash + Send + Sync>() {}
    const fn data<T: Clone + Debug + Send + Sync + std::panic::UnwindSafe>() {}
    const fn plain<T: Copy + Debug + Default + Send + Sync>() {}
    const fn error<T: std::error::Error + Send + Sync + 'static>() {}
    const fn model<T: Problem + Debug + Send + 'static>() {}
    name::<Method>();
    name::<Status>();
    name::<Backend>();
    data::<Options>();
    data::<LoadOptions>();
    data::<Solution>();
    plain::<Method>();
    plain::<StepKind>();
    plain::<Iteration<'static>>();
    error::<Error>();
    model::<Model>();
};
