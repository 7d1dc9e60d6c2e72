//! The longest step that keeps one component positive.

use std::f64::consts::FRAC_PI_2;

/// The largest α ≤ π/2 with room − first·sin α + second·(1 − cos α) ≥ 0 on all of [0, α].
///
/// With t = tan(α/2) the condition is (room + 2 second) t² − 2 first t + room ≥ 0. Its least
/// positive root replaces the seven cases of Appendix B.
pub(super) fn largest_angle(room: f64, first: f64, second: f64) -> f64 {
    let discriminant = first * first - room * (room + 2.0 * second);
    // Of the root's two forms, each sign of `first` has one without cancellation.
    let tangent = if first >= 0.0 {
        room / (first + discriminant.sqrt())
    } else {
        (first - discriminant.sqrt()) / (room + 2.0 * second)
    };
    if discriminant >= 0.0 && tangent > 0.0 {
        2.0 * tangent.min(1.0).atan()
    } else {
        FRAC_PI_2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tiny_component_that_first_grows_gets_an_accurate_angle() {
        // Without room, 2 second t² − 2 first t = 0 gives t = first / second.
        let angle = largest_angle(1e-20, -1.0, -50.0);
        assert!((angle - 2.0 * 0.02_f64.atan()).abs() < 1e-15);
    }

    #[test]
    fn the_angle_is_the_first_one_that_reaches_the_boundary() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let room = 10f64.powf(4.0 * rng.f64() - 3.0);
            let mut derivative = || {
                if rng.u8(..8) == 0 {
                    0.0
                } else {
                    6.0 * rng.f64() - 3.0
                }
            };
            let (first, second) = (derivative(), derivative());
            let left = |angle: f64| room - first * angle.sin() + second * (1.0 - angle.cos());
            let angle = largest_angle(room, first, second);
            assert!(angle > 0.0 && angle <= FRAC_PI_2);
            assert!((0..=100).all(|step| left(angle * f64::from(step) / 100.0) >= -1e-12));
            assert!(angle == FRAC_PI_2 || left(angle).abs() <= 1e-12);
        }
    }
}
