//! The arithmetic of a window's time.

use crate::error::DefinitionFault;
use crate::limits;

/// The lengths of a window and of its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lengths {
    pub window_seconds: i64,
    pub step_seconds: i64,
}

impl Lengths {
    pub fn new(window_seconds: i64, step_seconds: i64) -> Result<Self, DefinitionFault> {
        let in_range = |seconds| (1..=limits::WINDOW_SECONDS).contains(&seconds);
        if !in_range(window_seconds) || !in_range(step_seconds) {
            return Err(DefinitionFault::WindowSeconds);
        }
        let steps = window_seconds / step_seconds;
        if steps * step_seconds != window_seconds || !(2..=limits::WINDOW_STEPS).contains(&steps) {
            return Err(DefinitionFault::WindowSteps);
        }
        Ok(Self { window_seconds, step_seconds })
    }

    fn step(self) -> i64 {
        self.step_seconds * 1000
    }

    /// The start of the step that holds `time`, which must not be negative.
    pub fn step_start(self, time: i64) -> i64 {
        time - time % self.step()
    }

    /// The start of the oldest step in the window.
    pub fn window_start(self, now: i64) -> i64 {
        (self.step_start(now) + self.step() - self.window_seconds * 1000).max(0)
    }

    /// The end of the step after the current one.
    pub fn horizon(self, now: i64) -> i64 {
        self.step_start(now) + 2 * self.step()
    }
}
