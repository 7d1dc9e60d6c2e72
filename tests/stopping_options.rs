//! Ipopt's stopping options on each kind of program. `tests/differential` compares them with Ipopt.

use arcnlp::{
    Answer, Backend, IpoptOptions, LoadOptions, Method, Model, Options, Solution, Solver, Status,
};

const LINEAR: &str = "NAME\nROWS\n N f\n L a\n L b\nCOLUMNS\n x f -1e3 a 1\n x b 3\n y f -1e3 a 2\n y b 1\n\
    RHS\n r a 4 b 6\nENDATA\n";

fn load(name: &str) -> Model {
    let mut options = LoadOptions::default();
    options.backend = Backend::Native;
    arcnlp::load(name, &options).unwrap()
}

/// One for each method that `auto` chooses.
fn models() -> [(Model, Method); 4] {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str, text: &str| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        arcnlp::load(path.to_str().unwrap(), &LoadOptions::default()).unwrap()
    };
    let quadratic = LINEAR.replace("ENDATA", "QUADOBJ\n x x 300\n y y 900\nENDATA");
    [
        (written("a.mps", LINEAR), Method::LpArc),
        (written("a.qps", &quadratic), Method::Qp),
        (load("HS71"), Method::Arc),
        (load("HS100"), Method::Arc),
    ]
}

fn solve(model: &mut Model, options: &IpoptOptions) -> Solution {
    (options.solve(&mut Solver::new(), model, Options::default(), None, None)).unwrap()
}

#[test]
fn each_method_iterates_on_until_it_meets_random_limits() {
    let mut random = fastrand::Rng::with_seed(26);
    for (mut model, method) in models() {
        for _ in 0..40 {
            let [tol, violation, dual, products] =
                [(); 4].map(|()| 10_f64.powi(-random.i32(0..11)));
            let mut options = IpoptOptions::standing_in();
            for (name, value) in [
                ("tol", tol),
                ("constr_viol_tol", violation),
                ("dual_inf_tol", dual),
                ("compl_inf_tol", products),
            ] {
                options.set(name, value).unwrap();
            }
            let found = solve(&mut model, &options);
            let holds = found.constraint_violation <= violation
                && found.dual_infeasibility <= dual
                && found.complementarity <= products;
            assert!(holds, "{options:?} {found:?}");
            assert_eq!(
                (found.status, found.method),
                (Status::Optimal, method),
                "{options:?}"
            );
        }
    }
}

#[test]
fn a_loose_tol_makes_ipopts_test_enough_only_where_it_is_ipopts() {
    // A small objective, at a feasible point that is far from its optimum.
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.mps");
    std::fs::write(&path, LINEAR.replace("-1e3", "-1e-5")).unwrap();
    let mut model = arcnlp::load(path.to_str().unwrap(), &LoadOptions::default()).unwrap();
    let answer = Answer::new(Status::Optimal, vec![0.5, 0.5]);
    let (own, standing_in) = (IpoptOptions::new(), IpoptOptions::standing_in());
    for (mut ipopt, name, value, holds) in [
        (standing_in.clone(), "tol", 1e-4, true),
        (standing_in, "dual_inf_tol", 1.0, false),
        (own, "tol", 1e-4, false),
    ] {
        let mut options = Options::default();
        ipopt.set(name, value).unwrap().apply(&mut options).unwrap();
        let verification = arcnlp::verify(&mut model, &answer, &options).unwrap();
        assert_eq!(
            verification.holds, holds,
            "{ipopt:?}: {}",
            verification.message
        );
    }
}
