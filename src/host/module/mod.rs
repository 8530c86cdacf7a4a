//! Loading, the settings and `INFO`.

pub mod info;
pub mod load;
pub mod settings;
