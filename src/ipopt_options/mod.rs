//! Ipopt's options, option files and log, for the program, the C library and Python alike.

mod codes;
mod file;
mod halt;
mod log;
mod run;
mod starts;
mod stopping;
mod table;
mod translation;
mod view;

use std::collections::BTreeMap;

pub(crate) use codes::{Codes, STATUSES, status_of_result_code};
pub use table::IpoptType;
use table::{Effect, Entry};
pub(crate) use table::{listing, number};

use crate::error::{Error, Result};
use crate::solve::Options;

/// Names that begin so are arcnlp's own: `method`, `threads`, and the methods' settings.
const OWN_PREFIX: &str = "arcnlp.";
/// This option holds any number of those, as `KEY=VALUE` between blanks, for clients that take no dots.
const OWN_LIST: &str = "arcnlp";
/// Ipopt gives the options that begin so to its restoration phase alone.
const RESTORATION_PREFIX: &str = "resto.";

/// Options under Ipopt's names. Each is honoured, or has no effect here, or is
/// [warned about](Self::warnings) because ignoring it may change the answer.
///
/// ```
/// use arcnlp::{IpoptOptions, LoadOptions, Options, Solver};
///
/// let mut model = arcnlp::load("HS71", &LoadOptions::default())?;
/// let mut options = IpoptOptions::new();
/// options.set("tol", 1e-10)?.set("linear_solver", "ma57")?;
/// let solution = options.solve(&mut Solver::new(), &mut model, Options::default(), None, None)?;
/// assert!(solution.is_solved());
/// # Ok::<(), arcnlp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct IpoptOptions {
    values: BTreeMap<String, String>,
    stands_in: bool,
    /// What reading files gave to warn about.
    remarks: Vec<String>,
    /// The names of a program's own options, whose values are kept as they are.
    pub(crate) guests: &'static [&'static str],
}

impl IpoptOptions {
    /// The release of Ipopt whose interface this follows.
    pub const VERSION: [u8; 3] = [3, 14, 19];

    /// No options, and arcnlp's behaviour wherever none is given.
    pub fn new() -> Self {
        Self::default()
    }

    /// No options, but Ipopt's defaults where those change the problem: a bound of 1e19 is no
    /// bound, and scaling factors and starting multipliers count only if an option asks for them.
    pub fn standing_in() -> Self {
        Self {
            stands_in: true,
            ..Self::default()
        }
    }

    /// Sets an option from a number or from text. `arcnlp.method`, `arcnlp.threads` and
    /// `arcnlp.KEY`, for a key of [`Options::set`], reach what Ipopt has no name for.
    ///
    /// # Errors
    /// If the name is unknown, with a suggestion, or Ipopt would refuse the value.
    pub fn set(&mut self, name: &str, value: impl ToString) -> Result<&mut Self> {
        let mut value = value.to_string();
        if name == OWN_LIST {
            return self.set_own_list(&value);
        } else if let Some(key) = name.strip_prefix(OWN_PREFIX) {
            let mut trial = Options::default();
            self.apply_own(&mut trial)?;
            translation::set_own(&mut trial, key, &value)?;
            trial.validate()?;
        } else if let Some(entry) = entry_of(name) {
            value = entry.read(&value).map_err(|expected| {
                Error::InvalidOption(format!("{name}={value}: expected {expected}"))
            })?;
        } else if !table::is_of_optional_solver(name) && !self.guests.contains(&name) {
            let advice = table::closest_name(name).map(|known| format!(": did you mean {known}?"));
            let message = format!("unknown option {name}{}", advice.unwrap_or_default());
            return Err(Error::InvalidOption(message));
        }
        self.values.insert(name.to_owned(), value);
        Ok(self)
    }

    fn set_own_list(&mut self, list: &str) -> Result<&mut Self> {
        for pair in list.split_whitespace() {
            let (key, value) = pair.split_once('=').ok_or_else(|| {
                Error::InvalidOption(format!("{OWN_LIST}={pair}: expected KEY=VALUE"))
            })?;
            self.set(&format!("{OWN_PREFIX}{key}"), value)?;
        }
        Ok(self)
    }

    /// The name, type, default and allowed values of each option, for the C++ interface. The last
    /// is an interval or words between bars, and `-` stands for no default or for any text.
    #[doc(hidden)]
    pub fn table() -> impl Iterator<Item = (&'static str, IpoptType, &'static str, &'static str)> {
        table::entries().map(|entry| (entry.name, entry.kind, entry.default, entry.allowed))
    }

    /// The value that was set. A word is in lower case, and a number is as Rust parses it.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    /// The type of one of Ipopt's options, or `None` for any other name.
    pub fn type_of(name: &str) -> Option<IpoptType> {
        entry_of(name).map(|entry| entry.kind)
    }

    /// A sentence for each option whose neglect may change the answer.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |(name, value): (&String, &String)| {
            let text = || format!("{name}={value} is ignored, which may change the answer");
            Entry::named(name)?.matters(value).then(text)
        };
        let ignored = self.values.iter().filter_map(warning);
        self.remarks.iter().cloned().chain(ignored).collect()
    }

    pub(crate) fn honours(name: &str) -> bool {
        Entry::named(name).is_some_and(|entry| entry.effect == Effect::Honoured)
    }

    fn number(&self, name: &str) -> Option<f64> {
        self.get(name).and_then(number)
    }

    fn is(&self, name: &str, word: &str) -> bool {
        self.get(name) == Some(word)
    }

    /// The value that was set, or else Ipopt's default if this stands in for it.
    fn governing(&self, name: &str) -> Option<&str> {
        let default = || Some(Entry::named(name).filter(|_| self.stands_in)?.default);
        self.get(name).or_else(default)
    }
}

fn entry_of(name: &str) -> Option<Entry> {
    Entry::named(name.strip_prefix(RESTORATION_PREFIX).unwrap_or(name))
}

/// "3.14.19".
pub(crate) fn version() -> String {
    IpoptOptions::VERSION.map(|part| part.to_string()).join(".")
}
