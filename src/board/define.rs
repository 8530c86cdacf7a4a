//! Makes boards: empty, from a plain key, or from saved parts.

use super::face::Board;
use super::names::Names;
use super::parts::deadlines::Deadlines;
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

    /// Fails, and names the first difference, unless the board is defined just as `other` is.
    pub fn require_same_definition(&self, other: &Self) -> Result<()> {
        if let Some(difference) = self.schema().difference(other.schema()) {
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
        board.take_belongings_from(self);
        *self = board;
        Ok(())
    }

    /// Gives each member what it carries in `other`.
    fn take_belongings_from(&mut self, other: &Self) {
        if other.follows_members() {
            let names = Names::of(&self.set, 0..self.len());
            for member in (0..names.len()).map(|number| names.get(number)) {
                self.amend(member, &other.belongings(member));
            }
        }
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
