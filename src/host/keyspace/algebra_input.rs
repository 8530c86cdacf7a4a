//! Opens a key of any type that the algebra can read.
#![deny(unsafe_code)]

use redis_module::raw;

use super::native_sets::{PlainSet, SortedSet};
use super::read::{Handle, ReadKey};
use crate::board::algebra::Input;
use crate::error::Result;
use crate::host::api::db::Db;
use crate::host::api::strings::Arg;
use crate::score::Schema;

pub enum Source<'a> {
    Ours(ReadKey<'a>),
    Sorted(SortedSet<'a>),
    Plain(PlainSet<'a>),
}

impl Source<'_> {
    pub fn input(&self) -> &dyn Input {
        match self {
            Self::Ours(key) => &***key,
            Self::Sorted(set) => set,
            Self::Plain(set) => set,
        }
    }

    /// `None` for a plain set, which fits any dimensions.
    pub fn own_dims(&self) -> Option<usize> {
        (!matches!(self, Self::Plain(_))).then(|| self.input().dims())
    }

    pub fn schema(&self) -> Schema<'_> {
        if let Self::Ours(board) = self { board.schema() } else { Schema::PLAIN }
    }

    /// Makes a plain set score 1 in so many dimensions, instead of one.
    pub fn fit(&mut self, dims: usize, schema: Schema) {
        if let Self::Plain(set) = self {
            set.fit(dims, schema);
        }
    }
}

impl Db {
    /// `None` if the key is missing.
    pub fn read_input<'a>(&'a self, name: Arg<'a>) -> Result<Option<Source<'a>>> {
        let handle = Handle::open(self, name, raw::REDISMODULE_READ);
        Ok(match handle.kind() {
            raw::REDISMODULE_KEYTYPE_ZSET => Some(Source::Sorted(SortedSet::new(self, handle))),
            raw::REDISMODULE_KEYTYPE_SET => Some(Source::Plain(PlainSet::new(self, name, handle))),
            _ => handle.into_reader()?.map(Source::Ours),
        })
    }
}
