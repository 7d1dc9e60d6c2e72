//! Each part alone, on one small problem.

use super::attempt::{Attempt, Origin, Strategy};
use super::iterate::{Lengths, Snapshot, Taken};
use super::kkt::{Accuracy, Regularization};
use super::pareto_front::ParetoFront;
use super::parts::Parts;
use super::progress::Progress;
use super::settings::{BarrierChoice, Settings};
use super::{multipliers, warm};
use crate::linalg::Alarm;
use crate::linalg::vector::max_norm;
use crate::method::StepKind;
use crate::method::monitor::Monitor;
use crate::method::outcome::Stop;
use crate::method::record::Record;
use crate::method::request::Request;
use crate::problem::{Factors, Problem, StandardForm, Structure};
use crate::verdict::{Tolerances, USUAL_VIOLATION};

/// Minimise k (a² + b²) subject to a b = 1 and a² − c ≤ 0, with a ≥ 0 and c ≤ 9. For k > 0 the
/// minimum is at a = b = 1, with y = (−2 k, 0).
struct Example {
    k: f64,
    start: [f64; 3],
}

const USUAL: Example = Example {
    k: 1.0,
    start: [2.0, 3.0, 5.0],
};

impl Problem for Example {
    fn variable_count(&self) -> usize {
        3
    }
    fn constraint_count(&self) -> usize {
        2
    }
    fn variable_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        (lower[0], upper[2]) = (0.0, 9.0);
    }
    fn constraint_bounds(&self, lower: &mut [f64], upper: &mut [f64]) {
        (lower[0], upper[0], upper[1]) = (1.0, 1.0, 0.0);
    }
    fn start(&self, x: &mut [f64]) {
        x.copy_from_slice(&self.start);
    }
    fn jacobian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (0, 1), (1, 0), (1, 2)]
    }
    fn hessian_pattern(&self) -> Vec<(usize, usize)> {
        vec![(0, 0), (1, 0), (1, 1)]
    }
    fn objective(&mut self, x: &[f64]) -> f64 {
        self.k * (x[0] * x[0] + x[1] * x[1])
    }
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&[2.0 * self.k * x[0], 2.0 * self.k * x[1], 0.0]);
    }
    fn constraints(&mut self, x: &[f64], c: &mut [f64]) {
        c.copy_from_slice(&[x[0] * x[1], x[0] * x[0] - x[2]]);
    }
    fn jacobian(&mut self, x: &[f64], values: &mut [f64]) {
        values.copy_from_slice(&[x[1], x[0], 2.0 * x[0], -1.0]);
    }
    fn hessian(&mut self, _: &[f64], weight: f64, y: &[f64], values: &mut [f64]) {
        let own = 2.0 * self.k * weight;
        values.copy_from_slice(&[own + 2.0 * y[1], y[0], own]);
    }
}

/// Hands the parts to a test, as they are after step A-1.
fn at_start(
    mut problem: Example,
    barrier: BarrierChoice,
    test: impl FnOnce(&mut Attempt<'_, '_, '_, '_>),
) {
    let (data, request) = (Structure::of(&problem).unwrap(), Request::default());
    let tolerances = Tolerances::new(request.tolerance, Tolerances::ACCEPTABLE, USUAL_VIOLATION);
    let mut record = Record::new(&data, tolerances);
    let mut form = StandardForm::new(&mut problem, &data);
    let mut parts = Parts::renew(None, &form, 1).unwrap();
    let strategy = Strategy {
        settings: Settings {
            barrier,
            ..Settings::default()
        },
        follows_arcs: true,
        origin: Origin::Start,
        is_sequel: false,
        is_elastic: false,
        yields: false,
        most_steps: None,
        restores_first: false,
        is_last_resort: false,
    };
    let mut monitor = Monitor::new(None, 100, Alarm::default(), 1.0);
    let mut attempt = Attempt::new(
        &mut form,
        &mut parts,
        &strategy,
        &request,
        &mut monitor,
        &mut record,
    );
    attempt.initialize(false).unwrap();
    test(&mut attempt);
}

fn usually(test: impl FnOnce(&mut Attempt<'_, '_, '_, '_>)) {
    at_start(USUAL, BarrierChoice::Monotone, test);
}

fn find_direction(at: &mut Attempt<'_, '_, '_, '_>) {
    assert!(at.kkt.load_at(at.form, &at.iterate.point));
    assert!(at.inertia.factor(at.form, at.kkt, &at.iterate.point, 0.1));
    assert!(at.rule.find_step(at.form, at.kkt, at.iterate, at.step));
}

fn some_factors() -> Factors {
    Factors {
        objective: 1024.0,
        rows: vec![0.125, 64.0],
        variables: vec![4.0, 0.5, 256.0],
    }
}

fn users_view(at: &mut Attempt<'_, '_, '_, '_>) -> [Vec<f64>; 3] {
    let point = &at.iterate.point;
    at.form
        .user_solution([&point.w, &point.y, &point.z], &mut Vec::new())
}

#[test]
fn the_start_is_inside_its_bounds_and_has_its_slack() {
    let outside = Example {
        start: [-1.0, 3.0, 20.0],
        ..USUAL
    };
    at_start(outside, BarrierChoice::Monotone, |at| {
        let (point, c) = (&at.iterate.point, 9.0 - 0.09);
        assert_eq!(point.w, [0.01, 3.0, c, 0.01 * 0.01 - c]);
    });
}

#[test]
fn rescaling_changes_neither_the_users_point_nor_a_snapshot() {
    usually(|at| {
        let (before, mut snapshot) = (users_view(at), Snapshot::default());
        snapshot.take(at.form, &at.iterate.point);
        at.iterate.rescale(at.form, &some_factors());
        assert_eq!(users_view(at), before);
        let carried = (at.iterate.point.objective, at.iterate.dual_residual.clone());
        snapshot.put_back(at.form, at.iterate);
        assert_eq!(users_view(at), before);
        assert_eq!(
            (at.iterate.point.objective, at.iterate.dual_residual.clone()),
            carried
        );
    });
}

#[test]
fn the_scaling_leaves_usual_sizes_and_mends_others() {
    usually(|at| assert!(at.form.objective_scale == 1.0 && at.form.variable_scales == [1.0; 3]));
    let odd = Example {
        k: 1e-30,
        start: [2.0, 3e8, 5.0],
    };
    at_start(odd, BarrierChoice::Monotone, |at| {
        let point = &at.iterate.point;
        assert!((1.0..16.0).contains(&point.w[1]) && (0.01..100.0).contains(&point.objective));
    });
}

#[test]
fn the_newton_step_cancels_the_linear_model() {
    usually(|at| {
        find_direction(at);
        let (point, step) = (&at.iterate.point, &*at.step);
        let mut rows = point.c.clone();
        at.form
            .add_jacobian_product(&point.jacobian, 1.0, &step.w, &mut rows);
        assert!(max_norm(&rows) < 1e-12);
        for (k, bound) in at.form.bounds.iter().enumerate() {
            let product = point.bound_slacks[k] * (point.z[k] + step.z[k])
                + point.z[k] * bound.change(&step.w);
            assert!((product - 0.1).abs() < 1e-12);
        }
    });
}

#[test]
fn only_a_concave_problem_is_regularized() {
    for (k, is_regularized) in [(1.0, false), (-10.0, true)] {
        at_start(Example { k, ..USUAL }, BarrierChoice::Monotone, |at| {
            at.iterate.point.y.fill(0.0);
            find_direction(at);
            assert_eq!(at.kkt.regularization.primal > 0.0, is_regularized);
        });
    }
}

#[test]
fn estimated_multipliers_leave_a_residual_that_no_row_can_lower() {
    usually(|at| {
        multipliers::estimate(at.form, at.kkt, at.iterate, at.step);
        let mut rows = [0.0; 2];
        at.form.add_jacobian_product(
            &at.iterate.point.jacobian,
            1.0,
            &at.iterate.dual_residual,
            &mut rows,
        );
        assert!(max_norm(&rows) < 1e-9);
        assert!(
            at.kkt.regularization
                == Regularization {
                    primal: 1.0,
                    dual: 0.0
                }
        );
        assert!(
            at.kkt
                .solve(at.form, &at.iterate.point, Accuracy::Full, at.step)
        );
    });
}

#[test]
fn the_monotone_rule_follows_equation_7() {
    usually(|at| {
        at.rule.update(at.iterate, false);
        assert_eq!(at.rule.barrier.mu, 0.1);
        at.rule.update(at.iterate, true);
        assert_eq!(at.rule.barrier.mu, 0.2 * 0.1);
        at.rule.update(at.iterate, true);
        assert!((at.rule.barrier.mu - 0.02f64.powf(1.5)).abs() < 1e-15);
    });
}

#[test]
fn the_adaptive_rule_gives_the_newton_step_of_its_choice() {
    at_start(USUAL, BarrierChoice::Adaptive, |at| {
        at.rule.update(at.iterate, false);
        find_direction(at);
        let (mu, free) = (at.rule.barrier.mu, at.step.w.clone());
        at.rule.fix(mu);
        find_direction(at);
        assert!(
            mu != 0.1
                && free
                    .iter()
                    .zip(&at.step.w)
                    .all(|(a, b)| (a - b).abs() < 1e-10)
        );
    });
}

#[test]
fn a_pareto_front_refuses_only_what_is_dominated() {
    let mut pareto_front = ParetoFront::new();
    pareto_front.add(1.0, 5.0);
    pareto_front.add(3.0, 2.0);
    assert!(pareto_front.allows(2.0, 4.0) && pareto_front.allows(0.5, 9.0));
    assert!(!pareto_front.allows(2.0, 6.0) && !pareto_front.allows(4.0, 3.0));
}

#[test]
fn the_search_bends_its_step_and_stays_inside() {
    let near = Example {
        start: [1.2, 1.1, 5.0],
        ..USUAL
    };
    at_start(near, BarrierChoice::Monotone, |at| {
        find_direction(at);
        let taken = at
            .search
            .find(
                at.form,
                at.kkt,
                at.iterate,
                at.step,
                at.rule.barrier,
                &mut at.progress.searches,
            )
            .unwrap();
        let trial = &at.iterate.trial;
        // A full straight step would leave exactly da · db in the first row.
        assert!(
            taken.kind == StepKind::Arc && trial.c[0].abs() < (at.step.w[0] * at.step.w[1]).abs()
        );
        assert!(
            trial
                .bound_slacks
                .iter()
                .chain(&trial.z)
                .all(|&value| value > 0.0)
        );
    });
}

#[test]
fn restoration_and_newtons_phase_each_reach_the_constraints() {
    usually(|at| {
        at.restore(0.0).unwrap();
        assert!(at.iterate.point.violation < 2e-8);
    });
    usually(|at| {
        for _ in 0..8 {
            at.newton
                .advance(at.form, at.kkt, at.sizes, at.iterate, at.step, None);
        }
        assert!(at.iterate.point.violation < 1e-12);
    });
}

#[test]
fn the_stopping_test_tells_the_minimum_whatever_the_objectives_unit() {
    for (k, a, verdict) in [
        (1.0, 1.0, Some(Stop::Done)),
        (1e-20, 1.0, Some(Stop::Done)),
        (1.0, 2.0, None),
        (1e-20, 2.0, None),
    ] {
        at_start(
            Example {
                k,
                start: [a, 1.0 / a, 5.0],
            },
            BarrierChoice::Monotone,
            |at| {
                let y = -2.0 * k * at.form.objective_scale / at.form.row_scales[0];
                at.iterate.point.y.copy_from_slice(&[y, 0.0]);
                at.iterate.point.z.fill(0.0);
                at.iterate.refresh(at.form);
                assert_eq!(at.check(), verdict);
            },
        );
    }
}

#[test]
fn short_steps_call_for_each_remedy_in_its_turn() {
    usually(|at| {
        at.iterate.last.taken = Taken {
            kind: StepKind::Line,
            lengths: Lengths::both(1e-3),
            trials: 10,
        };
        let mut progress = Progress::new(0);
        let crawl = (1..).find(|_| progress.is_strained(at.iterate));
        at.iterate.point.y.fill(1e9);
        let mut other = Progress::new(0);
        let explosion = (1..).find(|_| other.is_strained(at.iterate));
        let stall = (1..1000).find(|&number| {
            at.iterate.number = number;
            progress.has_stalled(at.iterate)
        });
        assert_eq!((explosion, crawl, stall), (Some(4), Some(12), Some(300)));
    });
}

#[test]
fn a_tight_row_is_widened_by_a_share_of_the_barrier() {
    usually(|at| {
        let (point, interior) = (&mut at.iterate.point, &mut at.widening);
        assert!(!interior.widen(at.form, point, 1.0));
        (point.bound_slacks[2], point.z[2]) = (1e-9, 1e9);
        assert!(
            !interior.widen(at.form, point, 1.0),
            "its terms only cancel"
        );
        (point.w[0], point.w[2]) = (0.01, 1e-4);
        point.w[3] = 0.0;
        assert!(point.evaluate(at.form) && point.differentiate(at.form));
        assert!(interior.widen(at.form, point, 1.0));
        let carried = point.c[1];
        point.evaluate(at.form);
        assert!((carried + 0.1).abs() < 1e-15 && (point.c[1] - carried).abs() < 1e-15);
    });
}

#[test]
fn centring_raises_each_product_to_the_barrier() {
    usually(|at| {
        let iterate = &mut *at.iterate;
        iterate.point.z.copy_from_slice(&[1e-9, 1e-9, 7.0]);
        assert!(warm::centre(
            at.form,
            &iterate.point,
            &mut iterate.trial,
            at.step,
            0.5
        ));
        let products: Vec<f64> = (iterate.trial.bound_slacks.iter().zip(&iterate.trial.z))
            .map(|(bound_slack, z)| bound_slack * z)
            .collect();
        assert!(
            products
                .iter()
                .zip([0.5, 0.5, 7.0])
                .all(|(found, wanted)| (found - wanted).abs() < 1e-12)
        );
    });
}
