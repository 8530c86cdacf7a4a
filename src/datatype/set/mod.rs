//! One set in each saved form.

pub mod run;
pub mod tairzset;
