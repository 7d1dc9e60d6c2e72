//! The progress of a batch: a bar on a terminal, and a line for each row elsewhere.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::output::remark;
use crate::study::layout::duration;
use crate::study::results::Row;
use crate::study::runner::Progress;

pub(super) struct ProgressDisplay {
    bar: ProgressBar,
    is_quiet: bool,
}

impl ProgressDisplay {
    pub fn new(is_quiet: bool) -> Self {
        let style =
            ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed_precise} {wide_msg}");
        let bar = ProgressBar::hidden().with_finish(ProgressFinish::AndClear);
        Self {
            bar: bar.with_style(style.expect("the template is valid")),
            is_quiet,
        }
    }
}

impl Progress for ProgressDisplay {
    fn begin(&mut self, done: usize, total: usize) {
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
        if !self.is_quiet {
            if done > 0 {
                remark(format_args!(
                    "resuming: {done} of {total} runs are in the file"
                ));
            }
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar
                .enable_steady_tick(std::time::Duration::from_secs(1));
        }
    }

    fn finished(&mut self, row: Option<&Row>) {
        self.bar.inc(1);
        let Some(row) = row.filter(|_| !self.is_quiet) else {
            return;
        };
        let detail = row.seconds.map_or_else(|| row.message.clone(), duration);
        let text = format!("{} {}: {}, {detail}", row.title(), row.method, row.status);
        if self.bar.is_hidden() {
            let total = self.bar.length().unwrap_or_default();
            remark(format_args!("[{}/{total}] {text}", self.bar.position()));
        } else {
            self.bar.set_message(text);
        }
    }
}
