//! Each safeguard of the method, so that its worth can be measured.
//!
//! With the cargo feature `ablation`, the one that `$ARCNLP_WITHOUT` names is off, and each of the
//! others says on standard error that it has acted. `benches/safeguards.py` reads that.

#[derive(Clone, Copy, Debug)]
pub(super) enum Safeguard {
    Rounding,
    SecondOrderCorrection,
    Doubling,
    Crawl,
    Stall,
    Polishing,
    ViolationFloor,
    CurvatureFloor,
    Saddle,
    Elastic,
    Retry,
    Widening,
    SystemPhase,
    WarmCentring,
    Rescaling,
    MovedStart,
}

impl Safeguard {
    /// Ask last, once all else says that it should act.
    #[cfg(not(feature = "ablation"))]
    #[inline]
    pub fn acts(self) -> bool {
        true
    }

    #[cfg(feature = "ablation")]
    pub fn acts(self) -> bool {
        use std::sync::OnceLock;
        static IS_ON: [OnceLock<bool>; 32] = [const { OnceLock::new() }; 32];
        *IS_ON[self as usize].get_or_init(|| {
            let name = format!("{self:?}");
            eprintln!("safeguard {name}");
            let without = std::env::var("ARCNLP_WITHOUT").unwrap_or_default();
            without.split(',').all(|off| off != name)
        })
    }
}
