//! Each part of a board in each saved form: the compact layout, commands and a digest.

mod deadlines;
mod details;
pub mod saved;
mod tokens;
mod window;
