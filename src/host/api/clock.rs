//! The time.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{SystemTime, UNIX_EPOCH};

/// The server's Unix time in milliseconds.
pub fn now() -> i64 {
    // SAFETY: the call has no precondition.
    unsafe { api!(RedisModule_Milliseconds)() }
}

/// Like `now`, but it stands still during a script or a transaction, as the time of the server's own
/// expiry does. Servers before Redis 7.2 do not share that time.
pub fn command_time() -> i64 {
    match optional_api!(RedisModule_CachedMicroseconds) {
        // SAFETY: the call has no precondition.
        Some(microseconds) => (unsafe { microseconds() }) / 1000,
        None => now(),
    }
}

/// Unix time in microseconds, and greater than any that this process has given before.
pub fn tick() -> i64 {
    static TICKS: Ticks = Ticks(AtomicI64::new(0));
    TICKS.next(
        SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_micros() as i64),
    )
}

/// The last tick. Only commands ask for one, and they hold the server's lock.
struct Ticks(AtomicI64);

impl Ticks {
    fn next(&self, microseconds: i64) -> i64 {
        let tick = microseconds.max(self.0.load(Relaxed) + 1);
        self.0.store(tick, Relaxed);
        tick
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_go_on_while_the_clock_stands_still_or_goes_back() {
        let ticks = Ticks(AtomicI64::new(0));
        let given = [100, 100, 100, 50, 0, 104, 900].map(|clock| ticks.next(clock));
        assert_eq!(given, [100, 101, 102, 103, 104, 105, 900]);
    }
}
