//! The `KEY=VALUE` options of the protocol, under Ipopt's names and under ours.

use std::str::FromStr;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::method::{Method, Options};
use crate::problem::Structure;
use crate::source::LoadOptions;

type Pair = (String, String);

pub(super) struct Keywords {
    pub loading: LoadOptions,
    pub print_level: usize,
    pub uses_multipliers: bool,
    common: Options,
    /// What these mean depends on the method, and that on the problem.
    others: Vec<Pair>,
}

impl Keywords {
    /// The command line has the last word.
    pub fn parse(environment: &str, arguments: impl Iterator<Item = String>) -> Result<Self> {
        let mut keywords = Self {
            loading: LoadOptions::default(),
            print_level: super::LOG_LEVEL,
            uses_multipliers: true,
            common: Options::default(),
            others: Vec::new(),
        };
        for (key, value) in [pairs(words(environment))?, pairs(arguments)?].concat() {
            keywords.assign(&key, &value)?;
        }
        keywords.common.validate()?;
        Ok(keywords)
    }

    fn assign(&mut self, key: &str, value: &str) -> Result<()> {
        let bad = |expected| Error::InvalidOption(format!("{key}={value}: expected {expected}"));
        let real = || number(value).ok_or_else(|| bad("a number"));
        let whole = || {
            let whole = number(value).filter(|&v| v >= 0.0 && v.fract() == 0.0);
            (whole.map(|v| v as usize)).ok_or_else(|| bad("a whole number, 0 or more"))
        };
        match key {
            "tol" => self.common.tolerance = real()?,
            "max_iter" | "maxit" => self.common.max_iterations = whole()?,
            "max_cpu_time" | "max_wall_time" if real()? < 0.0 => return Err(bad("0 or more")),
            // Ipopt's default of 1e20 seconds fits no `Duration`, and means no limit.
            "max_cpu_time" | "max_wall_time" => {
                self.common.time_limit = Duration::try_from_secs_f64(real()?).ok();
            }
            "print_level" | "outlev" => self.print_level = whole()?,
            "threads" => self.common.threads = whole()?,
            "method" => self.common.method = Method::from_str(value)?,
            "objno" => drop(self.loading.parameter(key, whole()?)),
            "warm_start_init_point" => {
                self.uses_multipliers = match value.to_ascii_lowercase().as_str() {
                    "yes" => true,
                    "no" => false,
                    _ => return Err(bad("yes or no")),
                };
            }
            // Ipopt then maximises, so to pass over this would solve another problem.
            "obj_scaling_factor" if real()? < 0.0 => {
                return Err(bad("no negative factor: maximise in the model instead"));
            }
            // The .sol file is always written, and there is no banner to suppress.
            "wantsol" | "sb" => {}
            _ => {
                self.others.retain(|(known, _)| known != key);
                self.others.push((key.to_owned(), value.to_owned()));
            }
        }
        Ok(())
    }

    pub fn is_for_ipopt(&self) -> bool {
        self.common.method == Method::Ipopt
    }

    /// The options for this problem, and a warning for each keyword that has no effect.
    pub fn options(&self, problem: &Structure) -> Result<(Options, Vec<String>)> {
        let (mut options, mut warnings) = (self.common.clone(), Vec::new());
        options.method = options.method.resolve(problem);
        let (method, settings) = (options.method, options.method.settings());
        for (key, value) in &self.others {
            let ipopts = translation(key, value).filter(|_| !self.is_for_ipopt());
            let (setting, choice) = ipopts.clone().unwrap_or((key, value.clone()));
            if !self.is_for_ipopt() && settings.iter().all(|known| known.key != setting) {
                warnings.push(format!("{key} is ignored: {method} has no such option"));
                continue;
            }
            let mut changed = options.clone();
            match changed.set(setting, choice).validate() {
                Ok(()) => options = changed,
                // Ipopt allows some values that we do not.
                Err(cause) if ipopts.is_some() => {
                    warnings.push(format!("{key} is ignored: {cause}"))
                }
                Err(cause) => return Err(cause),
            }
        }
        Ok((options, warnings))
    }
}

/// Our setting for one of Ipopt's options.
fn translation<'a>(key: &str, value: &str) -> Option<(&'a str, String)> {
    let real = || number(value).map_or_else(|| value.to_owned(), |real| format!("{real:e}"));
    Some(match (key, value) {
        ("mu_strategy", _) => ("barrier", value.to_ascii_lowercase()),
        ("mu_init", _) => ("initial_barrier", real()),
        ("bound_push", _) => ("bound_push", real()),
        ("acceptable_tol", _) => ("acceptable_tolerance", real()),
        ("nlp_scaling_method", "none") => ("scaling", "false".to_owned()),
        ("nlp_scaling_method", "gradient-based") => ("scaling", "true".to_owned()),
        _ => return None,
    })
}

/// Ipopt also reads Fortran's 1d-8.
fn number(text: &str) -> Option<f64> {
    let number: f64 = text.replace(['d', 'D'], "e").parse().ok()?;
    (!number.is_nan()).then_some(number)
}

/// Splits at blanks outside quotes.
fn words(text: &str) -> impl Iterator<Item = String> {
    let mut quote = None;
    let is_gap = move |character: char| {
        match quote {
            None if matches!(character, '"' | '\'') => quote = Some(character),
            Some(open) if open == character => quote = None,
            _ => {}
        }
        quote.is_none() && character.is_whitespace()
    };
    let words = text.split(is_gap).filter(|word| !word.is_empty());
    words.map(str::to_owned)
}

/// `key=value`, with or without blanks around the sign, or `key value`.
fn pairs(words: impl Iterator<Item = String>) -> Result<Vec<Pair>> {
    let (mut words, mut pairs) = (words.filter(|word| word != "=").peekable(), Vec::new());
    while let Some(word) = words.next() {
        let (key, value) = word.split_once('=').unwrap_or((&word, ""));
        if key.starts_with('-') {
            let message = format!("{key}: with -AMPL, options are written as KEY=VALUE");
            return Err(Error::InvalidOption(message));
        }
        let value = match value {
            "" => words.next_if(|next| next.find('=').is_none_or(|place| place == 0)),
            _ => Some(value.to_owned()),
        };
        let value = value.ok_or_else(|| Error::InvalidOption(format!("{key} needs a value")))?;
        let value = value.trim_start_matches('=').trim_matches(['"', '\'']);
        pairs.push((key.to_ascii_lowercase(), value.to_owned()));
    }
    Ok(pairs)
}
