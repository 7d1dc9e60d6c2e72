//! The arguments that several commands share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::error::{Error, Result};
use crate::solve::{Method, Options};
use crate::source::lookup::{self, Source};
use crate::source::{self, Backend, LoadOptions, Model};
use crate::study::runner::Limits;

#[derive(Args)]
pub(super) struct ProblemArguments {
    /// A file, a decoded folder or library, or a name in $MASTSIF or among the built-in problems
    pub problem: PathBuf,
    #[command(flatten)]
    pub loading: LoadArguments,
}

impl ProblemArguments {
    pub fn load(&self) -> Result<(Source, Model)> {
        let source = lookup::find(&self.problem)?;
        let model = source::open(&source, &self.loading.options())?;
        Ok((source, model))
    }
}

#[derive(Args)]
pub(super) struct LoadArguments {
    /// What evaluates a SIF file; auto is cutest if that is installed
    #[arg(long, default_value = "auto", value_parser = backend_parser())]
    pub backend: Backend,
    #[command(flatten)]
    pub parameters: ParameterArguments,
}

impl LoadArguments {
    pub fn options(&self) -> LoadOptions {
        LoadOptions {
            backend: self.backend,
            ..self.parameters.options()
        }
    }
}

#[derive(Args)]
pub(super) struct ParameterArguments {
    /// Set a parameter of a SIF file, such as its size; `info` lists them
    #[arg(short, long = "param", value_name = "NAME=VALUE")]
    #[arg(value_parser = pair, value_delimiter = ',')]
    parameters: Vec<(String, String)>,
}

impl ParameterArguments {
    pub fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        for (name, value) in &self.parameters {
            options.parameter(name, value);
        }
        options
    }
}

#[derive(Args)]
pub(super) struct MethodArguments {
    /// Change a setting of the method; `methods` lists them. METHOD.KEY reaches one method only
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = pair)]
    settings: Vec<(String, String)>,
    /// The tolerance of the stopping test [default: 1e-8]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,
    /// The most iterations to take
    #[arg(long, value_name = "K", default_value_t = Options::default().max_iterations)]
    max_iter: usize,
    /// Threads for large factorisations, or for the starts of `solve --starts`
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,
}

impl MethodArguments {
    /// The options of each method.
    pub fn options(&self, methods: &[Method]) -> Result<Vec<Options>> {
        let of_method = |&method: &Method| Options {
            method,
            tolerance: self.tol.unwrap_or(Options::default().tolerance),
            max_iterations: self.max_iter,
            threads: self.threads.get(),
            ..Options::default()
        };
        let mut all: Vec<_> = methods.iter().map(of_method).collect();
        let mut settings: Vec<_> = self
            .settings
            .iter()
            .map(|(k, v)| (addressee(k), v))
            .collect();
        // A setting for one method beats a setting for all.
        settings.sort_by_key(|((only, _), _)| only.is_some());
        for ((only, key), value) in settings {
            if let Some(method) = only.filter(|method| !methods.contains(method)) {
                let message = format!("--set {method}.{key}: {method} is not given to --method");
                return Err(Error::InvalidOption(message));
            }
            for options in all
                .iter_mut()
                .filter(|o| only.is_none_or(|only| only == o.method))
            {
                options.set(key, value);
            }
        }
        for options in &all {
            options.validate().map_err(|error| match error {
                Error::InvalidOption(message) if methods.len() > 1 => {
                    Error::InvalidOption(format!(
                        "{}: {message}\n  --set METHOD.KEY=VALUE reaches one method only",
                        options.method
                    ))
                }
                other => other,
            })?;
        }
        Ok(all)
    }
}

/// Splits `METHOD.KEY`. Ipopt has keys with a dot of their own, such as `resto.tol`.
fn addressee(key: &str) -> (Option<Method>, &str) {
    let split = key
        .split_once('.')
        .and_then(|(method, key)| Some((method.parse().ok()?, key)));
    split.map_or((None, key), |(method, key)| (Some(method), key))
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub(super) struct RunnerArguments {
    /// Solves to run at once; more than one makes timings noisier
    #[arg(short, long, value_name = "J", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// For each solve, loading aside
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    /// For loading each problem, decoding and compiling included
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    load_limit: Duration,
    /// For the resident memory of each solve
    #[arg(long, value_name = "MB", default_value = "8192")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: u64,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

impl RunnerArguments {
    pub fn limits(&self) -> Limits {
        Limits {
            load: self.load_limit,
            solve: self.time_limit,
            megabytes: self.memory_limit,
        }
    }
}

pub(super) fn method_parser() -> impl TypedValueParser<Value = Method> {
    let names = Method::ALL.iter().map(|method| method.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Method>())
}

pub(super) fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.map(Backend::name))
        .try_map(|name| name.parse::<Backend>())
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a finite number of seconds, 0 or more")
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    match text
        .split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
    {
        None | Some(("", _) | (_, "")) => Err("expected a name, = and a value"),
        Some((name, value)) => Ok((name.to_owned(), value.to_owned())),
    }
}
