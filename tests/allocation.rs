//! After its first step, an iteration of `arc` on the native evaluator allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ops::ControlFlow;

use arcnlp::{Backend, Iteration, LoadOptions, Options};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: both calls go unchanged to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn iterations_of_small_problems_allocate_nothing() {
    let mut loading = LoadOptions::default();
    loading.backend = Backend::Native;
    for name in [
        "HS71", "HS100", "HS104", "BT4", "POWELLBS", "POLAK2", "S394", "ZY2",
    ] {
        let mut counts = Vec::with_capacity(3000);
        let mut observer = |_: &Iteration<'_>| {
            counts.push(ALLOCATIONS.get());
            ControlFlow::Continue(())
        };
        let mut model = arcnlp::load(name, &loading).unwrap();
        let solution =
            arcnlp::solve_observed(&mut model, &Options::default(), &mut observer).unwrap();
        assert!(
            solution.is_solved() && counts[0] > 0 && counts.len() > 2,
            "{name}"
        );
        assert!(
            counts[1..].iter().all(|&count| count == counts[1]),
            "{name}: {counts:?}"
        );
    }
}
