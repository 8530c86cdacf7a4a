//! What `DEBUG DIGEST` sees of a value. It is text and not packed bytes, so that it does not depend
//! on the release.

use super::parts::saved::Saved;
use super::set;
use crate::board::{Board, each_part};

pub fn describe(board: &Board, add: &mut dyn FnMut(&[u8])) {
    let schema = board.schema();
    set::digest(board, schema, add);
    for (name, kind) in schema.0.into_iter().flat_map(|definition| definition.dimensions()) {
        add(format!("dimension {} {} {} ", kind.is_integer(), kind.is_lower, name.len()).as_bytes());
        add(name);
        if kind.is_stamp() {
            add(b" stamp");
        }
    }
    if let Some(parts) = board.parts() {
        each_part!(parts, |slot| slot.iter().for_each(|part| part.digest(board, add)));
    }
}
