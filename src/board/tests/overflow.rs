//! The sums of a window stay exact.

use super::model::{definition, pack, rows_of};
use super::timeline::{LENGTHS, STEP};
use crate::board::{Board, Change, Operation, Update};
use crate::error::{Error, Unfit};
use crate::score::Schema;
use crate::zset::{Member, ZSet};

fn of(change: Change) -> Update<'static> {
    Update { changes: [change].into_iter().collect(), ..Update::default() }
}

#[test]
fn a_step_holds_sums_below_2_to_the_53_and_a_refusal_changes_nothing() {
    let definition = definition(&[(true, true)]);
    let (mut board, schema) =
        (Board::define(&definition, Some(LENGTHS)).unwrap(), Schema(Some(&definition)));
    let most = (1 << 53) - 1;
    for (time, number, fits) in
        [(0, most, true), (1, 1, false), (STEP, most, true), (2 * STEP, -most - 1, false)]
    {
        let change = Change {
            operation: Operation::Incr,
            dimension: 0,
            value: schema.kind(0).of_integer(number),
        };
        assert_eq!(board.submit(Member::new(b"m"), &of(change), Some(time)).is_ok(), fits);
        board.check();
    }
    assert_eq!(rows_of(&board, schema), [(b"m".into(), vec![2 * most])]);
}

#[test]
fn sums_that_cancel_now_may_not_overflow_once_some_have_left() {
    let definition = definition(&[(true, false)]);
    let (schema, most) = (Schema(Some(&definition)), (1 << 53) - 1);
    let overflow = || Some(Error::UnfitResult(schema.label(0), Unfit::Overflow));
    let load = |sums: &[i64]| {
        let step = |(number, &sum)| {
            let mut set = ZSet::new(1);
            set.insert(Member::new(b"m"), pack(&[sum], schema).get());
            (number * STEP, set)
        };
        Board::from_steps(&definition, LENGTHS, (0..).zip(sums).map(step).collect())
    };
    // The total fits until the first step leaves.
    let sums = [vec![-most], vec![most; 1025]].concat();
    assert_eq!(load(&sums).err(), overflow());

    let mut board = load(&sums[..1024]).unwrap();
    for (member, number, expected) in
        [(b"m", most, overflow()), (b"m", 1, None), (b"n", most, None)]
    {
        let value = schema.kind(0).of_integer(number);
        let change = Change { operation: Operation::Incr, dimension: 0, value };
        let done = board.submit(Member::new(member), &of(change), Some(2000 * STEP));
        assert_eq!(done.err(), expected);
        board.check();
    }
}
