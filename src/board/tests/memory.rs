//! What a board counts is what it has allocated, and what has gone leaves nothing behind.

use super::model::pack;
use crate::board::{Belongings, Board};
use crate::score::Schema;
use crate::zset::{Entry, Member, Relocator, heap_bytes, size_class};

/// Counts the bytes that it is offered.
struct Counter(usize);

impl Relocator for Counter {
    fn vec<T>(&mut self, vec: &mut Vec<T>) {
        self.0 += heap_bytes(vec);
    }

    fn boxed<T>(&mut self, boxed: Box<T>) -> Box<T> {
        self.0 += size_class(size_of::<T>());
        boxed
    }
}

pub fn relocated_bytes(board: &mut Board) -> usize {
    let (mut counter, mut cursor) = (Counter(0), Some(0));
    while let Some(next) = cursor {
        cursor = board.relocate(next, &mut counter);
    }
    counter.0
}

#[test]
fn the_tables_of_data_and_groups_grow_past_a_chunk_and_shrink_again() {
    let (mut board, score) = (Board::plain(1), pack(&[1], Schema::PLAIN));
    let names = Vec::from_iter((0..6000).map(|number| format!("player:{number}").into_bytes()));
    let mut sizes = Vec::new();
    for (number, name) in names.iter().enumerate() {
        let groups = Some(vec![&b"all"[..], &names[number / 3]]);
        let given = Belongings { deadline: None, data: Some(name), groups };
        board.receive(Entry { score: score.get(), member: name }, &given);
        sizes.push(board.heap_bytes());
    }
    for (number, name) in names.iter().enumerate().rev() {
        if number % 1999 == 2 {
            board.check();
            assert_eq!(relocated_bytes(&mut board), board.heap_bytes());
            assert!(board.heap_bytes() < 2 * sizes[number]);
        }
        assert_eq!(board.belongings(name).data, Some(&name[..]));
        board.remove_all(&[Member::new(name)]);
    }
    assert!(board.extras.is_none());
}
