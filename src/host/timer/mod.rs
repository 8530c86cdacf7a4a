//! When which key is to be looked at, and which clients wait for the end of a pause.

pub mod agenda;
pub mod alarm;
pub mod pause;
