//! What each problem of a collection came to, so that a problem that is won cannot hide one that is
//! lost. `tests/outcomes` lists the misses. `ARCNLP_UPDATE_OUTCOMES=1 cargo test` writes them anew.

use std::collections::BTreeMap;
use std::fs;

#[derive(Default)]
pub struct Outcomes {
    tried: usize,
    /// How each problem that missed its aim ended.
    misses: BTreeMap<String, String>,
}

impl Outcomes {
    pub fn record(&mut self, problem: &str, is_met: bool, ending: impl ToString) {
        self.tried += 1;
        if !is_met {
            self.misses.insert(problem.to_owned(), ending.to_string());
        }
    }

    /// Fails for each miss that the table lacks, and if another number of problems was tried.
    pub fn assert_none_lost(&self, table: &str) {
        let path = super::repository(&format!("tests/outcomes/{table}.txt"));
        let heading = format!("Of {} problems, these are missed:", self.tried);
        let line = |(problem, ending): (&String, &String)| format!("{problem} {ending}\n");
        if std::env::var_os("ARCNLP_UPDATE_OUTCOMES").is_some() {
            let lines: String = self.misses.iter().map(line).collect();
            fs::write(&path, format!("{heading}\n{lines}")).unwrap();
        }
        let text = fs::read_to_string(&path).unwrap();
        let mut lines = text.lines();
        assert_eq!(lines.next(), Some(&*heading), "{}", path.display());
        let known: Vec<_> = lines.filter_map(|line| line.split(' ').next()).collect();
        for won in known
            .iter()
            .filter(|&&name| !self.misses.contains_key(name))
        {
            super::say(&format!("{won} is won: take it out of {}", path.display()));
        }
        let is_lost = |(problem, _): &(&String, &String)| !known.contains(&problem.as_str());
        let lost: String = self.misses.iter().filter(is_lost).map(line).collect();
        assert!(lost.is_empty(), "lost against {}:\n{lost}", path.display());
    }
}
