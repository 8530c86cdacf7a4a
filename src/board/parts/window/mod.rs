//! A rolling window.

pub mod lengths;
mod overflow;
pub mod slide;
pub mod steps;
mod zero_totals;
