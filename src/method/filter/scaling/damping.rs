//! The barrier alone drives a variable with one bound as far as its damping lets it. If a larger unit
//! weakened the damping, the variable would run off again after each change, until its rows were all
//! rounding error. So the damping keeps its strength unless something stronger has overcome it.

use super::super::iterate::damping;
use crate::problem::Bound;

/// The barrier and the damping balance where bound slack · damping is 1. Beyond the first value,
/// the damping is eased to give the second.
const OVERCOME: f64 = 100.0;
const EASED: f64 = 10.0;

/// Call before the variables' units grow by these factors. True if a damping was eased.
pub(crate) fn keep_damping(bounds: &mut [Bound], bound_slacks: &[f64], factors: &[f64]) -> bool {
    let mut has_eased = false;
    for (bound, bound_slack) in bounds
        .iter_mut()
        .zip(bound_slacks)
        .filter(|pair| pair.0.is_alone())
    {
        let Some(factor) = factors.get(bound.index as usize) else {
            break;
        };
        let (kept, load) = (
            f64::from(bound.damping_weight) * factor,
            bound_slack * damping(bound),
        );
        let eases = kept > 1.0 && load > OVERCOME;
        has_eased |= eases;
        bound.damping_weight =
            (if eases { kept * EASED / load } else { kept }).clamp(1.0, f32::MAX.into()) as f32;
    }
    has_eased
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_larger_unit_moves_no_balance_unless_the_damping_is_overcome() {
        let bound = |index| Bound {
            index,
            damping_weight: 1.0,
            sign: 1.0,
            value: 0.0,
        };
        let (mut bounds, balance) = ([bound(0), bound(1)], 1.0 / damping(&bound(0)));
        let (bound_slacks, factor) = ([balance, 1e3 * balance], 1024.0);
        assert!(keep_damping(&mut bounds, &bound_slacks, &[factor; 2]));
        let loads = [0, 1].map(|k| bound_slacks[k] / factor * damping(&bounds[k]));
        assert!((loads[0] - 1.0).abs() < 1e-6 && (loads[1] - EASED).abs() < 1e-5);
    }
}
