//! A client that names every public item that release c69951e added, with its type.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arcnlp::{CheckOptions, DerivativeEntry, DerivativeReport, DerivativeVerdict, Error};
use arcnlp::{HessianMode, Hint, IpoptOptions, IpoptType, Iteration, LoadOptions, Method, Model};
use arcnlp::{Observer, Options, Problem, Solution, Solver, Status, TimeSplit};
use arcnlp::{check_derivatives, load, solve};

use crate::library::{Provided, Required, assert_near};

/// Minimise (x − 3)² with x² ≤ 4, from values alone. At x = 2, −2 + 4y = 0.
struct Values;

impl Problem for Values {
    fn variable_count(&self) -> usize {
        1
    }
    fn constraint_count(&self) -> usize {
        1
    }
    fn variable_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}
    fn constraint_bounds(&self, _lower: &mut [f64], upper: &mut [f64]) {
        upper[0] = 4.0;
    }
    fn start(&self, x: &mut [f64]) {
        x[0] = 1.0;
    }
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0)]
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        (x[0] - 3.0).powi(2)
    }
    fn constraints(&mut self, x: &[f64], values: &mut [f64]) {
        values[0] = x[0] * x[0];
    }
    fn has_hessian(&self) -> bool {
        false
    }
    fn has_hessian_pattern(&self) -> bool {
        false
    }
    fn has_gradient(&self) -> bool {
        false
    }
    fn has_jacobian(&self) -> bool {
        false
    }
    fn objective_is_quadratic(&self) -> bool {
        true
    }
    fn objective_scaling(&self) -> Option<f64> {
        Some(2.0)
    }
    fn variable_scaling(&self, _index: usize) -> Option<f64> {
        Some(0.5)
    }
    fn constraint_scaling(&self, _index: usize) -> Option<f64> {
        Some(0.25)
    }
    fn evaluation_failure(&self) -> Option<String> {
        None
    }
}

/// x², whose gradient is given as 3x.
struct Wrong;

impl Problem for Wrong {
    fn variable_count(&self) -> usize {
        1
    }
    fn constraint_count(&self) -> usize {
        0
    }
    fn variable_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}
    fn constraint_bounds(&self, _lower: &mut [f64], _upper: &mut [f64]) {}
    fn start(&self, _x: &mut [f64]) {}
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        x[0] * x[0]
    }
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient[0] = 3.0 * x[0];
    }
    fn constraints(&mut self, _x: &[f64], _values: &mut [f64]) {}
}

#[test]
fn derivatives_may_be_left_out() {
    let solution = solve(&mut Values, &Options::default()).unwrap();
    assert!(solution.is_solved() && solution.hessian != HessianMode::Exact);
    assert!((solution.x[0] - 2.0).abs() < 1e-4 && (solution.y[0] - 0.5).abs() < 1e-4);
    let given = Required;
    assert!(given.has_hessian() && given.has_hessian_pattern());
    assert!(given.has_gradient() && given.has_jacobian() && !given.objective_is_quadratic());
    let factors = [
        given.objective_scaling(),
        given.variable_scaling(0),
        given.constraint_scaling(0),
    ];
    assert_eq!((factors, given.evaluation_failure()), ([None; 3], None));

    let modes = [
        HessianMode::Exact,
        HessianMode::QuasiNewton,
        HessianMode::Differences,
    ];
    assert_eq!(
        modes.map(HessianMode::name),
        ["exact", "quasi-newton", "differences"]
    );
    assert_eq!(HessianMode::default(), HessianMode::Exact);
    for mode in modes {
        let solution = solve(&mut Required, Options::default().set("hessian", mode)).unwrap();
        assert_eq!(solution.hessian, mode);
    }
    assert_eq!(
        ("qp".parse::<Method>().unwrap(), Method::Qp.name()),
        (Method::Qp, "qp")
    );
}

#[test]
fn a_solver_is_kept_and_started_from_plain_vectors() {
    let (mut solver, mut options) = (Solver::new(), Options::default());
    let defaults: (&Option<Arc<AtomicBool>>, f64, bool) = (
        &options.stop,
        options.constraint_tolerance,
        options.user_scaling,
    );
    assert!(matches!(defaults, (None, 1e-4, true)));
    let cold: Result<Solution, Error> = solver.solve(&mut Required, &options);
    let cold = cold.unwrap();
    let (x, y, z): (&[f64], &[f64], &[f64]) = (&cold.x, &cold.y, &cold.z);
    let mut last = Vec::new();
    let observer: &mut dyn Observer = &mut |at: &Iteration<'_>| {
        last = [at.x, at.y, at.z].concat();
        ControlFlow::Continue(())
    };
    let warm: &mut Options = options.warm_start_from(Some(x), Some(y), Some(z));
    let warm = solver
        .solve_observed(&mut Required, warm, observer)
        .unwrap();
    assert!(warm.iterations < cold.iterations);
    assert_near(&last, &[1.5, 0.5, -1.0, 2.0, 0.0]);
    let again = Solver::default().solve(&mut Required, options.cold_start());
    assert_eq!(again.unwrap().iterations, cold.iterations);

    let split: TimeSplit = cold.split;
    let parts: [f64; 4] = [
        split.evaluation,
        split.analysis,
        split.factorization,
        split.solves,
    ];
    assert!(parts.iter().all(|&seconds| seconds >= 0.0));
    options.stop = Some(Arc::new(AtomicBool::new(true)));
    assert_eq!(
        solve(&mut Required, &options).unwrap().status,
        Status::Interrupted
    );
    let model: Model = load("HS71", &LoadOptions::default()).unwrap();
    assert_eq!(model.starting_multipliers(), None::<(&[f64], &[f64])>);
}

#[test]
fn a_failure_has_evidence_and_hints() {
    let mut problem = Provided { lower: 3.0 };
    let solution = solve(&mut problem, &Options::default()).unwrap();
    let [ray, certificate]: [&Option<Vec<f64>>; 2] = [&solution.ray, &solution.certificate];
    // The row's upper bound is in the way.
    assert!(ray.is_none() && certificate.as_ref().unwrap()[0] > 0.0);
    let hints: Vec<Hint> = solution.hints(&mut problem);
    let (subject, text): (&'static str, &String) = (hints[0].subject, &hints[0].text);
    assert_eq!(hints[0].to_string(), format!("{subject}: {text}"));
    assert!(text.contains("capacity") && hints.last().unwrap().subject == "try");
}

#[test]
fn derivatives_are_checked() {
    type Check = fn(&mut dyn Problem, &CheckOptions) -> Result<DerivativeReport, Error>;
    let mut options = CheckOptions::default();
    let defaults: (f64, usize, bool) = (
        options.tolerance,
        options.most_variables,
        options.second_order,
    );
    assert_eq!(defaults, (1e-4, 1000, true));
    let report = (check_derivatives as Check)(&mut Required, &options).unwrap();
    assert!(report.is_correct() && report.variables == 2_usize);
    let verdicts: [Option<DerivativeVerdict>; 3] =
        [report.gradient, report.jacobian, report.hessian];
    assert!(verdicts.iter().all(Option::is_some));

    (options.x, options.y, options.second_order) = (Some(vec![1.0]), Some(Vec::new()), false);
    let verdict = check_derivatives(&mut Wrong, &options)
        .unwrap()
        .gradient
        .unwrap();
    let counts: [usize; 2] = [verdict.wrong, verdict.undefined];
    let entries: Vec<DerivativeEntry> = verdict.entries;
    let (entry, largest): (_, Option<f64>) = (&entries[0], verdict.largest_error);
    let place: (usize, usize, &String) = (entry.row, entry.column, &entry.place);
    assert_eq!((counts, place.1, largest), ([1, 0], 0, Some(entry.error)));
    assert_near(&[entry.given, entry.difference], &[3.0, 2.0]);
}

#[test]
fn ipopts_options_are_set_and_applied() {
    let version: [u8; 3] = IpoptOptions::VERSION;
    assert_eq!(version[..2], [3, 14]);
    let kinds = ["max_iter", "tol", "mu_strategy"].map(IpoptOptions::type_of);
    assert_eq!(
        kinds,
        [IpoptType::Integer, IpoptType::Number, IpoptType::Text].map(Some)
    );
    let mut ipopt = IpoptOptions::new();
    let set: Result<&mut IpoptOptions, Error> = ipopt.set("max_iter", 50);
    set.unwrap().set("option_file_name", "").unwrap();
    assert!(matches!(
        ipopt.set("no_such", 1),
        Err(Error::InvalidOption(_))
    ));
    let (): () = ipopt.read_option_file().unwrap();
    assert_eq!(
        (ipopt.get("max_iter"), ipopt.warnings()),
        (Some("50"), Vec::<String>::new())
    );
    let mut options = Options::default();
    let (): () = ipopt.apply(&mut options).unwrap();
    assert_eq!(options.max_iterations, 50);
    assert!(!ipopt.maximizes(&Required) && ipopt.maximizes(&Provided { lower: 0.0 }));

    let mut log = Vec::new();
    let (console, observer): (&mut dyn Write, Option<&mut dyn Observer>) = (&mut log, None);
    let (ipopt, solver) = (IpoptOptions::standing_in(), &mut Solver::new());
    let solution = ipopt.solve(solver, &mut Required, options, Some(console), observer);
    assert_near(&solution.unwrap().x, &[1.5, 0.5]);
    assert!(
        String::from_utf8(log)
            .unwrap()
            .contains("EXIT: Optimal Solution Found.")
    );
}

/// The compiler checks that the types keep their traits.
const _: () = {
    const fn name<T: Copy + Debug + Default + Display + Eq + Hash + Send + Sync>() {}
    const fn data<T: Clone + Debug + Default + Send + Sync>() {}
    const fn shown<T: Clone + Debug + Display + Send + Sync>() {}
    const fn comparable<T: Eq + Debug>() {}
    const fn plain<T: Copy + Debug + Send + Sync>() {}
    const fn solver<T: Debug + Default + Send + 'static>() {}
    name::<HessianMode>();
    data::<CheckOptions>();
    data::<DerivativeVerdict>();
    data::<IpoptOptions>();
    data::<TimeSplit>();
    shown::<DerivativeEntry>();
    shown::<DerivativeReport>();
    shown::<DerivativeVerdict>();
    shown::<Hint>();
    comparable::<Hint>();
    comparable::<IpoptType>();
    plain::<IpoptType>();
    plain::<TimeSplit>();
    solver::<Solver>();
};
