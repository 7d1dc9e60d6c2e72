//! Several starts.

use std::sync::Mutex;
use std::time::Duration;

use arcnlp::{Minima, Options, Starts, Status};

use crate::file::bounded;
use crate::program::User;
use crate::{assert_near, load};

/// (x² − 1)² + (y² − 1)² with x + 2y ≤ 9 has a minimum at each (±1, ±1).
const WELLS: &str = "o0 o5 o1 o5 v0 n2 n1 n2 o5 o1 o5 v1 n2 n1 n2";

fn wells(bounds: &str) -> String {
    bounded(&[("o0 v0 o2 n2 v1", "1 9")], &[bounds; 2], WELLS)
}

/// x³ − 3x on [−3, 3] has a local minimum of −2 at 1, toward which its start slopes, and −18 at −3.
fn cubic() -> String {
    bounded(&[], &["0 -3 3"], "o1 o5 v0 n3 o2 n3 v0")
}

fn search(text: &str, count: usize) -> Minima {
    Starts::new(count)
        .solve(&mut load(text), &Options::default())
        .unwrap()
}

#[test]
fn every_well_is_found_once_with_near_bounds_far_ones_or_none() {
    for bounds in ["0 -2 2", "0 -1e9 1e9", "2 -5", "3"] {
        let minima = search(&wells(bounds), 40);
        let mut signs: Vec<_> = (minima.distinct.iter())
            .map(|it| [it.solution.x[0] > 0.0, it.solution.x[1] > 0.0])
            .collect();
        signs.sort_unstable();
        assert_eq!(
            signs,
            [[false, false], [false, true], [true, false], [true, true]],
            "{bounds}"
        );
        assert_eq!(minima.distinct.iter().map(|it| it.count).sum::<usize>(), 40);
    }
}

#[test]
fn the_best_comes_first_in_a_minimisation_and_a_maximisation() {
    for (text, sign) in [
        (cubic(), 1.0),
        (cubic().replace("O0 0\n", "O0 1\no16\n"), -1.0),
    ] {
        assert_near(&[search(&text, 1).best.objective], &[-2.0 * sign]);
        let minima = search(&text, 9);
        let objectives: Vec<_> = minima
            .distinct
            .iter()
            .map(|it| it.solution.objective)
            .collect();
        assert_near(&objectives, &[-18.0 * sign, -2.0 * sign]);
        assert_near(&minima.best.x, &[-3.0]);
        assert_eq!(minima.distinct[1].start, 0);
    }
}

#[test]
fn threads_change_no_bit_and_the_seed_changes_the_starts() {
    let text = wells("0 -2 2");
    let run = |threads: usize, seed: u64| {
        let ends = Mutex::new(vec![Vec::new(); 30]);
        let mut starts = Starts::new(30).seed(seed);
        for _ in 1..threads {
            starts = starts.share_with(load(&text));
        }
        let starts = starts.on_progress(|start, end| ends.lock().unwrap()[start] = end.x.clone());
        let minima = starts.solve(&mut load(&text), &Options::default()).unwrap();
        let distinct = minima
            .distinct
            .into_iter()
            .map(|it| (it.solution.x, it.count, it.start));
        (distinct.collect::<Vec<_>>(), ends.into_inner().unwrap())
    };
    assert_eq!(run(1, 5), run(2, 5));
    assert_eq!(run(1, 5), run(7, 5));
    assert_ne!(run(1, 5), run(1, 6));
}

#[test]
fn another_start_overturns_a_local_verdict() {
    // From 0 the violation of x³ − 3x ≤ −10 falls only to its local minimum at 1.
    let stuck = bounded(
        &[("o1 o5 v0 n3 o2 n3 v0", "1 -10")],
        &["0 -4 4"],
        "o5 o0 v0 n3 n2",
    );
    assert_near(&search(&stuck, 9).best.x, &[-3.0]);
    let endless = search(&cubic().replace("0 -3 3", "3"), 20);
    assert_eq!(endless.best.status, Status::Unbounded);
    assert_near(&endless.distinct[0].solution.x, &[1.0]);
}

#[test]
fn limits_and_empty_boxes_end_the_search() {
    let mut options = Options::default();
    options.time_limit = Some(Duration::ZERO);
    let minima = Starts::new(1000)
        .solve(&mut load(&cubic()), &options)
        .unwrap();
    assert_eq!(
        (minima.starts, minima.failures),
        (1, vec![(Status::TimeLimit, 1)])
    );
    let crossed = search(&wells("0 2 1"), 10);
    assert_eq!(
        (crossed.starts, crossed.best.status),
        (1, Status::Infeasible)
    );
    assert!(Starts::new(0).solve(&mut load(&cubic()), &options).is_err());
    let other = Starts::new(3).share_with(load(&wells("3")));
    assert!(other.solve(&mut load(&cubic()), &options).is_err());
}

#[test]
fn the_program_lists_the_solutions_and_calls_none_global() {
    let user = User::new();
    user.write("m.nl", cubic());
    let summary = user.run("m.nl --starts 9 --seed 1");
    assert!(
        summary.contains("found 2 distinct local solutions") && !summary.contains("global"),
        "{summary}"
    );
    let [one, three] =
        [1, 3].map(|threads| user.json(&format!("m.nl --starts 9 --threads {threads} --json")));
    assert_eq!(
        (&one["solutions"], &one["x"]),
        (&three["solutions"], &three["x"])
    );
    assert_eq!(
        (one["starts"].as_u64(), &one["solutions"][0]["x"]),
        (Some(9), &one["x"])
    );
    user.run("m -AMPL starts=9 threads=2");
    assert!(user.read("m.sol").contains("2 distinct local solutions"));
    user.run("verify m.nl m.sol");
    user.is_refused("m.nl --starts 0", "--starts");
    user.is_refused("m.nl --seed 3", "--starts");
}
