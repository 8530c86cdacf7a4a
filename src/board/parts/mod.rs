//! What a board may have beside its set. Each part answers for itself, as `part` asks.

pub mod deadlines;
pub mod details;
pub mod part;
pub mod tokens;
pub mod window;

use deadlines::Deadlines;
use details::Details;
use tokens::Tokens;
use window::steps::Window;

/// A part that is there is never idle.
#[derive(Clone, Default)]
pub struct Parts {
    /// Only with a definition, and never with deadlines.
    pub window: Option<Box<Window>>,
    pub deadlines: Option<Box<Deadlines>>,
    pub details: Option<Box<Details>>,
    /// Only with a definition.
    pub tokens: Option<Box<Tokens>>,
}

/// An array of what the body gives for each field of [`Parts`], in the order in which they are saved.
macro_rules! each_part {
    ($parts:expr, |$slot:ident| $body:expr) => {
        $crate::board::each_part!($parts, $slot, $body; window, deadlines, details, tokens)
    };
    ($parts:expr, $slot:ident, $body:expr; $($field:ident),*) => {{
        let $crate::board::Parts { $($field),* } = $parts;
        [$({
            let $slot = $field;
            $body
        }),*]
    }};
}
pub(crate) use each_part;
