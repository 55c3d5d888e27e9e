//! A CPU driver allocates and frees tens of megabytes in every frame. By default glibc hands
//! them back to the kernel each time, and the next frame pays for the page faults.

/// A library leaves this choice to its program.
///
/// # Safety
/// No other thread may have started.
pub(super) unsafe fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const KEPT_BYTES: i32 = 64 << 20;
        // SAFETY: it only sets a parameter, and no other thread is there to be allocating.
        unsafe { libc::mallopt(libc::M_TOP_PAD, KEPT_BYTES) };
    }
}
