//! What a user of the crate relies on, whatever the method.

#[allow(dead_code)]
#[path = "common/posynomial.rs"]
mod posynomial;

use arcnlp::{Backend, Error, LoadOptions, Method, Options, Solution, solve};
use posynomial::{Powers, function};

fn solve_named(name: &str, options: &Options) -> Result<Solution, Error> {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    solve(&mut arcnlp::load(name, &loading)?, options)
}

#[test]
fn solves_on_several_threads_equal_solves_on_one() {
    let names = ["HS100", "HS71", "ARCCTRL", "HS104"];
    let point = |name| solve_named(name, &Options::default()).unwrap().x;
    let alone = names.map(point);
    std::thread::scope(|scope| {
        for (name, expected) in names.into_iter().zip(&alone).cycle().take(16) {
            scope.spawn(move || assert_eq!(&point(name), expected));
        }
    });
}

#[test]
fn bad_options_are_errors_that_name_the_cause() {
    let other_size = solve_named("HS71", &Options::default()).unwrap();
    type Change<'a> = &'a dyn Fn(&mut Options);
    let changes: [(Change, &str); 5] = [
        (&|options| options.tolerance = f64::NAN, "tolerance"),
        (&|options| options.threads = 0, "threads"),
        (
            &|options| _ = options.set("barier", "monotone"),
            "unknown setting barier",
        ),
        (&|options| _ = options.set("bound_push", 7), "bound_push=7"),
        (&|options| _ = options.warm_start(&other_size), "n = 7"),
    ];
    for (change, words) in changes {
        let mut options = Options::default();
        change(&mut options);
        let error = solve_named("HS100", &options).unwrap_err();
        assert!(
            matches!(error, Error::InvalidOption(_)) && error.to_string().contains(words),
            "{error}"
        );
    }
    assert!("newton".parse::<Method>().is_err());
}

#[test]
fn a_problem_that_contradicts_itself_is_an_error() {
    let square = || function(&[(1.0, [2.0])]);
    let problems = [
        (
            Powers::new(&[f64::NAN], square()),
            "the start of variable 0",
        ),
        (
            Powers::new(&[1.0], square()).within(&[(f64::NAN, 1.0)]),
            "a bound of variable 0",
        ),
        (
            Powers::new(&[1.0], square()).subject_to(square(), 0.0, f64::NAN),
            "a bound of constraint 0",
        ),
    ];
    for (mut problem, words) in problems {
        let error = solve(&mut problem, &Options::default()).unwrap_err();
        assert!(
            matches!(error, Error::InvalidProblem(_)) && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn no_method_panics_on_a_problem_without_freedom() {
    let names = "auto arc line paper-arc paper-arc-simple paper-line lp-arc lp-mehrotra \
        csipm isqcqp nisqcqp1 nisqcqp2";
    let fixed = Powers::new(&[0.0], function(&[(2.0, [2.0])])).within(&[(3.0, 3.0)]);
    let problems = [
        (Powers::new(&[], function(&[(18.0, [])])), "empty"),
        (fixed, "fixed"),
    ];
    for (mut problem, kind) in problems {
        for name in names.split(' ') {
            let mut options = Options::default();
            options.method = name.parse().unwrap();
            match solve(&mut problem, &options) {
                Ok(solution) => assert!(
                    solution.is_solved() && (solution.objective - 18.0).abs() < 1e-6,
                    "{name} {kind}"
                ),
                Err(error) => assert!(
                    matches!(error, Error::Unsupported(_)) && !["auto", "arc"].contains(&name),
                    "{name} {kind}"
                ),
            }
        }
    }
}

#[test]
fn an_arc_without_gradients_reaches_the_same_optimum_with_fewer() {
    for name in ["HS71", "HS100"] {
        let mut model = arcnlp::load(name, &arcnlp::LoadOptions::default()).unwrap();
        let [with, without] = [true, false].map(|follows| {
            arcnlp::solve(&mut model, Options::default().set("arc_gradients", follows)).unwrap()
        });
        assert!(without.is_solved() && (with.objective - without.objective).abs() < 1e-6);
        assert!(without.gradient_evaluations < with.gradient_evaluations);
    }
}
