//! The parameters of section 4, and the choices that its tables imply.

use crate::error::{Error, Result};
use crate::method::settings::{SettingValue, choice, settings};
use crate::problem::StandardForm;

settings! {
    struct Settings {
        /// A point that satisfies every inequality strictly: a number for each variable, with
        /// commas between, or one number for all. With auto, a phase one finds it.
        slater_point: Option<Coordinates> = None,
        /// The starting point, written in the same way. With auto, it is the problem's own.
        start: Option<Coordinates> = None,
        /// Solve each subproblem to the tests (4.1) to (4.4) (inexact), or to rounding (accurate).
        subproblem: Accuracy = Accuracy::Inexact,
        /// The least tolerance in (4.1) to (4.3). With 0 they are (2.3) to (2.5). The paper has 1e-5.
        subproblem_floor: f64 = 0.0 => 0.0..=1.0,
        /// B is the objective's Hessian plus this times the last step's length on the diagonal.
        t: f64 = 0.1 => 1e-12..=1e12,
        /// The share of the predicted decrease that the search asks for.
        nu: f64 = 0.15 => 1e-12..0.5,
        /// How many earlier points nisqcqp1 and nisqcqp2 compare with.
        memory: usize = 4,
        /// What a rejected step is multiplied by.
        tau: f64 = 0.75 => 0.01..=0.99,
        /// The first penalty parameter.
        penalty: f64 = 10.0 => 1e-12..=1e20,
        /// How far the penalty parameter stays above the sum of the multipliers.
        omega: f64 = 5.0 => 1e-12..=1e20,
        /// Algorithm Gamma counts a constraint as near if g(x) is above this times its Slater value.
        phi: f64 = 0.5 => 0.0..1.0,
        /// Algorithm Gamma's other share, which must be above phi.
        psi: f64 = 0.75 => 0.0..1.0,
        /// Give Algorithm Gamma the constraint values of the iterate before, as the tables do.
        lagged_gamma: bool = false,
    }
}

choice! {
    enum Accuracy {
        Inexact = "inexact",
        Accurate = "accurate",
    }
}

/// A point in the user's variables, or one value for all of them.
#[derive(Clone, Debug)]
pub(crate) struct Coordinates(Vec<f64>);

impl Coordinates {
    /// The values of the variables that are not fixed.
    pub(super) fn restricted(&self, key: &str, form: &StandardForm<'_>) -> Result<Vec<f64>> {
        let (given, n) = (self.0.len(), form.data.n);
        if given != 1 && given != n {
            return Err(Error::InvalidOption(format!(
                "setting {key} has {given} numbers, but the problem has {n} variables"
            )));
        }
        let value = |&i: &u32| self.0[i as usize % given];
        Ok(form.variables.iter().map(value).collect())
    }
}

impl SettingValue for Coordinates {
    fn parse(text: &str) -> Result<Self, String> {
        let numbers = text.split(',').map(|number| f64::parse(number.trim()));
        let numbers: Result<_, _> = numbers.collect();
        numbers
            .map(Self)
            .map_err(|_| "numbers with commas between".to_owned())
    }

    fn show(&self) -> String {
        let numbers: Vec<_> = self.0.iter().map(f64::show).collect();
        numbers.join(",")
    }
}
