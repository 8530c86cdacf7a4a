//! Makes boards: empty, from a plain key, or from saved parts.

use std::convert::Infallible;

use super::face::Board;
use super::parts::deadlines::Deadlines;
use super::parts::part::Belongings;
use super::parts::window::lengths::Lengths;
use super::parts::window::steps::Window;
use crate::error::{DefinitionFault, Error, Result};
use crate::score::{Definition, Kind, PackedBuf, Schema};
use crate::zset::{Direction, Entry, Unsorted, ZSet};

impl Board {
    /// An empty board.
    pub fn define(definition: &Definition, lengths: Option<Lengths>) -> Result<Self> {
        match lengths {
            Some(lengths) => Self::from_steps(definition, lengths, Vec::new()),
            None => Ok(Self::new(ZSet::new(definition.dims()), Schema(Some(definition)))),
        }
    }

    /// A board with a window. The starts must ascend and be those of steps.
    pub fn from_steps(
        definition: &Definition,
        lengths: Lengths,
        steps: Vec<(i64, ZSet)>,
    ) -> Result<Self> {
        let schema = Schema(Some(definition));
        if let Some(index) = definition.dimensions().position(|(_, kind)| !kind.is_integer()) {
            return Err(DefinitionFault::DoubleInWindow(schema.label(index)).into());
        }
        if let Some(index) = definition.stamp() {
            return Err(DefinitionFault::StampInWindow(schema.label(index)).into());
        }
        let (window, totals) = Window::from_steps(lengths, schema, definition.dims(), steps)?;
        let mut board = Self::new(totals, schema);
        board.extras.get_or_insert_default().parts.window = Some(Box::new(window));
        Ok(board)
    }

    /// `None` unless `times` is a set of deadlines for members of this board, which has no window.
    pub fn with_deadlines(mut self, times: ZSet) -> Option<Self> {
        let deadlines = Deadlines::from_set(times).filter(|all| all.are_within(&self.set))?;
        self.extras.get_or_insert_default().parts.deadlines = Some(Box::new(deadlines));
        Some(self)
    }

    /// Fails, and names the first difference, unless two boards are defined alike.
    pub fn require_same_definition(&self, other: &Self) -> Result<()> {
        let both = self.schema().0.zip(other.schema().0);
        if let Some(difference) = both.and_then(|(ours, theirs)| ours.difference(theirs, true)) {
            return Err(Error::OtherDimensions(Box::new(difference)));
        }
        let [ours, theirs] = [self, other].map(Self::window_and_step);
        match ["WINDOW", "STEP"]
            .into_iter()
            .zip(ours.into_iter().zip(theirs))
            .find(|(_, (a, b))| a != b)
        {
            Some((what, (board, given))) => Err(Error::OtherWindow { what, board, given }),
            None => Ok(()),
        }
    }

    /// In seconds, and 0 without a window.
    pub fn window_and_step(&self) -> [i64; 2] {
        self.window().map_or([0; 2], |own| [own.lengths.window_seconds, own.lengths.step_seconds])
    }

    /// Turns a plain key into a board, or fails and changes nothing. In a window, its scores
    /// become increments at the given time.
    pub fn convert(
        &mut self,
        definition: &Definition,
        window: Option<(Lengths, i64)>,
    ) -> Result<()> {
        if definition.dims() != self.dims() {
            return Err(Error::ConvertMismatch { key: self.dims(), given: definition.dims() });
        }
        let schema = Schema(Some(definition));
        let set = repacked(&self.set, schema)?;
        let mut board = match window {
            None => Self::new(set, schema),
            Some(_) if self.deadlines().is_some() => return Err(Error::WindowTakesNoDeadline),
            Some((lengths, time)) => {
                Self::from_steps(definition, lengths, vec![(lengths.step_start(time), set)])?
            }
        };
        board.set_ticket(self.ticket());
        if self.follows_members() {
            board.give_each(|member| self.belongings(member));
        }
        *self = board;
        Ok(())
    }

    /// Some members of this board as a board of their own, with their data and groups.
    pub fn excerpt(&self, members: ZSet) -> Self {
        let mut board = Self::new(members, self.schema());
        if self.details().is_some() {
            board.give_each(|member| Belongings { deadline: None, ..self.belongings(member) });
        }
        board
    }

    fn give_each<'a>(&mut self, belongings: impl Fn(&[u8]) -> Belongings<'a>) {
        let Ok(()) = self.amend_each(|member, give| {
            give(&belongings(member));
            Ok::<_, Infallible>(())
        });
    }
}

fn repacked(plain: &ZSet, schema: Schema) -> Result<ZSet> {
    let (mut entries, mut packed) = (plain.all(Direction::Ascending), PackedBuf::default());
    let mut result = Unsorted::new(plain.dims(), plain.len());
    while let Some(Entry { score, member }) = entries.next_entry() {
        packed.clear();
        Schema::PLAIN.try_each(score, |index, _, value| {
            let unfit = |why| Error::Unconvertible(schema.label(index), member.into(), why);
            let kind = schema.kind(index);
            Kind::PLAIN
                .convert(value, kind)
                .map(|value| kind.pack(value, &mut packed))
                .map_err(unfit)
        })?;
        result.push(Entry { score: packed.get(), member });
    }
    result.into_set()
}
