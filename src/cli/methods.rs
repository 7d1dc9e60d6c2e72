//! `arcnlp methods`.

use std::io::Write;

use super::Exit;
use super::output::Output;
use crate::solve::Method;
use crate::study::layout::{self, cells};

pub(super) fn run(output: &mut Output) -> anyhow::Result<Exit> {
    let summaries: Vec<_> = Method::ALL.iter().map(|m| cells![m, m.summary()]).collect();
    write!(output, "{}", layout::columns(&summaries, 2))?;
    // Methods whose settings are the same share one list.
    let mut groups: Vec<(Vec<&str>, String)> = Vec::new();
    for method in Method::ALL {
        let settings = method.settings().into_iter();
        let lines: Vec<_> = settings
            .map(|s| cells![format!("  {}={}", s.key, s.default), s.help])
            .collect();
        let list = layout::columns(&lines, 2);
        match groups.iter_mut().find(|(_, known)| *known == list) {
            Some((names, _)) => names.push(method.name()),
            None if list.is_empty() => {}
            None => groups.push((vec![method.name()], list)),
        }
    }
    for (names, list) in groups {
        write!(
            output,
            "\nSettings of {}, with their defaults (--set KEY=VALUE):\n{list}",
            names.join(", ")
        )?;
    }
    Ok(Exit::Success)
}
