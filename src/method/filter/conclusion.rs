//! Which point an attempt returns, and what it says of it.

use super::attempt::Attempt;
use super::ending::Ending;
use super::stopping::{Rank, is_at_kink};
use crate::method::Status;

impl Attempt<'_, '_, '_> {
    /// A failure or a limit may come after a better point, even one that met a stopping test.
    pub fn make_the_best_of(&mut self, ending: Ending) -> Ending {
        // A factorisation that the alarm has cut short looks like a failure.
        let has_failed = matches!(ending.status, Status::NumericalFailure | Status::Infeasible);
        let ending = match self.monitor.interruption() {
            Some(status) if has_failed => status.into(),
            _ => ending,
        };
        match ending.status {
            Status::Infeasible if !self.stopping.best.rank.is_feasible() => ending,
            Status::Infeasible => self.return_to_best(Ending::failure(
                "the way back to the feasible points was lost",
            )),
            Status::NumericalFailure => self.return_to_best(ending),
            Status::Unbounded => {
                self.stopping.best.put_back(self.form, self.iterate);
                ending
            }
            Status::IterationLimit | Status::TimeLimit if self.stopping.has_optimum() => {
                self.return_to_best(ending)
            }
            Status::IterationLimit | Status::TimeLimit | Status::Interrupted => {
                self.avoid_a_worse_point();
                ending
            }
            _ => ending,
        }
    }

    fn return_to_best(&mut self, ending: Ending) -> Ending {
        let converged = self.stopping.fall_back(self.form, self.iterate);
        converged.unwrap_or_else(|| {
            self.stopping.best.put_back(self.form, self.iterate);
            let is_feasible = self.stopping.best.rank.is_feasible();
            if is_feasible && is_at_kink(self.form, self.sizes, self.iterate, self.step) {
                Ending::failure("the slope jumps at this point, as at a minimum on a kink")
            } else {
                ending
            }
        })
    }

    /// A run that is cut short keeps its last point, from which a user can go on, unless that was
    /// taken on trust or a feasible one was lower.
    fn avoid_a_worse_point(&mut self) {
        if self.search.watchdog.is_watching() {
            (self.search.watchdog).retreat(self.form, self.iterate, self.step);
        }
        let (best, last) = (&self.stopping.best, &self.iterate.point);
        let is_lower = best.objective < last.objective / self.form.objective_scale;
        if is_lower && !matches!(best.rank, Rank::Infeasible(_)) {
            best.put_back(self.form, self.iterate);
        }
    }

    /// Ends the attempt, unless it has converged to a saddle that can be left.
    pub fn leave_if_saddle(&mut self, ending: Ending, limit: Option<Status>) -> Result<(), Ending> {
        if !(ending.status.is_converged() && self.strategy.settings.second_order) {
            return Err(ending);
        }
        let (saddles, at) = (
            &mut self.safeguards.saddles,
            (ending.status, self.rule.barrier.mu),
        );
        let Some((taken, mu)) = saddles.find_exit(self.form, self.kkt, self.iterate, self.step, at)
        else {
            return Err(ending);
        };
        if let Some(status) = limit {
            return Err(Ending::because(status, "this is a saddle point"));
        }
        self.rule.fix(mu);
        self.accept(taken);
        self.forget_the_path();
        Ok(())
    }

    pub fn conclude(self, ending: Ending) -> Ending {
        let mut ending = (self.safeguards.saddles).settle(self.form, self.iterate, ending);
        let remarks = [ending.message.take(), self.moved_start];
        ending.message = remarks
            .into_iter()
            .flatten()
            .reduce(|all, next| format!("{all}; {next}"));
        ending
    }
}
