//! The suffixes that mean something to us: starting multipliers and scaling factors.

use super::header::Header;
use super::scanner::Scanner;

/// The scaling factors of one kind of item.
#[derive(Default)]
pub(super) struct Factors(Vec<f64>);

impl Factors {
    /// As for Ipopt, a factor that is not positive is none.
    pub fn get(&self, index: usize) -> Option<f64> {
        self.0.get(index).copied().filter(|&factor| factor > 0.0)
    }
}

pub(super) struct Suffixes {
    pub z: Vec<f64>,
    /// Of the variables, the constraints and the objectives.
    pub scaling: [Factors; 3],
}

impl Suffixes {
    pub fn new(variables: usize) -> Self {
        Self {
            z: vec![0.0; variables],
            scaling: Default::default(),
        }
    }

    /// Reads one S segment.
    pub fn read(&mut self, scanner: &mut Scanner<'_>, header: &Header) -> Result<(), String> {
        let (kind, count, name) = (scanner.integer()?, scanner.count()?, scanner.name()?);
        let (is_real, owner) = (kind & 4 != 0, (kind & 3) as usize);
        let owners = [
            (header.variables, "variable"),
            (header.constraints, "constraint"),
            (header.objectives, "objective"),
        ];
        for _ in 0..count {
            scanner.end_line()?;
            let index = match owners.get(owner) {
                Some(&(count, what)) => scanner.index(count, what)?,
                None => scanner.integer().map(|_| 0)?,
            };
            let value = if is_real {
                scanner.real()?
            } else {
                scanner.integer()? as f64
            };
            match (name, owner) {
                (b"sosno" | b"sos", _) if value != 0.0 => {
                    return Err("special ordered sets are not supported".to_owned());
                }
                (b"ipopt_zL_in" | b"ipopt_zU_in" | b"arcnlp_z_in", 0) => {
                    self.z[index] += value;
                    if !self.z[index].is_finite() {
                        return Err("a starting multiplier is infinite".to_owned());
                    }
                }
                (b"scaling_factor", _) if value.is_infinite() => {
                    return Err("a scaling factor is infinite".to_owned());
                }
                (b"scaling_factor", 0..3) => {
                    let factors = &mut self.scaling[owner].0;
                    factors.resize(owners[owner].0, 0.0);
                    factors[index] = value;
                }
                _ => {}
            }
        }
        scanner.end_line()
    }
}
