//! The groups of a board. Each is a set of its own, with its members at their scores.

use super::buckets::{Buckets, fit, push};
use crate::board::parts::part::relocate_set;
use crate::score::{LexBound, PackedBuf};
use crate::zset::{Direction, Hash, Member, Relocator, ZSet, heap_bytes};

const PER_BUCKET: usize = 4;

/// The hash of a group's name, and a byte that tells it from others with that hash. So one table
/// finds a group by its name and by its id, and no id ever has to change.
pub type Id = [u8; 5];

fn hash_in([hash @ .., _]: Id) -> u32 {
    u32::from_le_bytes(hash)
}

#[derive(Clone)]
struct Group {
    id: Id,
    name: Vec<u8>,
    /// Empty only until its first member is written.
    set: ZSet,
}

impl Group {
    fn heap_bytes(&self) -> usize {
        heap_bytes(&self.name) + self.set.heap_bytes()
    }
}

pub struct Groups {
    buckets: Buckets<Group>,
    /// All with one score, and so in byte order.
    pub names: ZSet,
    /// What the groups have allocated.
    bytes: usize,
    memberships: usize,
}

impl Clone for Groups {
    fn clone(&self) -> Self {
        let buckets = self.buckets.clone();
        let bytes = buckets.iter().flatten().map(Group::heap_bytes).sum();
        Self { buckets, names: self.names.clone(), bytes, memberships: self.memberships }
    }
}

impl Groups {
    pub fn new() -> Self {
        Self { buckets: Buckets::new(), names: ZSet::new(1), bytes: 0, memberships: 0 }
    }

    /// The sum of the groups' sizes.
    pub fn memberships(&self) -> usize {
        self.memberships
    }

    #[inline]
    fn named(&self, name: &[u8]) -> Option<&Group> {
        let hash = Hash::of(name).0;
        self.buckets.get(hash).iter().find(|group| hash_in(group.id) == hash && group.name == name)
    }

    #[inline]
    pub fn set(&self, name: &[u8]) -> Option<&ZSet> {
        Some(&self.named(name)?.set)
    }

    pub fn name(&self, id: Id) -> &[u8] {
        let group = self.buckets.get(hash_in(id)).iter().find(|group| group.id == id);
        &group.expect("a member's group exists").name
    }

    /// Up to `count` groups in byte order, from the one that follows `after`.
    pub fn list(
        &self,
        after: &[u8],
        count: usize,
    ) -> impl ExactSizeIterator<Item = (&[u8], &ZSet)> {
        let start = LexBound::Member { member: after, exclusive: true };
        let ranks = self.names.ranks_by_lex(start, LexBound::Highest);
        let mut names = self.names.entries(ranks.clone(), Direction::Ascending);
        ranks.take(count).map(move |_| {
            let group = names.next_member().and_then(|name| self.named(name));
            group.map(|group| (&group.name[..], &group.set)).expect("a listed group exists")
        })
    }

    /// Makes the group if it is new. It must then be given a member.
    pub fn id(&mut self, name: &[u8], dims: usize) -> Id {
        if let Some(group) = self.named(name) {
            return group.id;
        }
        let hash = Hash::of(name).0;
        let ([a, b, c, d], bucket) = (hash.to_le_bytes(), self.buckets.get(hash));
        let mut ids = (0..=u8::MAX).map(|number| [a, b, c, d, number]);
        let id = ids.find(|&id| bucket.iter().all(|group| group.id != id));
        let id = id.expect("no memory holds so many groups that 256 share a hash");
        let mut group = Group { id, name: Vec::new(), set: ZSet::new(dims) };
        fit(&mut group.name, name.len());
        group.name.extend_from_slice(name);
        self.bytes += group.heap_bytes();
        self.buckets.edit(hash, |bucket| push(bucket, group));
        self.names.insert(Member::new(name), PackedBuf::from_iter([0.into()]).get());
        self.balance();
        id
    }

    /// Changes a group's set, and drops the group if that leaves it empty.
    #[inline]
    pub fn edit(&mut self, id: Id, change: impl FnOnce(&mut ZSet)) {
        let bucket = self.buckets.get_mut(hash_in(id));
        let at = bucket.iter().position(|group| group.id == id).expect("a member's group exists");
        let set = &mut bucket[at].set;
        let (bytes, len) = (set.heap_bytes(), set.len());
        change(set);
        self.bytes = self.bytes + set.heap_bytes() - bytes;
        self.memberships = self.memberships + set.len() - len;
        if set.is_empty() {
            let group = self.buckets.edit(hash_in(id), |bucket| bucket.swap_remove(at));
            self.bytes -= group.heap_bytes();
            self.names.remove(Member::new(&group.name));
            self.balance();
        }
    }

    fn balance(&mut self) {
        self.buckets.balance(self.names.len(), PER_BUCKET, |bucket, bit| {
            bucket.extract_if(.., |group| hash_in(group.id) & bit != 0).collect()
        });
    }

    pub fn heap_bytes(&self) -> usize {
        self.buckets.heap_bytes() + self.names.heap_bytes() + self.bytes
    }

    pub fn buckets(&self) -> usize {
        self.buckets.len()
    }

    /// Takes one step in each group of a bucket. Returns whether any has more.
    pub fn relocate(&mut self, bucket: usize, step: u64, relocator: &mut impl Relocator) -> bool {
        if step == 0 {
            self.buckets.relocate(bucket, relocator);
        }
        let mut has_more = false;
        for group in self.buckets.get_mut(bucket as u32) {
            if step == 0 {
                relocator.vec(&mut group.name);
            }
            if step == 0 || !group.set.is_small() {
                has_more |= relocate_set(&mut group.set, step, relocator).is_some();
            }
        }
        has_more
    }

    /// Panics if an invariant is broken.
    #[cfg(any(test, feature = "check-invariants"))]
    pub fn check(&self) {
        let groups = || self.buckets.iter().flatten();
        self.names.check();
        groups().for_each(|group| group.set.check());
        assert!(groups().all(|group| !group.set.is_empty() && self.name(group.id) == group.name));
        assert_eq!(self.list(b"", usize::MAX).count(), groups().count());
        assert_eq!(self.bytes, groups().map(Group::heap_bytes).sum::<usize>());
        assert_eq!(self.memberships, groups().map(|group| group.set.len()).sum::<usize>());
    }
}
