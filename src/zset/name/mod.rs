//! Names without what they have in common, and with two digits in a byte.
//!
//! A name has three parts, of which any may be empty. A block's [`Template`] holds the outer two:
//!
//! ```text
//! user:    3f2a9c1e    -77b0-4d21-a3c8-0e5f6b7a8c9d@eu
//! stem     middle      tail: -####-####-####-############@eu
//! ```
//!
//! What is stored of a name is its middle and the digits of its tail. The middle is packed if it is
//! all hex digits of one case. Each name takes as much of the template as fits it, so
//! a name of another kind costs only its own bytes. Stored names do not sort; readers unpack them.
//!
//! `hex` packs digits, `uuid`, `tail` and `template` pack names, and `learn` chooses a template.

mod hex;
mod learn;
mod tail;
mod template;
mod uuid;

pub use learn::{Learned, sample};
pub use template::{Fit, Name, Template};
