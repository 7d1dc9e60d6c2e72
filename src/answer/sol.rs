//! What a .sol file holds, in either form, and what that claims.

use super::{ANOTHER_MODEL, Fault, fixed_variables};
use crate::ipopt_options::status_of_result_code;
use crate::method::Status;
use crate::problem::Problem;
use crate::solve::Answer;
use crate::source::Model;

/// The suffixes that we write and read.
pub(crate) mod names {
    pub const LOWER: &str = "ipopt_zL_out";
    pub const UPPER: &str = "ipopt_zU_out";
    pub const Z: &str = "arcnlp_z_out";
    pub const RAY: &str = "arcnlp_ray_out";
    pub const CERTIFICATE: &str = "arcnlp_certificate_out";
    /// Of the first and the second product that stand for a complementarity constraint.
    pub const PRODUCT_Y: [&str; 2] = ["arcnlp_y1_out", "arcnlp_y2_out"];
    pub const PRODUCT_CERTIFICATE: [&str; 2] =
        ["arcnlp_certificate1_out", "arcnlp_certificate2_out"];
}

pub(super) const ENDS_EARLY: &str = "the file ends too early: it may be truncated";
/// As the second option, this says that the count of options is 2 too high, and that a tolerance
/// follows the sizes.
const HAS_TOLERANCE: i64 = 3;
/// The bit of a suffix's kind that says that its values are not whole numbers.
pub(super) const IS_REAL: i64 = 4;

pub(super) struct Sol {
    pub n: usize,
    /// Of the file's own rows.
    pub m: usize,
    objective: Option<usize>,
    is_fixed: Vec<bool>,
    status: Status,
    pub duals: Vec<f64>,
    pub primals: Vec<f64>,
    suffixes: Vec<(&'static str, Vec<f64>)>,
}

/// Takes the entries of one suffix.
pub(super) struct Suffix<'a> {
    values: Option<&'a mut Vec<f64>>,
    /// The places that need no finite value.
    is_exempt: &'a [bool],
}

impl Suffix<'_> {
    pub fn set(&mut self, index: i64, value: f64) -> Result<(), String> {
        let Some(values) = &mut self.values else {
            return Ok(());
        };
        let count = values.len();
        let place = (usize::try_from(index).ok().filter(|&place| place < count))
            .ok_or_else(|| format!("the suffix has index {index}, but only {count} places"))?;
        if value.is_finite() || self.is_exempt.get(place) != Some(&true) {
            values[place] = finite(value)?;
        }
        Ok(())
    }
}

pub(super) fn finite(value: f64) -> Result<f64, String> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(format!("expected a finite number, found {value}"))
    }
}

impl Sol {
    pub fn new(model: &Model) -> Self {
        Self {
            n: model.variable_count(),
            m: model.constraint_count() - model.handover().products.len(),
            objective: model.handover().objective,
            is_fixed: fixed_variables(model),
            status: Status::Optimal,
            duals: Vec::new(),
            primals: Vec::new(),
            suffixes: Vec::new(),
        }
    }

    /// Reads the options and sizes. Gives how many duals and values follow, and whether a tolerance
    /// comes before them.
    pub fn read_options(
        &self,
        mut integer: impl FnMut() -> Result<i64, String>,
    ) -> Result<([usize; 2], bool), String> {
        let (count, mut has_tolerance, mut place) = (integer()?, false, 0);
        while place + 2 * i64::from(has_tolerance) < count {
            let option = integer()?;
            has_tolerance |= place == 1 && option == HAS_TOLERANCE;
            place += 1;
        }
        let [m, duals, n, primals] = [integer()?, integer()?, integer()?, integer()?];
        if (n, m) != (self.n as i64, self.m as i64) {
            return Err(format!(
                "it has {n} variables and {m} constraints, but the model has {} and {}: {ANOTHER_MODEL}",
                self.n, self.m
            ));
        }
        if ![0, m].contains(&duals) || ![0, n].contains(&primals) {
            return Err(format!(
                "it has {primals} values for {n} variables, and {duals} duals for {m} constraints"
            ));
        }
        Ok(([duals as usize, primals as usize], has_tolerance))
    }

    pub fn set_result(&mut self, objective: i64, code: Option<i64>) -> Result<(), String> {
        if let Some(own) = self
            .objective
            .filter(|&own| objective >= 0 && own as i64 != objective)
        {
            return Err(format!(
                "it answers objective {}, not {}: choose that with -p objno",
                objective.saturating_add(1),
                own + 1
            ));
        }
        // A solver that sets no code leaves −1.
        if let Some(code) = code.filter(|&code| code != -1) {
            self.status = status_of_result_code(code)
                .ok_or_else(|| format!("{code} is no solve_result_num from 0 to 999"))?;
        }
        Ok(())
    }

    /// The entries of a suffix that means nothing to us are passed over.
    pub fn suffix(&mut self, kind: i64, name: &str) -> Result<Suffix<'_>, String> {
        use names::*;
        let (known, size): (&[&'static str], _) = match kind & 3 {
            0 => (&[LOWER, UPPER, Z, RAY], self.n),
            1 => (
                &[&[CERTIFICATE][..], &PRODUCT_Y, &PRODUCT_CERTIFICATE].concat(),
                self.m,
            ),
            _ => (&[], 0),
        };
        let Some(&name) = known.iter().find(|&&known| known == name) else {
            return Ok(Suffix {
                values: None,
                is_exempt: &[],
            });
        };
        if self.get(name).is_some() {
            return Err(format!("a second suffix {name}"));
        }
        self.suffixes.push((name, vec![0.0; size]));
        Ok(Suffix {
            values: self.suffixes.last_mut().map(|(_, values)| values),
            is_exempt: if [LOWER, UPPER, Z].contains(&name) {
                &self.is_fixed
            } else {
                &[]
            },
        })
    }

    fn get(&self, name: &str) -> Option<&[f64]> {
        let found = self.suffixes.iter().find(|(known, _)| *known == name);
        found.map(|(_, values)| &values[..])
    }

    /// Ipopt's two suffixes, and where they give nothing our own, which free variables have too.
    fn bound_multipliers(&self) -> Option<Vec<f64>> {
        let [lower, upper, own] = [names::LOWER, names::UPPER, names::Z].map(|name| self.get(name));
        lower.or(upper).or(own)?;
        let at = |values: Option<&[f64]>, i: usize| values.map_or(0.0, |values| values[i]);
        let z = |i| match at(lower, i) + at(upper, i) {
            0.0 => at(own, i),
            sum => sum,
        };
        Some((0..self.n).map(z).collect())
    }

    pub fn into_answer(mut self, model: &mut Model) -> Result<Answer, Fault> {
        let mut x = std::mem::take(&mut self.primals);
        if x.len() < self.n {
            if self.status.is_converged() {
                return Err((None, "it claims a solution, but holds no point".to_owned()));
            }
            x.resize(self.n, 0.0);
            model.start(&mut x);
        }
        let mut answer = Answer::new(self.status, x);
        // A dual is the objective's rate of change with the bound, which is −y.
        let y = self.duals.iter().map(|dual| 0.0 - dual).collect();
        answer.y = (self.duals.len() == self.m).then_some(y);
        answer.z = self.bound_multipliers();
        answer.ray = self.get(names::RAY).map(<[f64]>::to_vec);

        let products = &model.handover().products;
        let of_products = |names: [&str; 2]| products.gather(names.map(|name| self.get(name)));
        answer.certificate = (self.get(names::CERTIFICATE))
            .map(|weights| [weights, &of_products(names::PRODUCT_CERTIFICATE)].concat());
        if products.len() > 0 {
            let weights = of_products(names::PRODUCT_Y);
            match (&mut answer.y, &mut answer.z, self.get(names::PRODUCT_Y[0])) {
                (Some(y), Some(z), Some(_)) => model.unfold_multipliers(&answer.x, &weights, y, z),
                // Another solver's multipliers are not those of our products.
                _ => (answer.y, answer.z) = (None, None),
            }
        }
        Ok(answer)
    }
}
