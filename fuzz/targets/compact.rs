//! The compact layout's loader and writer against a plain reading of `docs/formats.md`. An input is
//! a line with the format version, the dimension count, the parts and the member count, and then
//! runs between empty lines. Without a member count, the true one is used.

#![no_main]

use std::collections::BTreeSet;

use exzset_fuzz::{Item, Set, load_with, run_input};
use libfuzzer_sys::fuzz_target;

const KEY: &[u8] = b"key";

type Row = (Vec<f64>, Vec<u8>);
/// A flag and a number.
type Token = (bool, u64);

fuzz_target!(init: load_with(&["save-format", "compact"]), |input: &[u8]| {
    run_input(|| run(input));
});

fn run(input: &[u8]) {
    let payload = items(input);
    let loaded = Set::load(KEY, 0, payload.clone());
    loaded.iter().for_each(Set::check);
    // The model knows only values that have nothing but members.
    if matches!(payload.get(3), Some(Item::Unsigned(1..))) {
        return;
    }
    let expected = rows_of(&payload).map(|mut rows| {
        rows.sort_by(|a, b| b.partial_cmp(a).expect("no score is NaN"));
        rows
    });
    assert_eq!(loaded.is_some(), expected.is_some());
    let Some(saved) = loaded.as_ref().map(Set::save) else { return };
    assert_eq!(rows_of(&saved), expected);
    assert_eq!(
        Set::load(KEY, 0, saved.clone()).as_ref().map(Set::save),
        Some(saved),
        "after a reload"
    );
}

fn items(input: &[u8]) -> Vec<Item> {
    let mut parts = input.splitn(2, |&byte| byte == b'\n');
    let line = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let mut numbers: Vec<u64> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
    let (mut runs, mut rest) = (Vec::new(), parts.next().unwrap_or_default());
    while let Some(end) = rest.windows(2).position(|pair| pair == b"\n\n") {
        runs.push(&rest[..end]);
        rest = &rest[end + 2..];
    }
    runs.push(rest);
    if let [_, dims @ 1..=256, _] = numbers[..] {
        let rows = runs.iter().filter_map(|run| read_run(run, dims as usize));
        numbers.push(rows.map(|rows| rows.len() as u64).sum::<u64>().max(1));
    }
    let runs = runs.into_iter().map(|run| Item::Bytes(run.to_vec()));
    [0].into_iter().chain(numbers).map(Item::Unsigned).chain(runs).collect()
}

/// The rows in the payload's order, or `None` if it must be refused.
fn rows_of(payload: &[Item]) -> Option<Vec<Row>> {
    use Item::Unsigned;
    let (head, runs) = payload.split_first_chunk()?;
    let [Unsigned(0), Unsigned(1), Unsigned(dims @ 1..=256), Unsigned(0), Unsigned(count @ 1..)] =
        *head
    else {
        return None;
    };
    let (mut runs, mut rows) = (runs.iter(), Vec::new());
    while (rows.len() as u64) < count {
        let Item::Bytes(run) = runs.next()? else { return None };
        rows.extend(read_run(run, dims as usize).filter(|rows| !rows.is_empty())?);
    }
    let names: BTreeSet<_> = rows.iter().map(|(_, name)| name).collect();
    (rows.len() as u64 == count && names.len() == rows.len()).then_some(rows)
}

fn read_run(mut run: &[u8], dims: usize) -> Option<Vec<Row>> {
    let (mut rows, mut words, mut name) = (Vec::new(), vec![(false, 0); dims], Vec::new());
    while !run.is_empty() {
        let before = std::mem::take(&mut words);
        for (at, &(old_flag, old_word)) in before.iter().enumerate() {
            let (flag, zigzag) = read_token(&mut run)?;
            let base: u64 = if flag == old_flag && words == before[..at] { old_word } else { 0 };
            let change = if zigzag % 2 == 0 { zigzag / 2 } else { !(zigzag / 2) };
            words.push((flag, base.wrapping_add(change)));
        }
        name = read_name(&mut run, &name)?;
        rows.push((words.iter().map(dimension).collect::<Option<_>>()?, name.clone()));
    }
    Some(rows)
}

fn dimension(&(is_double, word): &Token) -> Option<f64> {
    let value = if is_double { f64::from_bits(word) } else { word as i64 as f64 };
    (!value.is_nan()).then_some(value)
}

fn read_name(run: &mut &[u8], before: &[u8]) -> Option<Vec<u8>> {
    let (is_numbered, number) = read_token(run)?;
    if !is_numbered {
        let start = before.get(..usize::from(*run.split_off_first()?))?;
        return Some([start, run.split_off(..number as usize)?].concat());
    }
    let text_len = before.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
    let (text, digits) = before.split_at(text_len);
    let width = if digits.starts_with(b"0") { digits.len() } else { 0 };
    (before.len() <= 255).then(|| [text, format!("{number:0width$}").as_bytes()].concat())
}

fn read_token(run: &mut &[u8]) -> Option<Token> {
    let mut bits = 0_u128;
    for group in 0..10 {
        let byte = *run.split_off_first()?;
        bits += u128::from(byte % 128) << (7 * group);
        if byte < 128 {
            return Some((bits % 2 == 1, u64::try_from(bits / 2).ok()?));
        }
    }
    None
}
