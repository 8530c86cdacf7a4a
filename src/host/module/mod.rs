//! Loading, the settings and `INFO`.

#[cfg(target_os = "linux")]
mod exports;
pub mod info;
pub mod load;
pub mod settings;
