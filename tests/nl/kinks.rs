//! `abs`, `max`, `min` and norms become inequalities where that is exact, and only there.

use arcnlp::{Answer, IpoptOptions, Options, Solver, Status};

use crate::file::bounded;
use crate::program::User;
use crate::solved::{as_written, assert_close, load, solve, solve_with, total};

const N: usize = 4;
const FREE: &str = "3";
const NORM: &str = "o39 o0 o77 o1 v0 n1 o77 o1 v1 n2";

/// Writes random convex expressions twice: as people do, and as an expert would.
struct Writer {
    random: fastrand::Rng,
    /// The expert's rows, each at most 0, and how many variables those need.
    rows: Vec<String>,
    variables: usize,
}

impl Writer {
    fn affine(&mut self) -> String {
        let (i, k) = (self.random.usize(..N), self.random.usize(..N));
        format!(
            "o54 3 v{i} o2 n{} v{k} n{}",
            self.random.f64() - 0.5,
            self.random.f64() - 0.5
        )
    }

    fn above(&mut self, pieces: impl IntoIterator<Item = String>) -> String {
        let t = format!("v{}", self.variables);
        self.variables += 1;
        self.rows
            .extend(pieces.into_iter().map(|piece| format!("o1 {piece} {t}")));
        t
    }

    fn convex(&mut self, depth: usize) -> [String; 2] {
        let u = self.affine();
        if depth == 0 {
            return [format!("o15 {u}"), self.above([format!("o16 {u}"), u])];
        }
        let [[a, p], [b, q]] = [(); 2].map(|()| self.convex(depth - 1));
        match self.random.u8(..5) {
            0 => [
                format!("o12 3 {a} {b} o77 {u}"),
                self.above([p, q, format!("o77 {u}")]),
            ],
            1 => [format!("o16 o11 2 o16 {a} o16 {b}"), self.above([p, q])],
            2 => [
                format!("o0 {a} o6 {b} n0.3"),
                format!(
                    "o0 {p} {}",
                    self.above([format!("o1 {q} n0.3"), "n0".to_owned()])
                ),
            ],
            3 => [
                format!("o44 o3 o0 {a} {b} n4"),
                format!("o44 o3 o0 {p} {q} n4"),
            ],
            _ => [format!("o0 {a} o2 n2 {b}"), format!("o0 {p} o2 n2 {q}")],
        }
    }
}

#[test]
fn random_convex_models_reach_the_optimum_of_their_smooth_forms() {
    for seed in 0..60 {
        let mut writer = Writer {
            random: fastrand::Rng::with_seed(seed),
            rows: Vec::new(),
            variables: N,
        };
        let near =
            total((0..N).map(|i| format!("o77 o1 v{i} n{}", 4.0 * writer.random.f64() - 2.0)));
        let (costs, rows) = (
            writer.convex(seed as usize % 4),
            writer.convex(seed as usize % 3),
        );
        let at_zero =
            arcnlp::Problem::objective(&mut load(&bounded(&[], &[FREE; N], &rows[0])), &[0.0; N]);
        let limit = format!("1 {}", at_zero + 0.05);
        let natural = solve(&bounded(
            &[(&rows[0], &limit)],
            &[FREE; N],
            &format!("o0 {near} {}", costs[0]),
        ));
        let mut all = vec![(&*rows[1], &*limit)];
        all.extend(writer.rows.iter().map(|row| (&**row, "1 0")));
        let smooth = as_written(&bounded(
            &all,
            &vec![FREE; writer.variables],
            &format!("o0 {near} {}", costs[1]),
        ));
        assert!(
            natural.rewriting.contains("kink") && smooth.is_solved(),
            "{seed}"
        );
        let natural = natural.solution;
        assert_eq!(
            natural.status,
            Status::Optimal,
            "{seed}: {:?}",
            natural.message
        );
        assert_close(&[natural.objective], &[smooth.objective], 1e-6);
        assert_close(
            &[&natural.x[..], &natural.y].concat(),
            &[&smooth.x[..N], &smooth.y[..1]].concat(),
            2e-3,
        );
    }
}

#[test]
fn solutions_on_kinks_are_found() {
    let (two, three) = (&[FREE; 2][..], &[FREE; 3][..]);
    let maximised = |text: String| text.replace("O0 0", "O0 1");
    let fermat = "o54 3 o2 n3 o39 o0 o77 v0 o77 v1 o39 o0 o77 o1 v0 n4 o77 v1 o5 o0 o77 v0 o77 o1 v1 n3 n0.5";
    for (text, objective, x) in [
        // The slope (0.3, 0.4) is shorter than the norm's, so the apex is least.
        (
            bounded(&[], two, &format!("o54 3 {NORM} o2 n0.3 v0 o2 n0.4 v1")),
            1.1,
            &[1.0, 2.0][..],
        ),
        (
            bounded(
                &[(&format!("o1 {NORM} v2"), "1 0")],
                three,
                "o0 v2 o2 n0.5 v0",
            ),
            0.5,
            &[1.0, 2.0, 0.0],
        ),
        // A town that outweighs the others together is the best place.
        (bounded(&[], two, fermat), 7.0, &[0.0, 0.0]),
        // Away from the apex: the point of a disc of radius 1 that is furthest along (3, 4).
        (
            maximised(bounded(&[(NORM, "1 1")], two, "o0 o2 n3 v0 o2 n4 v1")),
            16.0,
            &[1.6, 2.8],
        ),
        // The least share, or its logarithm, is greatest when both are equal.
        (
            maximised(bounded(&[("o0 v0 v1", "1 3")], two, "o11 2 v0 o2 n2 v1")),
            2.0,
            &[2.0, 1.0],
        ),
        (
            bounded(&[("o0 v0 v1", "1 2")], &["2 0"; 2], "o16 o43 o11 2 v0 v1"),
            0.0,
            &[1.0, 1.0],
        ),
        // A row defines the objective.
        (
            bounded(&[("o1 o0 o15 o1 v0 n2 o2 n0.5 v0 v1", "4 0")], two, "v1"),
            1.0,
            &[2.0, 1.0],
        ),
        // An `if` that is a maximum, and a factor that its bounds keep positive.
        (
            bounded(&[], &[FREE, "0 1 2"], "o2 v1 o0 n1 o35 o22 v0 n0 n0 v0")
                .replace("O0 0\n", "O0 0\no0\no77\no1\nv0\nn0.25\n"),
            1.0625,
            &[0.0, 1.0],
        ),
    ] {
        let found = solve(&text);
        assert!(found.rewriting.contains("kink"), "{text}");
        assert_eq!(found.solution.status, Status::Optimal, "{text}");
        assert_close(&[found.solution.objective], &[objective], 1e-6);
        assert_close(&found.solution.x, x, 1e-5);

        let judge = |answer: &Answer| {
            arcnlp::verify(&mut load(&text), answer, &Options::default())
                .unwrap()
                .holds
        };
        let mut bare = Answer::new(Status::Optimal, x.to_vec());
        assert!(judge(&bare), "{text}");
        bare.x[0] -= 0.01;
        assert!(!judge(&bare), "{text}");
        let warm = solve_with(&text, Options::default().warm_start(&found.solution)).solution;
        assert_close(&warm.x, x, 1e-5);
    }
}

#[test]
fn a_kink_that_is_no_minimum_proves_nothing() {
    for objective in [
        "o1 o15 o1 v0 n1 o2 n1.1 v0",
        &format!("o54 3 {NORM} o2 n0.8 v0 o2 n0.8 v1"),
    ] {
        let answer = Answer::new(Status::Optimal, vec![1.0, 2.0]);
        let mut model = load(&bounded(&[], &[FREE; 2], objective));
        assert!(
            !arcnlp::verify(&mut model, &answer, &Options::default())
                .unwrap()
                .holds
        );
    }
}

#[test]
fn a_kink_stays_where_inequalities_would_change_the_problem() {
    for (row, bounds, objective) in [
        ("v0", FREE, "o16 o15 v0"),
        ("v0", FREE, "o11 2 v0 v1"),
        ("v0", FREE, "o77 o1 o15 v0 n1"),
        ("v0", FREE, "o2 v1 o15 v0"),
        ("v0", FREE, "o41 o12 2 v0 v1"),
        ("v0", FREE, "o35 o22 o15 v0 n1 v1 n2"),
        // It is undefined where only a variable above |x| would not be.
        ("o39 o1 o15 v0 n1", "1 2", "o77 v0"),
        ("o15 v0", "2 1", "v1"),
        ("o15 v0", "4 1", "o77 v1"),
        (NORM, "0 1 2", "v1"),
        // These are smooth.
        ("v0", FREE, "o77 o12 2 v0 n0"),
        ("v0", FREE, "o39 o0 o77 v0 n1"),
    ] {
        let text = bounded(&[(row, bounds)], &["0 -2 3"; 2], objective);
        assert_eq!(solve(&text).rewriting, "", "{row} {objective}");
    }
    // An option that reverses the sense makes |x| the wrong way round: it is greatest at 3.
    let mut model = load(&bounded(&[], &["0 -2 3"], "o15 v0"));
    let mut ipopt = IpoptOptions::new();
    let ipopt = ipopt.set("obj_scaling_factor", -1).unwrap();
    let found = ipopt
        .solve(
            &mut Solver::new(),
            &mut model,
            Options::default(),
            None,
            None,
        )
        .unwrap();
    assert!(found.is_solved() && found.objective > 1.99 && found.objective < 3.01);
}

#[test]
fn infeasible_and_unbounded_models_keep_their_evidence() {
    let ball = "o0 o15 v0 o15 v1";
    for row in [ball, "o39 o0 o77 v0 o77 v1", "o12 2 o15 v0 v1"] {
        let found = solve(&bounded(
            &[(row, "1 1"), ("v0", "2 2")],
            &[FREE; 2],
            "o77 v1",
        ))
        .solution;
        assert_eq!(found.status, Status::Infeasible, "{row}");
        assert!(matches!(found.certificate.as_deref(), Some(&[a, b]) if a > 0.0 && b < 0.0));
    }
    let found = solve(&bounded(&[], &[FREE; 2], &format!("o1 {ball} o2 n2 v0"))).solution;
    assert!(found.status == Status::Unbounded && found.ray.unwrap()[0] > 0.0);
}

#[test]
fn a_failure_names_the_kink_that_stays() {
    let user = User::new();
    // y = |x| is an equality, and y² + y is least on its kink.
    user.write(
        "model.nl",
        bounded(
            &[("o1 o15 o1 v0 n1 v1", "4 0")],
            &[FREE; 2],
            "o54 3 o77 v1 v1 o2 n0.1 v0",
        ),
    );
    user.write("model.row", "distance\ncost\n");
    assert!(
        user.ends(1, "model.nl -q --max-iter 50")
            .contains("abs in constraint distance")
    );
}
