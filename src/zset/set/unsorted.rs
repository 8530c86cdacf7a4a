//! Finished entries in no order, which are to become a set.

use super::builder::Builder;
use super::form::ZSet;
use crate::bytes::leading_word;
use crate::error::{Error, Result};
use crate::limits;
use crate::score::Packed;
use crate::zset::entry::Entry;
use crate::zset::memory::prefetch::prefetch;

/// How many entries ahead of its turn one is fetched.
const LEAD: usize = 12;
/// The lengths in front of an entry: that of its score in the low 16 bits, then that of its member.
const LENS: usize = size_of::<u64>();

const USUAL_BYTES: usize = LENS + 32;

pub struct Unsorted {
    dims: usize,
    bytes: Vec<u8>,
    /// The first bytes of each entry's score, and where the entry starts.
    order: Vec<(u64, usize)>,
}

impl Unsorted {
    pub fn new(dims: usize, capacity: usize) -> Self {
        let bytes = Vec::with_capacity(capacity * USUAL_BYTES);
        Self { dims, bytes, order: Vec::with_capacity(capacity) }
    }

    #[inline]
    pub fn push(&mut self, Entry { score, member }: Entry) {
        let score = score.bytes();
        self.order.push((leading_word(score), self.bytes.len()));
        self.bytes
            .extend_from_slice(&((member.len() as u64) << 16 | score.len() as u64).to_ne_bytes());
        self.bytes.extend_from_slice(score);
        self.bytes.extend_from_slice(member);
    }

    /// Fails if two entries have one member, which only a corrupt input can cause.
    pub fn into_set(self) -> Result<ZSet> {
        let Self { dims, bytes, mut order } = self;
        if order.len() > limits::MEMBERS {
            return Err(Error::TooManyMembers);
        }
        let bytes = &*bytes;
        order.sort_unstable_by_key(|&(word, _)| !word);
        for tied in order.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by(|a, b| entry_at(bytes, b.1).cmp(&entry_at(bytes, a.1)));
        }
        let mut builder = Builder::new(dims);
        for (number, &(_, start)) in order.iter().enumerate() {
            if let Some(&(_, ahead)) = order.get(number + LEAD) {
                prefetch(&bytes[ahead..bytes.len().min(ahead + USUAL_BYTES)]);
            }
            builder.push(entry_at(bytes, start));
        }
        builder.finish().ok_or(Error::CorruptNativeSet)
    }
}

#[inline(always)]
fn entry_at(bytes: &[u8], start: usize) -> Entry<'_> {
    let (lens, rest) = bytes[start..].split_first_chunk::<LENS>().expect("an entry has lengths");
    let lens = u64::from_ne_bytes(*lens);
    let (score, rest) = rest.split_at(usize::from(lens as u16));
    Entry { score: Packed::from_bytes(score), member: &rest[..(lens >> 16) as usize] }
}
