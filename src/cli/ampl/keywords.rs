//! The `KEY=VALUE` options of the protocol, under Ipopt's names and under ours.

use super::{Name, Program};
use crate::error::{Error, Result};
use crate::ipopt_options::{IpoptOptions, number};
use crate::problem::{Problem, Structure};
use crate::solve::{Method, Options};
use crate::source::LoadOptions;

type Pair = (String, String);

/// The options that mean the same for every method, the user's own Ipopt included.
const COMMON: [&str; 8] = [
    "tol",
    "max_iter",
    "max_cpu_time",
    "max_wall_time",
    "print_level",
    "warm_start_init_point",
    "obj_scaling_factor",
    "sb",
];

/// The keywords that are neither Ipopt's options nor a method's settings.
const PROTOCOL_KEYS: [&str; 8] = [
    "method", "maxit", "outlev", "threads", "objno", "wantsol", "starts", "seed",
];

pub(super) struct Keywords {
    pub loading: LoadOptions,
    pub ipopt: IpoptOptions,
    /// The bits of `wantsol`.
    pub wanted: usize,
    pub starts: Option<usize>,
    pub seed: u64,
    name: Name,
    common: Options,
    /// What these mean depends on the method, and that on the problem.
    others: Vec<Pair>,
    warnings: Vec<String>,
}

impl Keywords {
    /// The command line beats the environment. The option file beats both in Ipopt, and neither
    /// under our own name.
    pub fn parse(program: Program, environment: &[String], arguments: Vec<String>) -> Result<Self> {
        let name = program.manner();
        let mut given = Vec::new();
        for text in environment {
            given.extend(pairs(words(text))?);
        }
        given.extend(pairs(split_lists(arguments).into_iter())?);
        let mut keywords = Self {
            loading: LoadOptions::default(),
            ipopt: match name {
                Name::Own => IpoptOptions::new(),
                Name::Ipopt => IpoptOptions::standing_in(),
            },
            wanted: 0,
            starts: None,
            seed: 0,
            name,
            common: Options::default(),
            others: Vec::new(),
            warnings: Vec::new(),
        };
        keywords.ipopt.guests = program.own_options();
        if let Some((_, method)) = given.iter().rfind(|(key, _)| key == "method") {
            keywords.common.method = method.parse()?;
        }
        keywords.assign_all(&given)?;
        if keywords.common.method != Method::Ipopt {
            keywords.ipopt.read_option_file()?;
        }
        if name == Name::Own {
            keywords.assign_all(&given)?;
        }
        keywords.common.validate()?;
        Ok(keywords)
    }

    fn assign_all(&mut self, given: &[Pair]) -> Result<()> {
        self.warnings.clear();
        (given.iter()).try_for_each(|(key, value)| self.assign(key, value))
    }

    fn assign(&mut self, key: &str, value: &str) -> Result<()> {
        let whole = || {
            let whole = number(value).filter(|&v| v >= 0.0 && v.fract() == 0.0);
            whole.map(|v| v as usize).ok_or_else(|| {
                Error::InvalidOption(format!("{key}={value}: expected a whole number, 0 or more"))
            })
        };
        match key {
            "method" => {}
            "halt_on_ampl_error" => self.hand_over(key, value)?,
            "maxit" => self.assign("max_iter", value)?,
            "outlev" => self.assign("print_level", value)?,
            "threads" => self.common.threads = whole()?,
            "objno" => drop(self.loading.parameter(key, whole()?)),
            "wantsol" => self.wanted = whole()?,
            "starts" => self.starts = Some(whole()?),
            "seed" => self.seed = whole()? as u64,
            _ if COMMON.contains(&key) => drop(self.ipopt.set(key, value)?),
            _ if IpoptOptions::honours(key) && self.common.method != Method::Ipopt => {
                self.hand_over(key, value)?;
            }
            _ => {
                self.others.retain(|(known, _)| known != key);
                self.others.push((key.to_owned(), value.to_owned()));
            }
        }
        Ok(())
    }

    /// Ipopt stops at an option that it cannot use. Under our own name that is a warning.
    fn hand_over(&mut self, key: &str, value: &str) -> Result<()> {
        match (self.ipopt.set(key, value), self.name) {
            (Ok(_), _) => {}
            (Err(cause), Name::Ipopt) => return Err(cause),
            (Err(cause), Name::Own) => self.warnings.push(format!("{key} is ignored: {cause}")),
        }
        Ok(())
    }

    /// The options for this problem, and a warning for each keyword that is ignored. The table's
    /// own warnings are not among those.
    pub fn options(&mut self, problem: &dyn Problem) -> Result<(Options, Vec<String>)> {
        let mut options = self.common.clone();
        let is_dense = (problem.expressions()).is_some_and(|expressions| expressions.is_dense());
        let method = match options.method {
            // Its Hessian as written may not fit in memory.
            Method::Auto if is_dense => Method::Arc,
            Method::Auto => Method::Auto.resolve(&Structure::of(problem)?),
            chosen => chosen,
        };
        let has = |method: Method, key: &str| method.settings().iter().any(|s| s.key == key);
        for (key, value) in std::mem::take(&mut self.others) {
            if method == Method::Ipopt || has(method, &key) {
                options.set(&key, value).validate()?;
            } else if IpoptOptions::type_of(&key).is_none()
                && Method::ALL.iter().any(|&other| has(other, &key))
            {
                (self.warnings).push(format!("{key} is ignored: {method} has no such option"));
            } else {
                self.hand_over(&key, &value)?;
            }
        }
        Ok((options, std::mem::take(&mut self.warnings)))
    }
}

/// One argument may hold `key value`, or several options. A value with blanks stays whole.
fn split_lists(arguments: Vec<String>) -> Vec<String> {
    let is_key = |key: &str| {
        let is_setting = |method: &Method| method.settings().iter().any(|it| it.key == key);
        IpoptOptions::type_of(key).is_some()
            || PROTOCOL_KEYS.contains(&key)
            || key.starts_with("arcnlp.")
            || Method::ALL.iter().any(is_setting)
    };
    let mut split: Vec<String> = Vec::new();
    for argument in arguments {
        let is_value = (split.last()).is_some_and(|last| is_key(last.trim_end_matches('=')));
        let is_list = argument.contains(char::is_whitespace)
            && !is_value
            && pairs(words(&argument))
                .is_ok_and(|pairs| pairs.iter().skip(1).all(|(key, _)| is_key(key)));
        if is_list {
            split.extend(words(&argument));
        } else {
            split.push(argument);
        }
    }
    split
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
            let message = format!("{key}: after the stub, options are written as KEY=VALUE");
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
