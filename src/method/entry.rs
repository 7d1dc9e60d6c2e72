//! What a method tells the catalogue about itself.

use std::any::Any;

use super::monitor::Monitor;
use super::outcome::Outcome;
use super::settings::{MethodSettings, SettingHelp};
use crate::error::Result;
use crate::problem::{Problem, Structure};
use crate::solve::Options;

type RunAfresh = fn(&mut dyn Problem, &Structure, &Options, &mut Monitor<'_>) -> Result<Outcome>;
type RunWithMemory =
    fn(&mut dyn Problem, &Structure, &Options, &mut Monitor<'_>, &mut Memory) -> Result<Outcome>;

#[derive(Clone, Copy)]
pub(crate) enum Run {
    Afresh(RunAfresh),
    WithMemory(RunWithMemory),
}

pub(crate) struct Entry {
    pub name: &'static str,
    pub summary: &'static str,
    pub settings: fn() -> Vec<SettingHelp>,
    pub check_settings: fn(&[(String, String)]) -> Result<()>,
    /// One-off work of the process that is no part of a solve's time.
    pub prepare: fn() -> Result<()>,
    pub run: Run,
}

impl Entry {
    /// A method with typed settings and nothing to prepare.
    pub const fn new<S: MethodSettings>(
        name: &'static str,
        summary: &'static str,
        run: RunAfresh,
    ) -> Self {
        Self::of::<S>(name, summary, Run::Afresh(run))
    }

    /// The same, for one that keeps its work space between solves.
    pub const fn with_memory<S: MethodSettings>(
        name: &'static str,
        summary: &'static str,
        run: RunWithMemory,
    ) -> Self {
        Self::of::<S>(name, summary, Run::WithMemory(run))
    }

    const fn of<S: MethodSettings>(name: &'static str, summary: &'static str, run: Run) -> Self {
        Self {
            name,
            summary,
            settings: S::help,
            check_settings: |pairs| S::from_pairs(pairs).map(drop),
            prepare: || Ok(()),
            run,
        }
    }
}

/// What a method keeps from one solve to the next. It is emptied when sizes or patterns change.
#[derive(Default)]
pub(crate) struct Memory(Option<Box<dyn Any + Send>>);

impl Memory {
    /// What was kept, if it has this type.
    pub fn take<T: Any>(&mut self) -> Option<T> {
        self.0.take()?.downcast().ok().map(|kept| *kept)
    }

    pub fn keep(&mut self, value: impl Any + Send) {
        self.0 = Some(Box::new(value));
    }
}
