//! What the API's functions return.

use std::ffi::c_int;

pub const OK: c_int = 0;
pub const ERR: c_int = 1;
