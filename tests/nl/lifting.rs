//! Long sums and chains get variables of their own, and nothing of that shows in the answer.

use arcnlp::{Answer, LoadOptions, Options, Problem, Status};

use crate::file::{self, bounded};
use crate::program::User;
use crate::solved::{as_written, assert_close, load, solve, solve_with, total};

/// Enough for lifting to pay, and few enough to solve as written too.
const N: usize = 750;

fn each(n: usize, term: impl FnMut(usize) -> String) -> String {
    total((0..n).map(term))
}

/// A convex function of a long sum.
fn convex(random: &mut fastrand::Rng) -> String {
    let mut sum = |term: &str, scale: f64| {
        each(N, |i| {
            format!(
                "o2 n{} {term} v{i}",
                scale * (0.5 + random.f64()) / N as f64
            )
            .replace("  ", " ")
        })
    };
    let choices = [
        format!("o77 o1 {} n2", sum("", 3.0)),
        format!("o43 {}", sum("o44", 1.0)),
        format!("o44 {}", sum("o77", 1.0)),
        format!("o16 o43 o0 n9 {}", sum("", 2.0)),
        format!("o3 o77 {} o0 n9 {}", sum("", 5.0), sum("", 1.0)),
        format!("o39 o0 n1 {}", sum("o77", 4.0)),
    ];
    random.choice(choices).unwrap()
}

#[test]
fn random_convex_models_have_the_same_solution_with_and_without_lifting() {
    let mut random = fastrand::Rng::with_seed(24);
    for round in 0..8 {
        let near = each(N, |i| format!("o77 o1 v{i} n{}", 3.0 * random.f64() - 1.0));
        let cost = format!("o0 {near} o2 n{N} {}", convex(&mut random));
        let row = convex(&mut random);
        // The row holds at 0, with little to spare.
        let limit = load(&file::text(N, &[], &[], &row)).objective(&[0.0; N]) + 0.01;
        let variables = ["0 -0.5 1.5", "3", "2 -0.2"].repeat(N / 3 + 1);
        let rows = [(&*row, &*format!("1 {limit}")), ("o1 v0 v1", "4 0")];
        let text = if round % 2 == 0 {
            bounded(&rows, &variables[..N], &cost)
        } else {
            bounded(&rows, &variables[..N], &format!("o16 {cost}")).replace("O0 0", "O0 1")
        };
        let mut options = Options::default();
        options.tolerance = 1e-10;
        let (lifted, written) = (
            solve_with(&text, &options),
            solve_with(&text, options.set("reformulate", false)),
        );
        assert!(
            lifted.rewriting.contains("lifted") && written.rewriting.is_empty(),
            "{round}"
        );
        let (lifted, written) = (lifted.solution, written.solution);
        assert!(lifted.is_solved() && written.is_solved(), "{round}");
        assert_close(&[lifted.objective], &[written.objective], 1e-8);
        assert_close(
            &[lifted.x, lifted.y, lifted.z].concat(),
            &[written.x, written.y, written.z].concat(),
            1e-3,
        );
    }
}

/// sₖ = link(sₖ₋₁, xₖ) from s = 1, with the cost Σ sₖ² + xₖ².
fn chain(n: usize, link: impl Fn(&str, usize) -> String) -> String {
    let state = |k: usize| {
        if k == 0 {
            "n1".to_owned()
        } else {
            format!("v{}", n + k - 1)
        }
    };
    let defined: Vec<_> = (0..n).map(|k| link(&state(k), k)).collect();
    file::text(n, &defined, &[], &each(2 * n, |i| format!("o77 v{i}")))
}

#[test]
fn chains_are_cut_and_keep_their_solution() {
    let links: [fn(&str, usize) -> String; 3] = [
        |s, k| format!("o0 {s} o2 n0.01 o1 v{k} o37 {s}"),
        |s, k| format!("o0 {s} o2 n0.1 v{k}"),
        |s, k| format!("o2 {s} o44 o2 n0.01 v{k}"),
    ];
    for link in links {
        let (text, long) = (chain(N, link), chain(12_000, link));
        let lifted = solve(&text);
        assert!(lifted.rewriting.contains("long expressions lifted"));
        assert_close(&lifted.solution.x, &as_written(&text).x, 1e-5);
        assert_eq!(solve(&long).solution.status, Status::Optimal);
    }
}

#[test]
fn a_stiff_sum_is_judged_by_its_curvature_as_written() {
    // Both terms vanish at x = 1, where the rounding of the sum alone leaves a large gradient.
    let sum = each(N, |i| format!("o2 n{} o1 v{i} n1", 1000 * (i + 1)));
    let near = each(N, |i| format!("o77 o1 v{i} n1"));
    let found = solve(&file::text(N, &[], &[], &format!("o0 {near} o77 {sum}"))).solution;
    assert_eq!(found.status, Status::Optimal, "{:?}", found.message);
    assert_close(&found.x, &[1.0; N], 1e-6);
}

/// Σ (xᵢ − a)² + n log Σ exp xᵢ is least at xᵢ = a − ½.
fn log_of_sum(n: usize, a: f64) -> String {
    let (near, sum) = (
        each(n, |i| format!("o77 o1 v{i} n{a}")),
        each(n, |i| format!("o44 v{i}")),
    );
    format!("o0 {near} o2 n{n} o43 {sum}")
}

#[test]
fn a_lifted_argument_stays_in_its_domain() {
    // The first step would take the sum far below 0.
    let found = solve(&file::text(N, &[], &[], &log_of_sum(N, -6.0))).solution;
    assert_close(&found.x, &[-6.5; N], 1e-6);
    // Σ xᵢ + 1/Σ xᵢ has its pole at the start, and is least where the sum is 1.
    let sum = file::sum(0..N);
    let found = solve(&bounded(&[], &["2 0"; N], &format!("o0 {sum} o3 n1 {sum}"))).solution;
    assert_close(&[found.objective], &[2.0], 1e-7);
}

#[test]
fn evidence_and_warm_starts_are_in_the_users_variables() {
    let (sum, free) = (file::sum(0..N), ["3"; N]);
    let near = each(N, |i| format!("o77 v{i}"));
    let infeasible = solve(&bounded(
        &[(&format!("o44 {sum}"), "1 0.5")],
        &["2 0"; N],
        &near,
    ))
    .solution;
    assert_eq!(infeasible.status, Status::Infeasible);
    assert!(matches!(infeasible.certificate.as_deref(), Some(&[weight]) if weight > 0.0));

    let unbounded = solve(&bounded(&[], &free, &format!("o1 o77 {sum} v0"))).solution;
    let ray = unbounded.ray.unwrap();
    assert!(ray.len() == N && ray[0] > 0.0 && ray.iter().sum::<f64>().abs() < 1e-6 * ray[0]);

    let text = bounded(
        &[(&format!("o77 {sum}"), "1 1")],
        &["0 -1 1"; N],
        &log_of_sum(N, 1.0),
    );
    let cold = solve(&text).solution;
    let warm = solve_with(&text, Options::default().warm_start(&cold)).solution;
    assert!(warm.is_solved() && 2 * warm.iterations <= cold.iterations);

    let mut spoiled = Answer::from(&cold);
    spoiled.x[7] += 1e-2;
    spoiled.x[8] -= 1e-2;
    assert!(
        !arcnlp::verify(&mut load(&text), &spoiled, &Options::default())
            .unwrap()
            .holds
    );
}

#[test]
fn what_would_gain_nothing_is_left_alone() {
    let residual = |j: usize| each(100, |i| format!("o2 n{} v{i}", ((i * j) as f64).sin()));
    let dense = each(300, |j| format!("o77 o1 n1 {}", residual(j)));
    for (n, objective) in [(100, dense), (100, log_of_sum(100, 1.0))] {
        assert_eq!(solve(&file::text(n, &[], &[], &objective)).rewriting, "");
    }
}

#[test]
fn only_our_own_methods_see_the_lifted_model() {
    let user = User::new();
    user.write("small.nl", file::text(N, &[], &[], &log_of_sum(N, 1.0)));
    assert_eq!(
        user.json("info small.nl --json")["hessian_entries"],
        N * (N + 1) / 2
    );
    assert!(
        !user
            .ends(1, "small.nl --method csipm --max-iter 0")
            .contains("reformulated")
    );

    user.write(
        "large.nl",
        file::text(12_000, &[], &[], &log_of_sum(12_000, 1.0)),
    );
    assert!(
        user.run("large -AMPL")
            .contains("reformulated: 1 long expression lifted")
    );
    user.run("verify large.nl large.sol");
    for words in [
        "large.nl -q --set reformulate=false",
        "large.nl -q -m paper-arc",
        "eval large.nl",
    ] {
        user.is_refused(
            words,
            "the argument of log in the objective depends on 12000 variables",
        );
    }
}

#[test]
fn a_model_that_stays_dense_is_refused_with_the_expression() {
    let user = User::new();
    // Where the condition fails, the sum may be undefined.
    let sum = each(12_000, |i| format!("o39 v{i}"));
    user.write(
        "model.nl",
        file::text(12_000, &[], &[format!("o35 o22 n0 v0 o44 {sum} n0")], "n0"),
    );
    let expected =
        "exp in constraint 0 depends on 12000 variables: give it a variable and an equality";
    user.is_refused("model.nl", expected);
}

/// Σ (xᵢ − 1)² + (Σ xᵢ − 2)² / 3 in SIF.
const LONG_GROUP: &str = "\
NAME          LONG
 IE N                   400            $-PARAMETER
 IE 1                   1
VARIABLES
 DO I         1                        N
 X  X(I)
 ND
GROUPS
 DO I         1                        N
 XN G(I)      X(I)      1.0
 XN SUM       X(I)      1.0
 ND
 N  SUM       'SCALE'   3.0
CONSTANTS
 X  LONG      'DEFAULT' 1.0
    LONG      SUM       2.0
BOUNDS
 FR LONG      'DEFAULT'
GROUP TYPE
 GV L2        A
GROUP USES
 XT 'DEFAULT' L2
ENDATA
GROUPS        LONG
INDIVIDUALS
 T  L2
 F                      A * A
 G                      A + A
 H                      2.0
ENDATA
";

#[test]
fn a_long_group_of_a_sif_file_is_lifted() {
    let user = User::new();
    user.write("LONG.SIF", LONG_GROUP);
    let mut loading = LoadOptions::default();
    loading.backend = arcnlp::Backend::Native;
    for n in [N, 20_000] {
        let mut model = arcnlp::load(user.path("LONG.SIF"), loading.parameter("N", n)).unwrap();
        let found = arcnlp::solve(&mut model, &Options::default()).unwrap();
        // (x − 1) + (n x − 2) / 3 = 0.
        assert_close(&found.x, &vec![5.0 / (n as f64 + 3.0); n], 1e-8);
        assert!(
            arcnlp::verify(&mut model, &Answer::from(&found), &Options::default())
                .unwrap()
                .holds
        );
    }
    user.is_refused(
        "LONG.SIF -p N=20000 -q --set reformulate=false",
        "group SUM depends on 20000 variables",
    );
}
