//! A map from members to bytes, packed side by side in buckets.
//!
//! ```text
//! record:  tag | length | stem | length | rest of the name | value
//! ```
//!
//! The tag is a byte of the name's hash, and the first length covers all that follows it. The stem
//! byte says how much the name takes from the start of which stem.

use std::ops::Range;

use super::buckets::{Buckets, fit, push};
use crate::bytes::{equal, shared_len};
use crate::varint;
use crate::zset::{Hash, Relocator, heap_bytes, prefetch, prefetch_start};

/// The weight of a bucket: some ten records with a little data, or twenty without.
const BUCKET_WEIGHT: usize = 448;
const STEMS: usize = 4;
const STEM_BYTES: usize = 32;

type Stem = [u8; STEM_BYTES];

#[derive(Clone)]
pub struct Records {
    buckets: Buckets<u8>,
    /// How names start. They are sampled as the map grows, so that an odd first one does no harm.
    stems: Vec<Stem>,
    len: usize,
    weight: usize,
}

/// A search steps over a record, and a write moves it. Long ones would be alone in any case.
fn weight(record_bytes: usize) -> usize {
    8 + record_bytes.min(BUCKET_WEIGHT / 2)
}

/// The buckets go by the low bits.
fn tag(hash: u32) -> u8 {
    (hash >> 24) as u8
}

/// For each record of a bucket: where it is, its tag, and what its first length covers.
#[inline(always)]
fn walk(bucket: &[u8]) -> impl Iterator<Item = (Range<usize>, u8, &[u8])> {
    let mut rest = bucket;
    std::iter::from_fn(move || {
        let start = bucket.len() - rest.len();
        let (tag, body) = (*rest.split_off_first()?, varint::take_bytes(&mut rest)?);
        Some((start..bucket.len() - rest.len(), tag, body))
    })
}

/// The two pieces of the name, and the value.
#[inline(always)]
fn open<'a>(mut body: &'a [u8], stems: &'a [Stem]) -> [&'a [u8]; 3] {
    let stem = usize::from(*body.split_off_first().expect("a whole record"));
    let rest = varint::take_bytes(&mut body).expect("a whole record");
    [&stems[stem % STEMS][..stem / STEMS], rest, body]
}

impl Records {
    pub fn new() -> Self {
        Self { buckets: Buckets::new(), stems: Vec::new(), len: 0, weight: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Asks for the memory that lookups of these members will need, so that the waits overlap.
    pub fn prefetch(&self, hashes: &[Hash]) {
        hashes.iter().for_each(|hash| prefetch_start(self.buckets.get(hash.0)));
        for bucket in hashes.iter().map(|hash| self.buckets.get(hash.0)) {
            prefetch(&bucket[..bucket.len().min(2 * BUCKET_WEIGHT)]);
        }
    }

    #[inline]
    fn find(&self, member: &[u8], hash: u32) -> Option<(Range<usize>, &[u8])> {
        let bucket = self.buckets.get(hash);
        prefetch(&bucket[..bucket.len().min(BUCKET_WEIGHT)]);
        walk(bucket).filter(|record| record.1 == tag(hash)).find_map(|(place, _, body)| {
            let [stem, rest, value] = open(body, &self.stems);
            let (start, end) = member.split_at_checked(stem.len())?;
            (equal(end, rest) && equal(start, stem)).then_some((place, value))
        })
    }

    #[inline]
    pub fn get(&self, member: &[u8]) -> Option<&[u8]> {
        Some(self.find(member, Hash::of(member).0)?.1)
    }

    /// Gives the member a value, or takes it away. Returns whether that is a change.
    pub fn set(&mut self, member: &[u8], value: Option<&[u8]>) -> bool {
        let hash = Hash::of(member).0;
        let (place, old) = self.find(member, hash).unzip();
        if old == value {
            return false;
        }
        let record = value.map_or(Vec::new(), |value| self.record(member, hash, value));
        if let Some(place) = &place {
            (self.len, self.weight) = (self.len - 1, self.weight - weight(place.len()));
        }
        if value.is_some() {
            (self.len, self.weight) = (self.len + 1, self.weight + weight(record.len()));
        }
        self.buckets.edit(hash, |bucket| {
            let (len, place) = (bucket.len(), place.unwrap_or(bucket.len()..bucket.len()));
            fit(bucket, len.max(len - place.len() + record.len()));
            bucket.splice(place, record);
        });
        let stems = &self.stems;
        self.buckets.balance(self.weight, BUCKET_WEIGHT, |bucket, bit| split(bucket, bit, stems));
        true
    }

    fn record(&mut self, member: &[u8], hash: u32, value: &[u8]) -> Vec<u8> {
        // The first member, the 16th, the 256th and the 4,096th.
        if self.stems.len() < STEMS && self.len + 1 >= 1 << (4 * self.stems.len()) {
            push(&mut self.stems, std::array::from_fn(|at| *member.get(at).unwrap_or(&0)));
        }
        let shares = self.stems.iter().map(|stem| shared_len(stem, member)).zip(0..);
        let (shared, stem) = shares.max().expect("there is a stem");
        let rest = &member[shared..];
        let body_len = 1 + varint::size(rest.len()) + rest.len() + value.len();
        let mut record = Vec::with_capacity(1 + varint::size(body_len) + body_len);
        record.push(tag(hash));
        varint::push(&mut record, body_len);
        record.push((shared * STEMS + stem) as u8);
        varint::push(&mut record, rest.len());
        record.extend_from_slice(rest);
        record.extend_from_slice(value);
        record
    }

    pub fn heap_bytes(&self) -> usize {
        self.buckets.heap_bytes() + heap_bytes(&self.stems)
    }

    pub fn buckets(&self) -> usize {
        self.buckets.len()
    }

    pub fn relocate(&mut self, bucket: usize, relocator: &mut impl Relocator) {
        if bucket == 0 {
            relocator.vec(&mut self.stems);
        }
        self.buckets.relocate(bucket, relocator);
    }

    /// Panics if the counts are wrong.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        let records = || self.buckets.iter().flat_map(|bucket| walk(bucket));
        assert_eq!(self.len, records().count());
        assert_eq!(self.weight, records().map(|(place, ..)| weight(place.len())).sum::<usize>());
    }
}

fn split(bucket: &mut Vec<u8>, bit: u32, stems: &[Stem]) -> Vec<u8> {
    let (mut halves, mut name) = ([(); 2].map(|()| Vec::with_capacity(bucket.len())), Vec::new());
    for (place, _, body) in walk(bucket) {
        name.clear();
        open(body, stems)[..2].iter().for_each(|piece| name.extend_from_slice(piece));
        halves[usize::from(Hash::of(&name).0 & bit != 0)].extend_from_slice(&bucket[place]);
    }
    let moved;
    [*bucket, moved] = halves;
    moved
}
