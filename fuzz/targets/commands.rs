//! Commands with any arguments, on keys in any state. An input has a command on each line, and
//! spaces between its words. [`Server`] does the checking.

#![no_main]

use std::collections::BTreeSet;
use std::str::FromStr;

use exzset_fuzz::{Server, Set, Value, Words, load, run_input};
use libfuzzer_sys::fuzz_target;

/// What all the `FILL` commands of an input may send, which is enough for three lanes of blocks.
const FILL_BYTES: usize = 60_000;

fuzz_target!(init: load(), |input: &[u8]| run_input(|| run(input)));

fn run(input: &[u8]) {
    let (mut server, mut fill_bytes) = (Server::default(), FILL_BYTES);
    for line in input.split(|&byte| byte == b'\n') {
        let words: Vec<&[u8]> = line.split(|&byte| byte == b' ').collect();
        match words[..] {
            [b"FILL", key, count, score, member] => {
                let count = number(count).unwrap_or(0);
                server.execute(fill(key, count, [score, member], &mut fill_bytes));
            }
            [b"MULTI"] => server.in_transaction = true,
            [b"EXEC"] => server.in_transaction = false,
            [b"SET", key] => server.put(key, Some(Value::Text)),
            [b"ZADD", key, ref pairs @ ..] => server.put(key, native(pairs)),
            [b"SADD", key, ref members @ ..] => server.put(key, plain(members)),
            [b"RENAMED"] => server.renamed = true,
            [b"PAUSE"] => server.pause_after_next(),
            [b"UNPAUSE"] => server.unpause(),
            [b"DEL", key] => server.put(key, None),
            [b"COPY", from, to] => server.put(to, server.get(from).map(|value| value.copy_to(to))),
            [b"RENAME", from, to] => server.rename(from, to),
            [b"WAIT", milliseconds] => server.wait(number(milliseconds).unwrap_or(0)),
            [b"RING"] => server.ring(),
            [b"DEFRAG", key] => server.set_mut(key).into_iter().for_each(Set::defragment),
            [b"RELOAD", key] => server.set_mut(key).into_iter().for_each(|set| reload(key, set)),
            _ => server.execute(words.into_iter().map(Vec::from).collect()),
        }
    }
    server.finish();
}

fn number<T: FromStr>(text: &[u8]) -> Option<T> {
    str::from_utf8(text).ok()?.parse().ok()
}

/// An `EXZADD` of many pairs, which a short input could not spell out. In their templates `%` is
/// a number that differs in each pair, and `$` one that repeats.
fn fill(key: &[u8], count: usize, templates: [&[u8]; 2], budget: &mut usize) -> Words {
    let mut words = vec![b"EXZADD".to_vec(), key.to_vec()];
    for index in 0..count {
        let pair = templates.map(|template| expand(template, index));
        let Some(left) = budget.checked_sub(pair[0].len() + pair[1].len() + 2) else { break };
        *budget = left;
        words.extend(pair);
    }
    words
}

fn expand(template: &[u8], index: usize) -> Vec<u8> {
    let mut word = Vec::new();
    for &byte in template {
        match byte {
            b'%' => word.extend((index * 7919 % 10_007).to_string().bytes()),
            b'$' => word.push(b'0' + (index % 7) as u8),
            _ => word.push(byte),
        }
    }
    word
}

fn native(pairs: &[&[u8]]) -> Option<Value> {
    let mut entries: Vec<(f64, Vec<u8>)> = Vec::new();
    for pair in pairs.chunks_exact(2) {
        let score = number(pair[0]).filter(|score: &f64| !score.is_nan())?;
        entries.retain(|(_, member)| member != pair[1]);
        entries.push((score, pair[1].to_vec()));
    }
    entries.sort_by(|a, b| a.partial_cmp(b).expect("no score is NaN"));
    (!entries.is_empty()).then_some(Value::Native(entries))
}

fn plain(members: &[&[u8]]) -> Option<Value> {
    let members = BTreeSet::from_iter(members.iter().map(|member| member.to_vec()));
    (!members.is_empty()).then(|| Value::Plain(members.into_iter().collect()))
}

/// Only the primary reloads, so the replica shows whether anything was lost.
fn reload(key: &[u8], set: &mut Set) {
    *set = Set::load(key, 0, set.save()).expect("what was saved loads");
}
