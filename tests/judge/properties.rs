//! On planted programs: each verdict is right and holds, and no spoiled answer does.

use arcnlp::{Answer, Method, Options, Problem, Solution, Status, solve, verify};

use super::planted::{Class, Planted};

const CLASSES: [Class; 3] = [Class::Linear, Class::Quadratic, Class::Convex];
const VERDICTS: [Status; 3] = [Status::Optimal, Status::Infeasible, Status::Unbounded];

fn holds(problem: &mut Planted, answer: &Answer) -> bool {
    verify(problem, answer, &Options::default()).unwrap().holds
}

/// Those that the default method gives the planted verdict.
fn solved(verdict: Status) -> impl Iterator<Item = (String, Planted, Solution)> {
    let all = CLASSES
        .into_iter()
        .flat_map(|class| (0..25).map(move |seed| (class, seed)));
    let all: Vec<_> = all
        .filter_map(|(class, seed)| {
            let mut problem = Planted::new(class, verdict, seed);
            let solution = solve(&mut problem, &Options::default()).unwrap();
            (solution.status == verdict).then(|| (format!("{class:?} {seed}"), problem, solution))
        })
        .collect();
    assert!(all.len() >= 70);
    all.into_iter()
}

#[test]
fn no_verdict_is_false_few_are_given_up_and_all_hold() {
    let (mut runs, mut given_up) = (0, Vec::new());
    for (class, verdict) in CLASSES
        .into_iter()
        .flat_map(|class| VERDICTS.map(|verdict| (class, verdict)))
    {
        for seed in 0..60 {
            let (mut problem, mut options) =
                (Planted::new(class, verdict, seed), Options::default());
            options.method = if seed % 4 == 0 {
                Method::Arc
            } else {
                Method::Auto
            };
            options.tolerance = [1e-8, 1e-8, 1e-11, 1e-3, 1e-8][seed as usize % 5];
            let solution = solve(&mut problem, &options).unwrap();
            let claim = if solution.is_solved() {
                Status::Optimal
            } else {
                solution.status
            };
            let case = format!("{class:?} {verdict} {seed}: {}", solution.status);
            runs += 1;
            if !VERDICTS.contains(&claim) {
                given_up.push(case);
                continue;
            }
            assert_eq!(claim, problem.verdict, "{case}");
            if claim == Status::Optimal {
                let allowed =
                    (100.0 * options.tolerance).max(1e-5) * problem.optimum.abs().max(1.0);
                assert!(
                    (solution.objective - problem.optimum).abs() <= allowed,
                    "{case}"
                );
            }
            let verification = verify(&mut problem, &Answer::from(&solution), &options).unwrap();
            assert!(verification.holds, "{case} {verification:?}");
        }
    }
    assert!(100 * given_up.len() <= runs, "{given_up:#?}");
}

#[test]
fn a_point_alone_holds_with_estimated_multipliers_or_evidence() {
    for verdict in VERDICTS {
        for (case, mut problem, solution) in solved(verdict) {
            let verification = verify(
                &mut problem,
                &Answer::new(verdict, solution.x),
                &Options::default(),
            )
            .unwrap();
            assert!(
                verification.holds && verification.has_estimates,
                "{case} {verification:?}"
            );
        }
    }
}

#[test]
fn no_answer_holds_under_another_claim() {
    for verdict in VERDICTS {
        for (case, mut problem, solution) in solved(verdict) {
            let (n, m) = (solution.x.len(), solution.y.len());
            for claim in VERDICTS.into_iter().filter(|&claim| claim != verdict) {
                let mut answer = Answer::from(&solution);
                answer.status = claim;
                assert!(!holds(&mut problem, &answer), "{case} as {claim}");
                assert!(
                    !holds(&mut problem, &Answer::new(claim, solution.x.clone())),
                    "{case} as {claim}"
                );
                (answer.ray, answer.certificate) = (Some(vec![1.0; n]), Some(vec![-1.0; m]));
                assert!(!holds(&mut problem, &answer), "{case} as {claim}");
            }
        }
    }
}

#[test]
fn a_spoiled_optimum_does_not_hold() {
    let (mut rng, mut moved) = (fastrand::Rng::with_seed(1), 0);
    for (case, mut problem, solution) in solved(Status::Optimal) {
        // Any point with another objective is wrong, with these multipliers or with the best ones.
        let mut answer = Answer::from(&solution);
        let i = rng.usize(..answer.x.len());
        answer.x[i] += [0.01, -0.01, 1.0][rng.usize(..3)];
        if (problem.objective(&answer.x) - problem.optimum).abs()
            > 1e-4 * problem.optimum.abs().max(1.0)
        {
            assert!(!holds(&mut problem, &answer), "{case}");
            assert!(
                !holds(&mut problem, &Answer::new(Status::Optimal, answer.x)),
                "{case}"
            );
            moved += 1;
        }
        // Twice the multipliers leave the whole gradient as the residual, and so do their negatives.
        let mut gradient = solution.x.clone();
        problem.gradient(&solution.x, &mut gradient);
        let (mut lower, mut upper) = (gradient.clone(), gradient.clone());
        problem.variable_bounds(&mut lower, &mut upper);
        // Where there is no interior, z may be so large that its own rounding takes that up.
        let shows = |i: usize| gradient[i].abs() > 0.1 + 1e-3 * solution.z[i].abs();
        if (0..gradient.len()).any(|i| lower[i] < upper[i] && shows(i)) {
            for factor in [2.0, -1.0, 0.0] {
                let mut answer = Answer::from(&solution);
                answer
                    .y
                    .iter_mut()
                    .chain(&mut answer.z)
                    .flatten()
                    .for_each(|value| *value *= factor);
                assert!(!holds(&mut problem, &answer), "{case} times {factor}");
            }
        }
    }
    assert!(moved >= 40);
}

#[test]
fn negated_or_empty_evidence_does_not_hold() {
    for (case, mut problem, solution) in solved(Status::Infeasible).chain(solved(Status::Unbounded))
    {
        for factor in [-1.0, 0.0] {
            let mut answer = Answer::from(&solution);
            let evidence = answer
                .ray
                .iter_mut()
                .chain(&mut answer.certificate)
                .flatten();
            evidence.for_each(|value| *value *= factor);
            assert!(!holds(&mut problem, &answer), "{case} times {factor}");
        }
    }
}
