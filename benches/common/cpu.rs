//! The benchmarks' clock. It counts CPU time, which other load on the machine changes little.
//! Outside Unix it falls back to the time on the wall.

/// Whose time is counted.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "each benchmark uses one of them")]
pub enum Of {
    /// All threads of this process.
    Process,
    /// The child processes that have ended.
    Children,
    Both,
}

/// The seconds used so far. Only the difference of two readings has a meaning.
#[cfg(unix)]
#[expect(unsafe_code, reason = "the standard library has no CPU clock")]
pub fn seconds(of: Of) -> f64 {
    let who = match of {
        Of::Process => libc::RUSAGE_SELF,
        Of::Children => libc::RUSAGE_CHILDREN,
        Of::Both => return seconds(Of::Process) + seconds(Of::Children),
    };
    // SAFETY: `rusage` is plain numbers, and `getrusage` only fills it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(who, &mut usage);
        usage
    };
    let in_seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    in_seconds(usage.ru_utime) + in_seconds(usage.ru_stime)
}

#[cfg(not(unix))]
pub fn seconds(_of: Of) -> f64 {
    static START: std::sync::OnceLock<std::time::Instant> = std::sync::OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed().as_secs_f64()
}
