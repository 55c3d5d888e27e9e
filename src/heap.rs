//! When glibc hands freed memory back to the kernel.

/// A CPU driver allocates and frees tens of megabytes in every frame, and would pay for the page
/// faults each time. A library leaves this choice to its program.
///
/// # Safety
/// No other thread may have started.
pub(crate) unsafe fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const KEPT_BYTES: i32 = 64 << 20;
        // SAFETY: it only sets a parameter, and no other thread is there to be allocating.
        unsafe { libc::mallopt(libc::M_TOP_PAD, KEPT_BYTES) };
    }
}

/// What one thread has freed in loading a large model is of no use to another.
pub(crate) fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only free memory, under the allocator's own locks.
    unsafe {
        libc::malloc_trim(0);
    }
}
