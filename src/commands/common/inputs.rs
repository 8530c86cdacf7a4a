//! The keys that a union, intersection, difference or join reads.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::board::algebra::Input;
use crate::error::{Error, Result, ScoreFault};
use crate::host::{Arg, Args, Db, Source};
use crate::score::{Definition, Schema};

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

    /// As they were named. That of a missing key is plain.
    pub fn schemas(&self) -> impl Iterator<Item = Schema<'_>> {
        self.named
            .iter()
            .map(|&place| self.sources[place].as_ref().map_or(Schema::PLAIN, Source::schema))
    }

    /// The dimensions that all sorted inputs must share: their number, and a board's definition.
    /// Plain sets are given them too.
    pub fn agree(&mut self) -> Result<(usize, Option<Definition>)> {
        let mut all = self
            .sources
            .iter()
            .flatten()
            .filter_map(|source| Some((source.own_dims()?, source.schema())));
        let (first, schema) = all.next().unwrap_or((1, Schema::PLAIN));
        for (other, other_schema) in all {
            if let Some(difference) = schema.difference(other_schema) {
                return Err(ScoreFault::MixedDefinitions(Box::new(difference)).into());
            } else if other != first {
                return Err(ScoreFault::MixedInputs { first, other }.into());
            }
        }
        let definition = schema.0.cloned();
        self.sources
            .iter_mut()
            .flatten()
            .for_each(|source| source.fit(first, Schema(definition.as_ref())));
        Ok((first, definition))
    }
}
