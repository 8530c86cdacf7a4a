//! Scores as lists of integers, which every kind of dimension can hold.

use crate::score::{Definition, Format, PackedBuf, Schema, Text};
use crate::zset::{Direction, ZSet};

pub type Numbers = Vec<i64>;

/// Dimensions named `d0`, `d1` and so on, each INT or not and LOWER or not.
pub fn definition(kinds: &[(bool, bool)]) -> Definition {
    let mut definition = Definition::default();
    for (index, &(is_integer, is_lower)) in kinds.iter().enumerate() {
        definition.push(format!("d{index}").as_bytes(), is_integer, is_lower).unwrap();
    }
    definition
}

/// It goes through text, as a command's score does.
pub fn pack(numbers: &[i64], schema: Schema) -> PackedBuf {
    let (text, mut packed) =
        (Vec::from_iter(numbers.iter().map(i64::to_string)), PackedBuf::default());
    schema.parse(text.join("#").as_bytes(), &mut packed).unwrap();
    packed
}

/// What a score sorts by.
pub fn rank_key(numbers: &[i64], schema: Schema) -> Vec<i128> {
    let signed =
        |(index, &number)| i128::from(number) * if schema.kind(index).is_lower { -1 } else { 1 };
    numbers.iter().enumerate().map(signed).collect()
}

/// From the lowest.
pub fn rows_of(set: &ZSet, schema: Schema) -> Vec<(Vec<u8>, Numbers)> {
    let (mut rows, mut text) = (Vec::new(), Text::default());
    set.all(Direction::Ascending).for_each(|entry| {
        let text = str::from_utf8(text.set(entry.score, schema, Format::Compatible)).unwrap();
        rows.push((
            entry.member.to_vec(),
            text.split('#').map(|one| one.parse().unwrap()).collect(),
        ));
    });
    rows
}

pub fn sorted(
    rows: impl Iterator<Item = (Vec<u8>, Numbers)>,
    schema: Schema,
) -> Vec<(Vec<u8>, Numbers)> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by_cached_key(|(member, numbers)| (rank_key(numbers, schema), member.clone()));
    rows
}
