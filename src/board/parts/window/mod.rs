//! A rolling window.

mod as_part;
pub mod lengths;
mod overflow;
pub mod slide;
pub mod steps;
mod zero_totals;
