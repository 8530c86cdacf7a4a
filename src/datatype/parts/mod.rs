//! Each part of a board in each saved form: the compact layout, commands and a digest.

mod deadlines;
pub mod saved;
mod window;
