//! Two plants in closed loop, each solved at every step by one `Solver`. `benches/against_fatrop.py`
//! states the same two, and checks that the objectives agree.

use std::array::from_fn;
use std::error::Error;
use std::time::Instant;

use arcnlp::{Options, Solver};
use serde_json::{Value, json};

use super::jet::Jet;
use super::stages::{Horizon, Plant};

const FREE: f64 = f64::INFINITY;
const GRAVITY: f64 = 9.81;

/// The cart's place, the pole's angle from upright, their speeds, and the force.
const CART_POLE: Plant<4, 5> = Plant {
    rates: |&[_, angle, speed, spin, force]| {
        const POLE_MASS: f64 = 0.1;
        const LENGTH: f64 = 0.8;
        let (sin, cos) = (angle.sin(), angle.cos());
        let push = force + sin * (cos * GRAVITY - spin * spin * LENGTH) * POLE_MASS;
        let acceleration = push * (sin * sin * POLE_MASS).plus(1.0).power(-1.0);
        [
            speed,
            spin,
            acceleration,
            (acceleration * cos + sin * GRAVITY) * (1.0 / LENGTH),
        ]
    },
    stages: 40,
    step: 0.05,
    first_state: [0.5, 0.5, 0.0, 0.0],
    weights: [10.0, 10.0, 0.1, 0.1, 0.01],
    targets: [0.0; 5],
    limits: [2.0, FREE, FREE, FREE, 10.0],
};

/// Two masses hang in space on three springs, from the origin to a hand near (3, 0, 0). The states
/// are their places and speeds, and the controls are how far the hand moves.
const CHAIN: Plant<12, 15> = Plant {
    rates: |now| {
        const STIFFNESS: f64 = 30.0;
        const REST_LENGTH: f64 = 0.5;
        let pull = |span: [Jet<15>; 3]| {
            let square = span[0] * span[0] + span[1] * span[1] + span[2] * span[2];
            let tension = (square.power(-0.5) * -REST_LENGTH).plus(1.0) * STIFFNESS;
            span.map(|part| part * tension)
        };
        let pulls = [
            pull(from_fn(|i| now[i])),
            pull(from_fn(|i| now[3 + i] - now[i])),
            pull(from_fn(|i| {
                (now[12 + i] - now[3 + i]).plus([3.0, 0.0, 0.0][i])
            })),
        ];
        from_fn(|k| match k.checked_sub(6) {
            None => now[6 + k],
            Some(k) => {
                let (mass, i) = (k / 3, k % 3);
                (pulls[mass + 1][i] - pulls[mass][i]).plus([0.0, 0.0, -GRAVITY][i])
            }
        })
    },
    stages: 40,
    step: 0.05,
    first_state: [0.7, 0.8, 0.3, 2.2, -0.6, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
    weights: [
        10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0,
    ],
    targets: [
        1.0, 0.0, -0.6, 2.0, 0.0, -0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0,
    ],
    limits: [
        FREE, FREE, FREE, FREE, FREE, FREE, FREE, FREE, FREE, FREE, FREE, FREE, 0.3, 0.3, 0.3,
    ],
};

pub fn run(
    model: &str,
    is_warm: bool,
    solves: usize,
    rounds: usize,
) -> Result<Value, Box<dyn Error>> {
    match model {
        "cart-pole" => close_loop(&CART_POLE, is_warm, solves, rounds),
        "chain" => close_loop(&CHAIN, is_warm, solves, rounds),
        _ => Err(format!("unknown model {model}").into()),
    }
}

/// Each solve's least time over the rounds, without evaluations. A cold solve starts with the first
/// state held and no control, and a warm one at the last solution, moved on by a stage.
fn close_loop<const S: usize, const W: usize>(
    plant: &Plant<S, W>,
    is_warm: bool,
    solves: usize,
    rounds: usize,
) -> Result<Value, Box<dyn Error>> {
    let (mut horizon, mut solver, options) =
        (Horizon::new(plant), Solver::new(), Options::default());
    let held = |state: &[f64], start: &mut [f64]| {
        for (i, value) in start.iter_mut().enumerate() {
            *value = state.get(i % W).copied().unwrap_or(0.0);
        }
    };
    let mut results = vec![json!({"seconds": f64::MAX}); solves];
    for _ in 0..rounds {
        held(&plant.first_state, &mut horizon.start);
        for result in &mut results {
            let (started, before) = (Instant::now(), horizon.evaluation);
            let solution = solver.solve(&mut horizon, &options)?;
            let seconds = (started.elapsed() - (horizon.evaluation - before)).as_secs_f64();
            if Some(seconds) < result["seconds"].as_f64() {
                *result = json!({
                    "converged": solution.is_solved(),
                    "objective": solution.objective,
                    "iterations": solution.iterations,
                    "seconds": seconds,
                    "factorization": solution.split.factorization,
                    "solves": solution.split.solves,
                });
            }
            if is_warm {
                horizon.start.copy_from_slice(&solution.x);
                horizon.start.copy_within(W.., 0);
            } else {
                held(&solution.x[W..W + S], &mut horizon.start);
            }
        }
    }
    Ok(json!({ "solves": results }))
}
