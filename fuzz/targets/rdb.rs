//! The RDB loader against a model of the layout. An input is words between spaces or line breaks:
//! the encoding version, the member count, the dimension count, and then each member and its score.
//!
//! A member count of 0 starts the compact layout, whose fields follow. That has no model here: what
//! loads must be sound, and outlast a reload, an AOF rewrite and the passing of time.

#![no_main]

use std::collections::BTreeSet;
use std::str::FromStr;

use exzset_fuzz::{Item, Server, Set, Value, load, run_input};
use libfuzzer_sys::fuzz_target;

const KEY: &[u8] = b"key";
const HOUR: u32 = 3_600_000;

fuzz_target!(init: load(), |input: &[u8]| run_input(|| run(input)));

fn run(input: &[u8]) {
    let mut words = input.split(|byte| matches!(byte, b' ' | b'\n'));
    let encoding = words.next().and_then(number).unwrap_or(0);
    let payload = items(words);
    let is_compact = encoding == 0 && payload.first() == Some(&Item::Unsigned(0));
    let modelled = as_saved(&payload).filter(|_| encoding == 0);

    let loaded = Set::load(KEY, encoding, payload);
    let saved = loaded.as_ref().map(Set::save);
    assert!(is_compact || saved == modelled, "{saved:?} is not {modelled:?}");
    let Some(set) = loaded else { return };
    set.check();
    assert_eq!(Set::load(KEY, 0, set.save()).as_ref().map(Set::save), saved, "after a reload");

    let mut server = Server::default();
    server.is_replayed = true;
    set.rewrite(KEY).into_iter().for_each(|command| server.execute(command));
    assert_eq!(server.set_mut(KEY).map(|set| set.save()), saved, "after an AOF rewrite");

    server.put(KEY, Some(Value::Ours(set)));
    server.wait(HOUR);
    server.finish();
}

fn number<T: FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// A word that is no number is a string. Numbers are unsigned, but for TairZset's scores.
fn items<'a>(words: impl Iterator<Item = &'a [u8]>) -> Vec<Item> {
    let mut words = words.peekable();
    let is_compact = words.peek().and_then(|word| number(word)) == Some(0_u64);
    let item = |(position, word)| {
        let numeric = if is_compact || position < 2 {
            number(word).map(Item::Unsigned)
        } else {
            number(word).map(|double: f64| Item::Double(double.to_bits()))
        };
        numeric.unwrap_or_else(|| Item::Bytes(word.to_vec()))
    };
    words.enumerate().map(item).collect()
}

/// What saving the payload's set must give, or `None` if the payload must be refused.
fn as_saved(payload: &[Item]) -> Option<Vec<Item>> {
    let [Item::Unsigned(count @ 1..), Item::Unsigned(dims @ 1..=256), body @ ..] = payload else {
        return None;
    };
    let rows = body.chunks_exact(1 + *dims as usize).take(*count as usize);
    let mut entries: Vec<_> = rows.map(entry).collect::<Option<_>>()?;
    let members: BTreeSet<_> = entries.iter().map(|(_, member)| member).collect();
    if members.len() as u64 != *count {
        return None;
    }
    entries.sort_by(|a, b| b.partial_cmp(a).expect("no score is NaN"));
    let mut saved = payload[..2].to_vec();
    for (score, member) in entries {
        saved.push(Item::Bytes(member.to_vec()));
        // Adding zero turns -0 into 0.
        saved.extend(score.iter().map(|dimension| Item::Double((dimension + 0.0).to_bits())));
    }
    Some(saved)
}

fn entry(row: &[Item]) -> Option<(Vec<f64>, &[u8])> {
    let [Item::Bytes(member), score @ ..] = row else { return None };
    let dimension = |item: &Item| match *item {
        Item::Double(bits) => Some(f64::from_bits(bits)).filter(|value| !value.is_nan()),
        _ => None,
    };
    Some((score.iter().map(dimension).collect::<Option<_>>()?, member))
}
