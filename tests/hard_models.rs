//! Degenerate, infeasible and badly started models, and what a result says of their shape.

mod common;
#[path = "nl/file.rs"]
#[allow(dead_code)]
mod file;
mod program;

use program::User;
use serde_json::Value;

fn solve(name: &str, text: &str) -> Value {
    let user = User::new();
    user.write(name, text);
    let mut model = arcnlp::load(user.path(name).to_str().unwrap(), &Default::default()).unwrap();
    let is_solved = arcnlp::solve(&mut model, &Default::default())
        .unwrap()
        .is_solved();
    serde_json::from_str(&user.ends(i32::from(!is_solved), &format!("{name} --json"))).unwrap()
}

/// From the origin.
fn solve_nl(rows: &[(&str, &str)], variables: &[&str], objective: &str) -> Value {
    solve("m.nl", &file::bounded(rows, variables, objective))
}

fn assert_minimum(result: &Value, objective: f64, tolerance: f64) {
    let is_solved = ["optimal", "acceptable"].contains(&result["status"].as_str().unwrap());
    let miss = (result["objective"].as_f64().unwrap() - objective).abs();
    assert!(is_solved && miss <= tolerance, "{result}");
}

#[test]
fn a_start_where_the_rows_are_flat_is_no_conflict() {
    // By the inequality of the means, the least sum of n squares with a product of ±2ⁿ is 4 n.
    let (three, four) = ("o2 v0 o2 v1 v2", "o2 o2 v0 v1 o2 v2 v3");
    let squares = |n: usize| (0..n).fold(format!("o54 {n}"), |sum, i| sum + &format!(" o77 v{i}"));
    for (row, n) in [
        ((three, "1 -8"), 3),
        ((four, "4 -16"), 4),
        ((four, "2 16"), 4),
        (("o5 v0 n4", "2 16"), 1),
    ] {
        assert_minimum(
            &solve_nl(&[row], &vec!["3"; n], &squares(n)),
            4.0 * n as f64,
            1e-6,
        );
    }
}

#[test]
fn a_minimum_without_multipliers_is_reached() {
    // The cusp 0 ≤ b ≤ (a − 1)³, where a ≥ 1.
    let cusp = [("o1 v1 o5 o1 v0 n1 n3", "1 0"), ("v1", "2 0")];
    assert_minimum(&solve_nl(&cusp, &["3", "3"], "o0 o2 n2 v0 v1"), 2.0, 1e-2);
    // Two discs that touch at (1, 0).
    let discs = [
        ("o0 o77 v0 o77 v1", "1 1"),
        ("o0 o77 o1 v0 n2 o77 v1", "1 1"),
    ];
    assert_minimum(&solve_nl(&discs, &["3", "3"], "o0 v0 v1"), 1.0, 1e-3);
    // Complementarity as an equality, for which (2, 0) and (0, 2) are equally good.
    let objective = "o0 o77 o1 v0 n2 o77 o1 v1 n2";
    assert_minimum(
        &solve_nl(&[("o2 v0 v1", "4 0")], &["2 0", "2 0"], objective),
        4.0,
        1e-5,
    );
}

#[test]
fn convex_rows_that_cannot_meet_are_told_within_200_iterations() {
    let disc = ("o0 o77 v0 o77 v1", "1 1");
    for other in [
        ("o0 o77 o1 v0 n3 o77 v1", "1 1"),
        ("o1 o44 v0 v1", "1 -2"),
        ("o0 v0 v1", "4 1.5"),
    ] {
        let result = solve_nl(&[disc, other], &["3", "3"], "o0 o44 v0 o77 v1");
        assert!(
            result["status"] == "infeasible" && result["iterations"].as_u64() < Some(200),
            "{result}"
        );
    }
}

#[test]
fn a_solved_square_system_says_whether_it_is_singular() {
    let message = |second| {
        let result = solve_nl(&[("o0 o44 v0 v1", "4 3"), second], &["3", "3"], "n0");
        assert_eq!(result["status"], "optimal");
        result["message"].as_str().unwrap_or_default().to_owned()
    };
    assert!(message(("o2 n0.3 o0 o44 v0 v1", "4 0.9")).contains("not unique"));
    assert!(message(("o77 o0 o44 v0 v1", "4 9")).contains("not unique"));
    assert_eq!(message(("o1 v0 v1", "4 0")), "");
    assert_eq!(message(("o0 o44 v0 o2 n1.000001 v1", "4 3")), "");
}

#[test]
fn the_parts_with_too_many_and_too_few_equations_are_named() {
    let rows = [
        ("o44 v0", "4 2"),
        ("o77 v0", "4 9"),
        ("o0 o44 v1 v2", "4 3"),
    ];
    let result = solve_nl(&rows, &["3"; 3], "n0");
    let hints: Vec<String> = serde_json::from_value(result["hints"].clone()).unwrap();
    let has = |text: &str| hints.iter().any(|hint| hint.starts_with(text));
    assert!(
        has("overdetermined: 2 equalities in 1 unknown: c["),
        "{hints:?}"
    );
    assert!(
        has("underdetermined: 1 equality in 2 unknowns: x["),
        "{hints:?}"
    );

    let model = common::repository("tests/cases/one_equation_too_many.nl");
    let mut model = arcnlp::load(model.to_str().unwrap(), &Default::default()).unwrap();
    let hints = arcnlp::solve(&mut model, &Default::default())
        .unwrap()
        .hints(&mut model);
    let text = &hints
        .iter()
        .find(|hint| hint.subject == "overdetermined")
        .unwrap()
        .text;
    assert!(
        text.contains("purity") && text.contains("42 equalities in 41 unknowns"),
        "{text}"
    );
}

#[test]
fn a_fit_that_only_improves_as_it_runs_off_is_not_solved() {
    // The distance to a centre is convex along a line, so it cannot go up, down and up again.
    let distance = |a: i32| format!("o1 o39 o0 o77 o1 v0 n{a} o77 o1 v1 n{a} v2");
    let rows = [1, 2, 4, 7].map(distance);
    let rows: Vec<_> = rows
        .iter()
        .zip(["4 0", "4 1", "4 0", "4 1"])
        .map(|(row, side)| (row.as_str(), side))
        .collect();
    let result = solve_nl(&rows, &["3"; 3], "n0");
    assert!(
        !["optimal", "acceptable"].contains(&result["status"].as_str().unwrap()),
        "{result}"
    );
}

/// Rows aᵀx ≤ b and bounds, in small whole numbers.
#[derive(Clone)]
struct Inequalities {
    rows: Vec<(Vec<i32>, i32)>,
    bounds: Vec<[Option<i32>; 2]>,
}

impl Inequalities {
    fn mps(&self) -> String {
        let mut text = "ROWS\n N cost\n".to_owned();
        (0..self.rows.len()).for_each(|j| text += &format!(" L r{j}\n"));
        text += "COLUMNS\n";
        for i in 0..self.bounds.len() {
            text += &format!(" x{i} cost 0\n");
            (self.rows.iter().enumerate())
                .for_each(|(j, row)| text += &format!(" x{i} r{j} {}\n", row.0[i]));
        }
        text += "RHS\n";
        (self.rows.iter().enumerate()).for_each(|(j, row)| text += &format!(" b r{j} {}\n", row.1));
        text += "BOUNDS\n";
        for (i, [lower, upper]) in self.bounds.iter().enumerate() {
            text += &lower.map_or(format!(" MI b x{i}\n"), |bound| {
                format!(" LO b x{i} {bound}\n")
            });
            text.extend(upper.map(|bound| format!(" UP b x{i} {bound}\n")));
        }
        text + "ENDATA\n"
    }

    /// Those of a conflict's members that `is_kept` wants, by their place among all members.
    fn part(&self, conflict: &Value, is_kept: impl Fn(usize) -> bool) -> Self {
        let mut part = Self {
            rows: Vec::new(),
            bounds: vec![[None; 2]; self.bounds.len()],
        };
        let [rows, bounds] = ["constraints", "bounds"].map(|key| conflict[key].as_array().unwrap());
        for (place, member) in rows
            .iter()
            .chain(bounds)
            .enumerate()
            .filter(|pair| is_kept(pair.0))
        {
            let (index, side) = (
                member["index"].as_u64().unwrap() as usize,
                usize::from(member["relation"] == "<="),
            );
            if place < rows.len() {
                part.rows.push(self.rows[index].clone());
            } else {
                part.bounds[index][side] = self.bounds[index][side];
            }
        }
        part
    }
}

#[test]
fn a_linear_conflict_cannot_spare_any_member() {
    let (mut rng, mut conflicts) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..25 {
        let n = rng.usize(2..6);
        let all = Inequalities {
            rows: (0..3 * n)
                .map(|_| ((0..n).map(|_| rng.i32(-3..=3)).collect(), rng.i32(-9..3)))
                .collect(),
            bounds: (0..n)
                .map(|_| [rng.bool().then_some(-1), rng.bool().then_some(2)])
                .collect(),
        };
        let result = solve("m.mps", &all.mps());
        if result["status"] != "infeasible" {
            continue;
        }
        conflicts += 1;
        let conflict = &result["conflict"];
        let status = |part: Inequalities| solve("m.mps", &part.mps())["status"].clone();
        assert_eq!(conflict["irreducible"], true, "{}", all.mps());
        assert_eq!(status(all.part(conflict, |_| true)), "infeasible");
        let members = ["constraints", "bounds"].map(|key| conflict[key].as_array().unwrap().len());
        for spared in 0..members[0] + members[1] {
            assert_eq!(
                status(all.part(conflict, |place| place != spared)),
                "optimal"
            );
        }
    }
    assert!(conflicts >= 15);
}

#[test]
fn linear_rows_that_conflict_along_a_chain_are_proved_within_a_few_steps() {
    // Each stock exceeds the one before by at most 1, so the tenth cannot reach 10 from 0.
    let mut text = "ROWS\n N cost\n".to_owned();
    (1..10).for_each(|k| text += &format!(" L step{k}\n"));
    text += "COLUMNS\n";
    for k in 0..10 {
        text += &format!(" stock{k} cost 1\n");
        text.extend((k > 0).then(|| format!(" stock{k} step{k} 1\n")));
        text.extend((k < 9).then(|| format!(" stock{k} step{} -1\n", k + 1)));
    }
    text += "RHS\n";
    (1..10).for_each(|k| text += &format!(" b step{k} 1\n"));
    let user = User::new();
    user.write(
        "m.mps",
        text + "BOUNDS\n FX b stock0 0\n LO b stock9 10\nENDATA\n",
    );
    let result: Value = serde_json::from_str(&user.ends(1, "m.mps --json --method arc")).unwrap();
    assert!(
        result["status"] == "infeasible" && result["iterations"].as_u64() <= Some(6),
        "{result}"
    );
    let names = |key: &str| -> Vec<_> {
        let members = result["conflict"][key].as_array().unwrap().iter();
        members
            .map(|member| member["name"].as_str().unwrap())
            .collect()
    };
    assert_eq!(
        (names("constraints").len(), names("bounds")),
        (9, vec!["stock0", "stock9"])
    );
}

/// The expected values are Ipopt's.
#[test]
fn captured_flowsheets_end_at_the_root_beside_their_start() {
    let Some(data) = common::test_data() else {
        return;
    };
    for (name, value) in [
        ("gibbs_beside_a_root", 2844.40),
        ("flash_with_recycle", 0.46686),
    ] {
        let path = data.join(format!("problems/flowsheet-starts/{name}.nl.gz"));
        let mut model = arcnlp::load(path.to_str().unwrap(), &Default::default()).unwrap();
        let mut options = arcnlp::Options::default();
        (options.tolerance, options.max_iterations) = (1e-6, 100);
        let solution = arcnlp::solve(&mut model, &options).unwrap();
        assert!(
            solution.is_solved() && (solution.x[46] / value - 1.0).abs() < 1e-4,
            "{name}: {solution:?}"
        );
    }
}
