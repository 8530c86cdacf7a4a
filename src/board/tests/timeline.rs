//! Every write and every kind of removal, while time passes and its work is done in slices.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::config;
use super::memory::relocated_bytes;
use super::model::{Numbers, definition, pack, rank_key, rows_of, sorted};
use crate::board::{
    Added, Belongings, Board, Change, Conditions, Lengths, Once, Operation, Reach, Terms, Update,
};
use crate::error::Error;
use crate::score::{Definition, Schema, ScoreBound};
use crate::zset::{Direction, Entry, Member, Writes};

const DIMS: usize = 2;
pub const LENGTHS: Lengths = Lengths { window_seconds: 5, step_seconds: 1 };
pub const STEP: i64 = LENGTHS.step_seconds * 1000;

/// All that is known of a member. Outside a window its score is its one "step".
#[derive(Clone, Debug, Default, PartialEq)]
struct State {
    steps: BTreeMap<i64, Numbers>,
    deadline: Option<i64>,
    details: Details,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Details {
    data: Vec<u8>,
    groups: BTreeSet<Vec<u8>>,
}

impl Details {
    fn belongings(&self, deadline: Option<Option<i64>>) -> Belongings<'_> {
        let groups = Some(self.groups.iter().map(Vec::as_slice).collect());
        Belongings { deadline, data: Some(&self.data), groups }
    }
}

impl State {
    fn score(&self) -> Numbers {
        (0..DIMS).map(|at| self.steps.values().map(|sums| sums[at]).sum()).collect()
    }
}

/// A board and its model, which are given the same operations.
struct Twins {
    board: Board,
    model: BTreeMap<Vec<u8>, State>,
    /// When each token and member is forgotten.
    tokens: BTreeMap<(u8, Vec<u8>), i64>,
    definition: Option<Definition>,
    now: i64,
    universe: usize,
    /// The lowest increment. A window without negative ones catches up in a way of its own.
    least: i64,
    rng: fastrand::Rng,
}

impl Twins {
    fn schema(&self) -> Schema<'_> {
        Schema(self.definition.as_ref())
    }

    fn has_window(&self) -> bool {
        self.board.window().is_some()
    }

    fn member(&mut self) -> Vec<u8> {
        format!("member:{}", self.rng.usize(..self.universe)).into_bytes()
    }

    fn members(&mut self, most: usize) -> Vec<Vec<u8>> {
        (0..self.rng.usize(1..=most)).map(|_| self.member()).collect()
    }

    /// One large group, and many small ones.
    fn group(&mut self) -> Vec<u8> {
        let number = if self.rng.bool() { 0 } else { self.rng.usize(..self.universe / 4 + 2) };
        format!("g{number}").into_bytes()
    }

    fn details(&mut self) -> Details {
        let len = [0, 0, 1, 20, 200, 3000][self.rng.usize(..6)];
        let groups = (0..self.rng.usize(..4)).map(|_| self.group()).collect();
        Details { data: vec![self.rng.u8(..2); len], groups }
    }

    fn terms(&mut self) -> Terms {
        let [only_new, only_existing, only_greater, only_less] = {
            let chosen = self.rng.usize(..12);
            std::array::from_fn(|at| at == chosen)
        };
        let conditions = Conditions { only_new, only_existing, only_greater, only_less };
        let most = (self.rng.u8(..20) == 0)
            .then(|| self.model.len().saturating_sub(self.rng.usize(..3)).max(1));
        let deadline =
            (!self.has_window() && self.rng.bool()).then(|| self.now + self.rng.i64(-5..9000));
        Terms { conditions, most, deadline }
    }

    fn rows(&self) -> Vec<(Vec<u8>, Numbers)> {
        sorted(
            self.model.iter().map(|(member, state)| (member.clone(), state.score())),
            self.schema(),
        )
    }

    fn allows(&self, conditions: Conditions, member: &[u8], new: &[i64]) -> bool {
        let old = self.model.get(member).map(|state| rank_key(&state.score(), self.schema()));
        let new = rank_key(new, self.schema());
        match old {
            None => !conditions.only_existing,
            Some(old) => {
                !(conditions.only_new
                    || (conditions.only_greater && new <= old)
                    || (conditions.only_less && new >= old))
            }
        }
    }

    fn put(&mut self, member: &[u8], score: Numbers, deadline: Option<i64>) {
        let state = self.model.entry(member.to_vec()).or_default();
        (state.steps, state.deadline) = ([(0, score)].into(), deadline.or(state.deadline));
    }

    fn trim(&mut self, most: Option<usize>) {
        let excess = most.map_or(0, |most| self.model.len().saturating_sub(most));
        if excess > 0 {
            self.rows().iter().take(excess).for_each(|(member, _)| _ = self.model.remove(member));
        }
    }

    fn add(&mut self) {
        let (terms, before, mut writes) = (self.terms(), self.model.clone(), Writes::default());
        let mut members = self.members(20);
        members.sort();
        members.dedup();
        for member in &members {
            let score = vec![self.rng.i64(-3..3), self.rng.i64(0..3)];
            writes.push(Member::new(member), pack(&score, self.schema()).get());
            if !self.has_window() && self.allows(terms.conditions, member, &score) {
                self.put(member, score, terms.deadline);
            }
        }
        if self.has_window() {
            return assert_eq!(self.board.add(&writes, terms), Err(Error::WindowTakesIncrements));
        }
        self.trim(terms.most);
        let olds = || {
            self.model
                .iter()
                .map(|(member, new)| before.get(member).map(|old| old.steps != new.steps))
        };
        let (added, changed) = (
            olds().filter(Option::is_none).count(),
            olds().filter(|&old| old == Some(true)).count(),
        );
        assert_eq!(
            self.board.add(&writes, terms),
            Ok(Added { added, changed, is_write: before != self.model })
        );
    }

    fn submit(&mut self) {
        let (member, terms, before) = (self.member(), self.terms(), self.model.clone());
        let (dimension, number) = (self.rng.usize(..DIMS), self.rng.i64(self.least..5));
        let others = [Operation::Incr, Operation::Set, Operation::Max, Operation::Min];
        let operation = others[if self.has_window() { 0 } else { self.rng.usize(..4) }];
        let event = self.now + if self.rng.bool() { 0 } else { self.rng.i64(-7 * STEP..STEP) };
        let time = Some(event).filter(|&at| self.has_window() && at / STEP > self.now / STEP - 5);

        let old = self.model.get(&member).map(State::score);
        let mut new = old.clone().unwrap_or(vec![0; DIMS]);
        new[dimension] = match operation {
            Operation::Incr => new[dimension] + number,
            Operation::Max if old.is_some() => new[dimension].max(number),
            Operation::Min if old.is_some() => new[dimension].min(number),
            _ => number,
        };
        let token = (self.definition.is_some() && self.rng.u8(..4) == 0).then(|| self.rng.u8(..2));
        let (until, token_name) = (self.now + self.rng.i64(1..4 * STEP), token.map(|one| [one]));
        let is_repeat = token
            .and_then(|token| self.tokens.get(&(token, member.clone())))
            .is_some_and(|&until| self.now < until);
        let passes = self.allows(terms.conditions, &member, &new)
            && time.is_some() == self.has_window()
            && !is_repeat;
        match time {
            _ if !passes => {}
            None => self.put(&member, new, terms.deadline),
            Some(time) => {
                let steps = &mut self.model.entry(member.clone()).or_default().steps;
                steps.entry(time / STEP * STEP).or_insert(vec![0; DIMS])[dimension] += number;
            }
        }
        let (details, [with_data, with_groups]) =
            (self.details(), [(); 2].map(|()| self.rng.u8(..3) == 0));
        if passes {
            let own = &mut self.model.get_mut(&member).unwrap().details;
            with_data.then(|| own.data.clone_from(&details.data));
            with_groups.then(|| own.groups.clone_from(&details.groups));
            self.tokens.extend(token.map(|token| ((token, member.clone()), until)));
        }
        self.trim(terms.most);

        let change = Change {
            operation,
            dimension,
            value: self.schema().kind(dimension).of_integer(number),
        };
        let mut details = details.belongings(None);
        details.data.take_if(|_| !with_data);
        details.groups.take_if(|_| !with_groups);
        let once = token_name.as_ref().map(|token| Once { token, now: self.now, until });
        let update = Update { changes: [change].into_iter().collect(), terms, details, once };
        let done = self.board.submit(Member::new(&member), &update, time).unwrap();
        assert_eq!(done.is_written, passes && self.model.contains_key(&member));
        assert_eq!(done.is_write, before != self.model || passes && once.is_some());
    }

    fn remove(&mut self) {
        if self.rng.bool() {
            let members = self.members(10);
            let removed =
                members.iter().filter(|member| self.model.remove(*member).is_some()).count();
            let members = Vec::from_iter(members.iter().map(|member| Member::new(member)));
            assert_eq!(self.board.remove_all(&members), removed);
        } else {
            let start = self.rng.usize(..=self.model.len());
            let ranks =
                start..self.model.len().min(start + self.rng.usize(..self.universe / 8 + 2));
            self.rows()[ranks.clone()].iter().for_each(|(member, _)| _ = self.model.remove(member));
            self.board.remove_ranks(ranks);
        }
    }

    fn change_belongings(&mut self) {
        let (member, deadline) = (self.member(), self.terms().deadline);
        if self.has_window() {
            return;
        }
        let before = self.model.get(&member).cloned();
        let details = self.details();
        let given = details.belongings(Some(deadline));
        let is_change = if before.is_some() && self.rng.bool() {
            self.board.amend(&member, &given).unwrap()
        } else {
            self.put(&member, vec![1, 1], None);
            self.board.receive(
                Entry { score: pack(&[1, 1], self.schema()).get(), member: &member },
                &given,
            )
        };
        let state = self.model.get_mut(&member).unwrap();
        (state.deadline, state.details) = (deadline, details.clone());
        assert_eq!(is_change, before.as_ref() != self.model.get(&member));
    }

    fn due_at(&self, state: &State) -> Option<i64> {
        if self.has_window() {
            state.steps.keys().next().map(|start| start + 5 * STEP)
        } else {
            state.deadline
        }
    }

    fn is_due(&self, member: &[u8]) -> bool {
        self.model
            .get(member)
            .and_then(|state| self.due_at(state))
            .is_some_and(|due| due <= self.now)
    }

    /// The board chooses whom a slice takes. Each must have been due, and is then wholly done.
    fn follow(&mut self, done: Vec<Vec<u8>>) {
        for member in done {
            assert!(self.is_due(&member));
            let (now, has_window) = (self.now, self.has_window());
            let steps = &mut self.model.get_mut(&member).unwrap().steps;
            steps.retain(|start, _| has_window && start + 5 * STEP > now);
            if steps.is_empty() {
                self.model.remove(&member);
            }
        }
    }

    fn work_a_slice(&mut self) -> bool {
        let mut done = Vec::new();
        let has_worked = self.board.catch_up_some(self.now, |member| done.push(member.to_vec()));
        assert_eq!(has_worked, !done.is_empty());
        assert_eq!(has_worked, self.model.keys().any(|member| self.is_due(member)));
        self.follow(done);
        let tokens = self.tokens.len();
        self.tokens.retain(|_, until| self.now < *until);
        assert_eq!(self.board.drop_tokens(self.now, usize::MAX), tokens - self.tokens.len());
        has_worked
    }

    /// What a write reaches must be as it would be if all that is due had been done.
    fn catch_up(&mut self) {
        let (mut whole, members, terms) = (self.board.clone(), self.members(5), self.terms());
        while whole.catch_up_some(self.now, |_| {}) {}
        let direction = if self.rng.bool() { Direction::Ascending } else { Direction::Descending };
        let (count, kind, len) = (self.rng.usize(..50), self.rng.u8(..8), self.board.len());
        let bounds = [-2, 2]
            .map(|end| end + self.rng.i64(-2..2))
            .map(|end| ScoreBound::parse(end.to_string().as_bytes(), self.schema()).unwrap());
        let scores = (kind == 0).then(|| Box::new(bounds));
        let group = self.rng.bool().then(|| self.group());
        let run = |board: &Board| {
            let set = board.within(group.as_deref());
            let within =
                scores.as_deref().map_or(0..set.len(), |[min, max]| set.ranks_by_score(min, max));
            let rows = rows_of(&set, board.schema());
            rows[within.clone()][direction.ranks(0..count.min(within.len()), within.len())].to_vec()
        };
        let reach = match kind {
            0..3 => {
                Reach::Run { direction, count, scores: scores.clone(), group: group.as_deref() }
            }
            _ => Reach::Named(members.iter().map(Vec::as_slice).collect(), terms),
        };
        let mut done = Vec::new();
        self.board.catch_up(reach, self.now, |one| done.push(one.to_vec()));
        let others = done.iter().filter(|one| !members.contains(one)).count();
        self.follow(done);
        if kind < 3 {
            return assert_eq!(run(&self.board), run(&whole));
        }
        assert!(!members.iter().any(|member| self.is_due(member)));
        let new = members.iter().filter(|member| !self.model.contains_key(*member));
        let new = BTreeSet::from_iter(new.filter(|_| !terms.conditions.only_existing)).len();
        let most = terms.most.unwrap_or(usize::MAX);
        assert!(self.board.len() + new <= most || self.board.due(self.now).is_none());
        assert!(others == 0 || len + new > most);
        assert!(others == 0 || self.has_window() || self.board.len() + new >= most);
    }

    fn verify(&self) {
        self.board.check();
        assert_eq!(rows_of(&self.board, self.schema()), self.rows());
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for row in self.rows() {
            let state = &self.model[&row.0];
            assert_eq!(
                self.board.belongings(&row.0),
                state.details.belongings(Some(state.deadline))
            );
            for group in &state.details.groups {
                groups.entry(&group[..]).or_default().push(row.clone());
            }
        }
        let listed = self.board.details().into_iter().flat_map(|all| all.groups(b"", usize::MAX));
        assert!(listed.map(|(name, set)| (name, rows_of(set, self.schema()))).eq(groups));
        assert_eq!(
            self.board.expiring(),
            self.model.values().filter_map(|state| state.deadline).count()
        );
        assert_eq!(
            self.board.next_due(),
            self.model
                .values()
                .filter_map(|state| self.due_at(state))
                .chain(self.tokens.values().copied())
                .min()
        );
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn follows_the_model(
        form in 0..3,
        kinds: [(bool, bool); DIMS],
        universe in prop::sample::select(&[4_usize, 60, 500][..]),
        least in prop::sample::select(&[-3_i64, 1][..]),
        seed: u64,
    ) {
        let definition = (form > 0).then(|| definition(&kinds.map(|(int, lower)| (int || form == 2, lower))));
        let board = match &definition {
            Some(definition) => Board::define(definition, (form == 2).then_some(LENGTHS)).unwrap(),
            None => Board::plain(DIMS),
        };
        let rng = fastrand::Rng::with_seed(seed);
        let mut twins = Twins { board, model: BTreeMap::new(), tokens: BTreeMap::new(), definition, now: 1 << 40, universe, least, rng };
        for _ in 0..12 {
            for _ in 0..universe.max(30) {
                match twins.rng.u8(..100) {
                    0..6 => twins.add(),
                    6..8 => twins.remove(),
                    8..14 => twins.change_belongings(),
                    14..18 => twins.catch_up(),
                    18..20 => _ = twins.work_a_slice(),
                    _ => twins.submit(),
                }
            }
            twins.verify();
            twins.now += twins.rng.i64(0..3 * STEP);
            if twins.rng.bool() {
                twins.board = twins.board.clone();
            }
            prop_assert_eq!(relocated_bytes(&mut twins.board), twins.board.heap_bytes());
        }
        twins.now += 20 * STEP;
        while twins.work_a_slice() {}
        twins.verify();
        prop_assert_eq!(twins.board.next_due(), None);
        twins.board.remove_ranks(0..twins.board.len());
        prop_assert!(twins.board.details().is_none());
        prop_assert!(form > 0 || twins.board.extras.is_none(), "a plain key keeps extras");
    }
}
