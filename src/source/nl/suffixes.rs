//! The suffixes that mean something to us: starting multipliers, scaling factors and parameters.

use std::collections::BTreeMap;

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

/// The suffixes by which sIPOPT and k_aug learn of parameters, as indices and values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks([BTreeMap<String, Vec<(usize, f64)>>; 2]);

impl Marks {
    pub fn of_variables(&self, name: &str) -> &[(usize, f64)] {
        self.0[0].get(name).map_or(&[], Vec::as_slice)
    }

    pub fn of_constraints(&self, name: &str) -> &[(usize, f64)] {
        self.0[1].get(name).map_or(&[], Vec::as_slice)
    }

    fn wants(name: &[u8]) -> bool {
        name.starts_with(b"sens_") || name == b"dcdp" || name == b"DeltaP"
    }
}

pub(super) struct Suffixes {
    pub marks: Marks,
    pub z: Vec<f64>,
    /// Of the variables, the constraints and the objectives.
    pub scaling: [Factors; 3],
}

impl Suffixes {
    pub fn new(variables: usize) -> Self {
        Self {
            marks: Marks::default(),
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
                (_, 0 | 1) if Marks::wants(name) => {
                    let name = String::from_utf8_lossy(name).into_owned();
                    (self.marks.0[owner].entry(name).or_default()).push((index, value));
                }
                _ => {}
            }
        }
        scanner.end_line()
    }
}
