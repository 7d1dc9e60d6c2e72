//! The choices that the paper states, and those that its tables imply.

use crate::method::settings::{choice, settings};

settings! {
    struct Settings {
        /// Each inequality bound b is relaxed by this times max(1, |b|). The tables use 1e-4.
        relaxation: f64 = 0.0 => 0.0..=1.0,
        /// Enforce the centrality test (13), as printed. The tables do not, and then an arc can
        /// jam at a bound.
        centrality: bool = true,
        /// The first trial step of paper-line: right-angle (pi/2, as in the tables) or full (1).
        first_trial: FirstTrial = FirstTrial::RightAngle,
        /// scaled (max norms of the KKT residuals, as in the tables) or merit (phi, as printed).
        stopping: Stopping = Stopping::Scaled,
        /// How paper-arc finds third derivatives: directional (two Hessians) or coordinate
        /// (equation 27, n + m Hessians).
        differences: Differences = Differences::Directional,
        /// How a step keeps (11): formula (Appendix B) or halving (from pi/2).
        boundary: Boundary = Boundary::Formula,
        /// The first slacks, at least 1: negated (-g, as in the tables) or plain (g).
        slack_start: SlackStart = SlackStart::Negated,
        /// The share of its value that s and z keep in one step, in (11).
        delta: f64 = 1e-3 => 1e-16..1.0,
        /// The share of the predicted decrease that the merit test (14) asks for.
        beta: f64 = 1e-4 => 0.0..=0.5,
        /// The centring parameter in (7).
        sigma: f64 = 0.125 => 0.0..1.0,
    }
}

choice! {
    enum FirstTrial {
        RightAngle = "right-angle",
        Full = "full",
    }
}

choice! {
    enum Boundary {
        Formula = "formula",
        Halving = "halving",
    }
}

choice! {
    enum SlackStart {
        Negated = "negated",
        Plain = "plain",
    }
}

choice! {
    enum Stopping {
        Scaled = "scaled",
        Merit = "merit",
    }
}

choice! {
    enum Differences {
        Directional = "directional",
        Coordinate = "coordinate",
    }
}
