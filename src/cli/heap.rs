//! Prepares the program's heap. The first touch of each page is a sixth of a short, large solve, and
//! one huge page stands for 512.

/// Each step may fail, which leaves the heap as it was.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn prefer_huge_pages() {
    use libc::{M_MMAP_THRESHOLD, M_TRIM_THRESHOLD, MADV_HUGEPAGE};

    const HUGE_PAGE: usize = 2 << 20;
    /// Blocks below this size come from the heap. It is the most that glibc allows.
    const BLOCK: usize = 32 << 20;

    // SAFETY: the block is ours until it is freed, the advice covers a part of it, and no advice
    // changes what memory holds.
    unsafe {
        libc::mallopt(M_MMAP_THRESHOLD, BLOCK as i32);
        libc::mallopt(M_TRIM_THRESHOLD, 4 * BLOCK as i32);
        let size = BLOCK - HUGE_PAGE;
        let blocks = [libc::malloc(size), libc::malloc(size)];
        for block in blocks.into_iter().filter(|block| !block.is_null()) {
            // The first pages stay small, so that a small problem clears no huge one.
            let skipped =
                (block as usize + HUGE_PAGE / 2).next_multiple_of(HUGE_PAGE) - block as usize;
            libc::madvise(block.byte_add(skipped), size - 2 * HUGE_PAGE, MADV_HUGEPAGE);
        }
        blocks.into_iter().for_each(|block| libc::free(block));
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn prefer_huge_pages() {}
