//! What a method tells the catalogue about itself.

use std::any::Any;

use super::monitor::Monitor;
use super::outcome::{Ending, Outcome};
use super::record::Record;
use super::request::Request;
use super::settings::{MethodSettings, SettingHelp};
use crate::error::Result;
use crate::problem::{Problem, Structure};

type RunWithOwnTest =
    fn(&mut dyn Problem, &Structure, &Request<'_>, &mut Monitor<'_>) -> Result<Outcome>;
type RunJudged = fn(
    &mut dyn Problem,
    &Request<'_>,
    &mut Monitor<'_>,
    &mut Memory,
    &mut Record<'_>,
) -> Result<Ending>;

#[derive(Clone, Copy)]
pub(crate) enum Run {
    /// A paper's method or a peer, which gives its own status.
    WithOwnTest(RunWithOwnTest),
    /// One that leaves its candidates in the record, and only says why it stopped.
    Judged(RunJudged),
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
    /// A method with typed settings, nothing to prepare, and its own stopping test.
    pub const fn new<S: MethodSettings>(
        name: &'static str,
        summary: &'static str,
        run: RunWithOwnTest,
    ) -> Self {
        Self::of::<S>(name, summary, Run::WithOwnTest(run))
    }

    /// The same, for one that the judge stops.
    pub const fn judged<S: MethodSettings>(
        name: &'static str,
        summary: &'static str,
        run: RunJudged,
    ) -> Self {
        Self::of::<S>(name, summary, Run::Judged(run))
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

/// What the methods keep from one solve to the next, each under a type of its own. It is emptied
/// when sizes or patterns change.
#[derive(Default)]
pub(crate) struct Memory(Vec<Box<dyn Any + Send>>);

impl Memory {
    pub fn take<T: Any>(&mut self) -> Option<T> {
        let place = self.0.iter().position(|kept| kept.is::<T>())?;
        self.0.swap_remove(place).downcast().ok().map(|kept| *kept)
    }

    /// Call after [`take`](Self::take).
    pub fn keep(&mut self, value: impl Any + Send) {
        self.0.push(Box::new(value));
    }
}
