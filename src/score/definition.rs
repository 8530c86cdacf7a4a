//! The names and kinds of a board's dimensions.

use super::kind::{Domain, Kind};
use crate::bytes::equal;
use crate::error::{DefinitionFault, Difference, Label, Quoted};
use crate::limits;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Definition {
    pub(super) kinds: Vec<Kind>,
    /// One after another, each behind a byte with its length.
    names: Vec<u8>,
}

impl Definition {
    pub fn push(
        &mut self,
        name: &[u8],
        is_integer: bool,
        is_lower: bool,
    ) -> Result<(), DefinitionFault> {
        let digits = name.strip_prefix(b"-").or(name.strip_prefix(b"+")).unwrap_or(name);
        if !(1..=limits::NAME_BYTES).contains(&name.len()) {
            return Err(DefinitionFault::NameLength(Quoted::name(name)));
        } else if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) {
            return Err(DefinitionFault::NameIsInteger(Quoted::name(name)));
        } else if self.position(name).is_some() {
            return Err(DefinitionFault::NameTwice(Quoted::name(name)));
        } else if self.kinds.len() == limits::DIMENSIONS {
            return Err(DefinitionFault::TooManyDimensions(Quoted::name(name)));
        } else if let Some(index) = self.stamp() {
            return Err(DefinitionFault::StampOutOfPlace(self.label(index)));
        }
        let domain = if is_integer { Domain::Integer } else { Domain::Finite };
        self.kinds.push(Kind { domain, is_lower });
        self.names.push(name.len() as u8);
        self.names.extend_from_slice(name);
        Ok(())
    }

    /// Adds a `STAMP`, which nothing may follow.
    pub fn push_stamp(&mut self, name: &[u8]) -> Result<(), DefinitionFault> {
        self.push(name, true, true)?;
        let [_, .., last] = &mut self.kinds[..] else {
            return Err(DefinitionFault::StampOutOfPlace(self.label(0)));
        };
        last.domain = Domain::Stamp;
        Ok(())
    }

    /// The index of the `STAMP`, if there is one.
    #[inline]
    pub fn stamp(&self) -> Option<usize> {
        self.kinds.last()?.is_stamp().then(|| self.kinds.len() - 1)
    }

    #[cold]
    pub fn label(&self, index: usize) -> Label {
        let named = self.dimensions().nth(index);
        named.map_or(Label::Number(index), |(name, _)| Label::Name(Quoted::name(name)))
    }

    pub fn dims(&self) -> usize {
        self.kinds.len()
    }

    pub fn dimensions(&self) -> impl Iterator<Item = (&[u8], Kind)> {
        let mut names = &self.names[..];
        self.kinds.iter().map_while(move |&kind| {
            let len = usize::from(*names.split_off_first()?);
            Some((names.split_off(..len)?, kind))
        })
    }

    pub fn position(&self, name: &[u8]) -> Option<usize> {
        self.dimensions().position(|(own, _)| equal(own, name))
    }

    /// The first way in which `other` differs, if it does. Unless `is_strict`, a `STAMP` is the same
    /// as an `INT LOWER`.
    pub fn difference(&self, other: &Self, is_strict: bool) -> Option<Difference> {
        let [mut ours, mut theirs] = [self, other].map(Self::dimensions);
        let traits = |kind: Kind| (kind.is_integer(), kind.is_lower, is_strict && kind.is_stamp());
        (0..)
            .map_while(|index| match (ours.next(), theirs.next()) {
                (None, None) => None,
                (Some(a), Some(b)) if (a.0, traits(a.1)) == (b.0, traits(b.1)) => Some(None),
                (a, b) => Some(Some(Difference { index, sides: [a, b].map(describe) })),
            })
            .flatten()
            .next()
    }

    /// The two vectors that it owns, for counting and moving memory.
    pub fn allocations(&mut self) -> (&mut Vec<Kind>, &mut Vec<u8>) {
        (&mut self.kinds, &mut self.names)
    }

    pub fn capacities(&self) -> [usize; 2] {
        [self.kinds.capacity() * size_of::<Kind>(), self.names.capacity()]
    }
}

/// A dimension as `EXZCREATE` spells it.
pub(super) fn describe(dimension: Option<(&[u8], Kind)>) -> Box<str> {
    let Some((name, kind)) = dimension else { return "absent".into() };
    kind.words().iter().fold(Quoted::name(name).to_string(), |text, word| text + " " + word).into()
}
