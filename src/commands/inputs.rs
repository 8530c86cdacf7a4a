//! The keys that a union, intersection, difference or join reads.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::error::{Error, Result, ScoreFault};
use crate::host::{Arg, Args, Db, Source};
use crate::zset::Input;

/// Reads `numkeys` and the keys.
pub fn input_names<'a>(args: &mut Args<'a>) -> Result<&'a [Arg<'a>]> {
    match usize::try_from(args.integer("numkeys")?) {
        Ok(numkeys @ 1..) => args.take(numkeys, "a key that numkeys counts"),
        _ => Err(Error::NoInputKeys(args.command())),
    }
}

/// A key that is named twice is opened once, which is how the algebra knows a repeat.
pub struct Inputs<'a> {
    /// A missing key is `None`.
    sources: Vec<Option<Source<'a>>>,
    /// For each name, its place in `sources`.
    named: Vec<usize>,
}

impl<'a> Inputs<'a> {
    pub fn open<'args: 'a>(args: &mut Args<'args>, db: &'a Db) -> Result<Self> {
        Self::open_named(input_names(args)?, db)
    }

    pub fn open_named(names: &[Arg<'a>], db: &'a Db) -> Result<Self> {
        let (mut sources, mut named, mut places) = (Vec::new(), Vec::new(), HashMap::default());
        for &name in names {
            named.push(match places.entry(name.bytes()) {
                Entry::Occupied(place) => *place.get(),
                Entry::Vacant(place) => {
                    sources.push(db.read_input(name)?);
                    *place.insert(sources.len() - 1)
                }
            });
        }
        Ok(Self { sources, named })
    }

    pub fn count(&self) -> usize {
        self.named.len()
    }

    /// As they were named. A missing key is `None`.
    pub fn iter(&self) -> impl Iterator<Item = Option<&dyn Input>> {
        self.named.iter().map(|&place| self.sources[place].as_ref().map(Source::input))
    }

    /// The dimensions that all sorted inputs must share. Plain sets are given them too.
    pub fn agree_on_dims(&mut self) -> Result<usize> {
        let mut all = self.sources.iter().flatten().filter_map(Source::own_dims);
        let first = all.next().unwrap_or(1);
        if let Some(other) = all.find(|&other| other != first) {
            return Err(ScoreFault::MixedInputs { first, other }.into());
        }
        self.sources.iter_mut().flatten().for_each(|source| source.fit(first));
        Ok(first)
    }
}
