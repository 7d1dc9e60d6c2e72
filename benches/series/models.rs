//! Three models whose data change between solves. Each parameter lies in [−1, 1].

use super::terms::Terms;

const INFINITY: f64 = f64::INFINITY;

pub struct Family {
    pub name: &'static str,
    pub parameters: usize,
    pub build: fn(&[f64]) -> Terms,
}

pub const FAMILIES: [Family; 3] = [
    Family {
        name: "pendulum",
        parameters: 3,
        build: pendulum,
    },
    Family {
        name: "power flow",
        parameters: BUSES,
        build: power_flow,
    },
    Family {
        name: "storage",
        parameters: 2,
        build: storage,
    },
];

const STAGES: usize = 40;
const BUSES: usize = 30;
const HOURS: usize = 48;

/// Steers a damped pendulum from a given angle and speed to a set point, with limits on the torque
/// and the speed.
fn pendulum(parameters: &[f64]) -> Terms {
    const STEP: f64 = 0.1;
    let mut model = Terms::default();
    let [first_angle, first_speed, target] = [parameters[0], parameters[1], 6.0 * parameters[2]];
    let mut angle = model.variable(first_angle, first_angle, first_angle);
    let mut speed = model.variable(first_speed, first_speed, first_speed);
    for _ in 0..STAGES {
        let torque = model.variable(-2.0, 0.0, 2.0);
        let next = (
            model.variable(-INFINITY, 0.0, INFINITY),
            model.variable(-2.5, 0.0, 2.5),
        );
        let (turn, accelerate) = (model.row(0.0, 0.0), model.row(0.0, 0.0));
        model.add(turn, &[next.0, angle, next.1], |[next, now, speed, _]| {
            next - now - speed * STEP
        });
        model.add(
            accelerate,
            &[next.1, speed, angle, torque],
            |[next, now, angle, torque]| next - now - (torque - angle.sin() - now * 0.1) * STEP,
        );
        model.add(
            None,
            &[next.0, next.1, torque],
            move |[angle, speed, torque, _]| {
                angle.plus(-target) * angle.plus(-target) * 10.0
                    + speed * speed
                    + torque * torque * 0.1
            },
        );
        (angle, speed) = next;
    }
    model
}

/// The cheapest generation for given loads, on a ring of buses with chords, in polar voltages.
fn power_flow(parameters: &[f64]) -> Terms {
    let mut model = Terms::default();
    let mut buses = Vec::new();
    for (bus, parameter) in parameters.iter().enumerate() {
        let load = 0.3 * (1.0 + 0.8 * parameter);
        let rows = [model.row(-load, -load), model.row(-0.3 * load, -0.3 * load)];
        let widest = if bus == 0 { 0.0 } else { INFINITY };
        buses.push((
            model.variable(0.95, 1.0, 1.05),
            model.variable(-widest, 0.0, widest),
            rows,
        ));
        if bus % 3 == 0 {
            let outputs = [
                model.variable(0.0, 0.7, 1.5),
                model.variable(-0.6, 0.0, 0.6),
            ];
            for (row, output) in rows.into_iter().zip(outputs) {
                model.add(row, &[output], |[output, ..]| output * -1.0);
            }
            let price = 20.0 + (bus * 7 % 11) as f64 * 2.0;
            model.add(None, &outputs[..1], move |[power, ..]| {
                power * price + power * power * 4.0
            });
        }
    }
    let ring = (0..BUSES).map(|bus| (bus, (bus + 1) % BUSES));
    for (from, to) in ring.chain((0..BUSES).step_by(4).map(|bus| (bus, (bus + 11) % BUSES))) {
        let (g, b) = (2.0, -8.0 - (from % 5) as f64);
        let spread = model.row(-0.07, 0.07);
        model.add(
            spread,
            &[buses[from].1, buses[to].1],
            |[here, there, ..]| here - there,
        );
        for (near, far) in [(buses[from], buses[to]), (buses[to], buses[from])] {
            for (row, [along, across]) in near.2.into_iter().zip([[g, b], [-b, g]]) {
                model.add(
                    row,
                    &[near.0, far.0, near.1, far.1],
                    move |[v, w, here, there]| {
                        let angle = here - there;
                        v * v * along - v * w * (angle.cos() * along + angle.sin() * across)
                    },
                );
            }
        }
    }
    model
}

/// A battery with losses trades for two days, from a given charge. The peaks of the price shift by up
/// to six hours either way.
fn storage(parameters: &[f64]) -> Terms {
    let mut model = Terms::default();
    let (shift, first) = (6.0 * parameters[0], 5.0 + 3.0 * parameters[1]);
    let mut charge = model.variable(first, first, first);
    for hour in 0..HOURS {
        let phase = std::f64::consts::TAU * (hour as f64 - shift) / 24.0;
        let price = 50.0 + 25.0 * phase.sin() + 15.0 * (2.0 * phase).cos();
        let [bought, sold] = [(); 2].map(|()| model.variable(0.0, 0.5, 2.5));
        let next = model.variable(0.5, 5.0, 10.0);
        let balance = model.row(0.0, 0.0);
        model.add(
            balance,
            &[next, charge, bought, sold],
            |[next, now, bought, sold]| {
                next - now * 0.999 - bought * 0.95
                    + sold * 1.05
                    + (bought * bought + sold * sold) * 0.01
            },
        );
        model.add(None, &[bought, sold], move |[bought, sold, ..]| {
            (bought - sold) * price
        });
        charge = next;
    }
    model
}
