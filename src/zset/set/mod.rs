//! The face of the set. [`ZSet`] is declared in `form`, and each other file adds one kind of method.

mod batch;
mod builder;
mod cursor;
mod form;
mod handle;
mod lookup;
mod names;
mod rank;
mod unsorted;
mod write;

pub use batch::Writes;
pub use builder::Builder;
pub use cursor::Cursor;
pub use form::ZSet;
pub use handle::StandIn;
pub use lookup::Found;
pub use rank::Ties;
pub use unsorted::Unsorted;
pub use write::MemberEntry;
