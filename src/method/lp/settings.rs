//! The choices of the LP methods. The defaults are ours; the help names the paper's.

use super::presolve::Rules;
use crate::method::settings::{choice, settings};

settings! {
    struct Settings {
        /// The presolve rules: all, none, or a list of the paper's 1 to 10 and our 11 to 13. The
        /// paper uses 1,3,5,7,9.
        presolve: Rules = Rules::ALL,
        /// Presolve substitutes only where that is stable and adds few entries. The paper's does not check.
        careful_substitution: bool = true,
        /// Scale rows and columns as Curtis and Reid do (section 4.3). The paper's table does not.
        scaling: bool = true,
        /// Remove dependent rows before the first step (section 4.4).
        remove_dependent_rows: bool = false,
        /// Delete a variable once it is this near its bound (section 4.6, where it is 1e-6). 0 keeps all.
        degeneracy: f64 = 0.0 => 0.0..=1.0,
        /// The starting point: mehrotra, lustig (as in the paper's table), or smaller (section 4.1).
        start: Start = Start::Mehrotra,
        /// How a step stops short of the boundary: adaptive, or paper (equation 60).
        step_factor: StepFactor = StepFactor::Adaptive,
        /// The weight of the second-order term in (14). The paper has 2 for both methods.
        second_order: f64 = 1.0 => 0.0..=2.0,
        /// The share of the second derivative that lp-arc moves into the tangent. The paper has 0.
        tilt: f64 = 0.75 => 0.0..1.0,
        /// The most centrality correctors in a step; auto weighs a solve against a factorisation.
        correctors: Option<usize> = None,
        /// strict (max norms and the duality gap) or paper (section 4.9).
        stopping: Stopping = Stopping::Strict,
        /// The Newton system: normal, augmented, or auto (normal until it loses accuracy).
        system: System = System::Auto,
    }
}

choice! {
    enum Start {
        Mehrotra = "mehrotra",
        Lustig = "lustig",
        Smaller = "smaller",
    }
}

choice! {
    enum StepFactor {
        Adaptive = "adaptive",
        Paper = "paper",
    }
}

choice! {
    enum Stopping {
        Strict = "strict",
        Paper = "paper",
    }
}

choice! {
    enum System {
        Auto = "auto",
        Normal = "normal",
        Augmented = "augmented",
    }
}
