//! Sorted sets whose score has up to 256 dimensions, as a Redis module.
