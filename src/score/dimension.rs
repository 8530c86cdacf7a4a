//! A dimension of a plain key.

use ordered_float::NotNan;

pub type Dimension = NotNan<f64>;

#[inline(always)]
pub fn nan_to_zero(value: f64) -> Dimension {
    Dimension::new(value).unwrap_or_default()
}
