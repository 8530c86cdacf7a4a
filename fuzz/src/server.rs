//! A primary with a replica. It runs commands, and holds each call to what a server relies on.

use std::collections::{BTreeSet, VecDeque};
use std::mem::take;

use redis_module::raw::RedisModuleCmdFunc;

use crate::call::{Call, Effects, Keyspace, Reply, Waiter};
use crate::module::{Command, module};
use crate::status::OK;
use crate::strings::Words;
use crate::value::{Set, Value, contents};
use crate::{clock, events, pause};

/// While a key has work, the timer rests no longer than this many milliseconds.
const LONGEST_REST: i64 = 10;

#[derive(Default)]
pub struct Server {
    /// Clients may not wait.
    pub in_transaction: bool,
    /// Commands come from the AOF.
    pub is_replayed: bool,
    /// The module cannot call the server's own commands.
    pub renamed: bool,
    /// Keys whose waiters are yet to be woken.
    ready: VecDeque<Vec<u8>>,
    pause_is_due: bool,
    primary: Keyspace,
    replica: Keyspace,
    waiters: Vec<Waiter>,
}

impl Server {
    /// Runs one of the module's commands. Any other is ignored.
    pub fn execute(&mut self, words: Words) {
        let Some(command) = find(&words) else { return };
        if command.writes {
            pause::set(false);
        }
        let declared = declared_keys(command, &words);
        let Self { in_transaction, is_replayed, renamed, .. } = *self;
        let call = Call { words, in_transaction, is_replayed, renamed, ..Call::default() };
        let (reply, effects) = self.run_on_primary(call, command.handler);
        assert!(effects.opened.is_subset(&declared), "a key was opened that is not declared");
        assert!(command.writes || effects.before.is_empty(), "a reader opened a key for writing");
        assert_eq!(reply == Reply::None, effects.waiter.is_some(), "a call replies or waits");
        self.waiters.extend(effects.waiter);
        if take(&mut self.pause_is_due) {
            pause::set(true);
        }
        self.wake_all();
    }

    /// Pauses writes between the next command and the waking of its waiters, as a transaction can.
    /// The pause ends with the next write.
    pub fn pause_after_next(&mut self) {
        self.pause_is_due = true;
    }

    /// Ends a pause, and lets the module's timer fire.
    pub fn unpause(&mut self) {
        pause::set(false);
        if is_alarm_near() {
            self.ring();
        }
    }

    /// Lets time pass, and the timer do all that has become due.
    pub fn wait(&mut self, milliseconds: u32) {
        let now = clock::advance(milliseconds);
        if clock::until_alarm() == Some(0) {
            self.ring();
        }
        let is_due = |value: &Value| matches!(value, Value::Ours(set) if set.has_work_by(now));
        while pause::is_paused() == 0 && self.primary.values().any(is_due) {
            assert!(is_alarm_near(), "the timer has lost a key");
            self.ring();
        }
    }

    /// Lets the timer work for one slice, at whatever time it is set for.
    pub fn ring(&mut self) {
        let (_, mut effects) = observe(&mut self.primary, Call::default(), clock::ring);
        self.pass_on(&mut effects);
        self.wake_all();
    }

    pub fn rename(&mut self, from: &[u8], to: &[u8]) {
        for keyspace in [&mut self.primary, &mut self.replica] {
            let Some(value) = keyspace.remove(from) else { return };
            keyspace.insert(to.to_vec(), value);
            observe(keyspace, Call::default(), |call| events::announce_new_name(call, to));
        }
        self.ready.push_back(to.to_vec());
        self.wake_all();
    }

    pub fn get(&self, key: &[u8]) -> Option<&Value> {
        self.primary.get(key)
    }

    pub fn set_mut(&mut self, key: &[u8]) -> Option<&mut Set> {
        if let Some(Value::Ours(set)) = self.primary.get_mut(key) { Some(set) } else { None }
    }

    /// Writes a key as the server's own commands do.
    pub fn put(&mut self, key: &[u8], value: Option<Value>) {
        let copy = value.as_ref().map(|value| value.copy_to(key));
        for (keyspace, value) in [(&mut self.replica, copy), (&mut self.primary, value)] {
            match value {
                Some(value) => keyspace.insert(key.to_vec(), value),
                None => keyspace.remove(key),
            };
        }
        self.ready.push_back(key.to_vec());
        self.wake_all();
    }

    /// Lets the waiting clients time out, and compares the replica with the primary.
    pub fn finish(mut self) {
        self.unpause();
        self.wait(0);
        for waiter in take(&mut self.waiters) {
            assert!(!waiter.keys.iter().any(|key| self.has_members(key)), "a waiter starves");
            let call = Call { words: waiter.words, ..Call::default() };
            assert_eq!(self.run_on_primary(call, waiter.on_timeout).0, Reply::Whole);
        }
        assert!(self.primary.keys().eq(self.replica.keys()), "the replica has other keys");
        for (key, value) in &self.primary {
            assert!(
                contents(Some(value)) == contents(self.replica.get(key)),
                "the replica differs"
            );
            if let Value::Ours(set) = value {
                set.check();
            }
        }
    }

    fn has_members(&self, key: &[u8]) -> bool {
        matches!(self.get(key), Some(Value::Ours(set)) if set.has_members())
    }

    fn wake_all(&mut self) {
        while let Some(key) = self.ready.pop_front() {
            self.wake(&key);
        }
    }

    fn wake(&mut self, key: &[u8]) {
        for waiter in take(&mut self.waiters) {
            let mut served = false;
            if self.primary.contains_key(key) && waiter.keys.iter().any(|own| own == key) {
                let has_members = self.has_members(key);
                let (words, ready_key) = (waiter.words.clone(), Some(key.to_vec()));
                let call = Call { words, ready_key, ..Call::default() };
                served = self.run_on_primary(call, waiter.on_ready).0 != Reply::None;
                assert!(has_members || !served, "only a set ends the wait");
                // What woke it may have been overdue.
                assert!(
                    served || !self.has_members(key) || is_alarm_near(),
                    "a waiter is forgotten"
                );
            }
            if !served {
                self.waiters.push(waiter);
            }
        }
    }

    fn run_on_primary(&mut self, call: Call, function: RedisModuleCmdFunc) -> (Reply, Effects) {
        let (reply, mut effects) = run(&mut self.primary, call, function);
        self.pass_on(&mut effects);
        (reply, effects)
    }

    fn pass_on(&mut self, effects: &mut Effects) {
        self.ready.extend(effects.ready.iter().chain(&effects.signalled).cloned());
        for words in effects.lapses.drain(..).chain(effects.replicated.drain(..)) {
            assert!(pause::is_paused() == 0, "a write in a pause");
            let handler = find(&words).expect("the replica knows the command").handler;
            let call = Call { words, is_replayed: true, ..Call::default() };
            assert_eq!(run(&mut self.replica, call, handler).0, Reply::Whole, "on the replica");
        }
    }
}

fn is_alarm_near() -> bool {
    clock::until_alarm().is_some_and(|rest| rest <= LONGEST_REST)
}

fn find(words: &Words) -> Option<&'static Command> {
    module().commands.get(&words.first()?.to_ascii_uppercase())
}

/// The keys that ACL rules and cluster routing would see.
fn declared_keys(command: &Command, words: &Words) -> BTreeSet<Vec<u8>> {
    let Some((first, last)) = command.keys else {
        let call = Call { words: words.clone(), key_request: true, ..Call::default() };
        call.run(command.handler);
        assert!(call.reply.get() == Reply::None && call.effects.borrow().opened.is_empty());
        return call.effects.into_inner().declared;
    };
    let last = if last < 0 { words.len() as i32 + last } else { last };
    (first..=last).filter_map(|position| words.get(position as usize).cloned()).collect()
}

fn run(keyspace: &mut Keyspace, call: Call, function: RedisModuleCmdFunc) -> (Reply, Effects) {
    observe(keyspace, call, |call| {
        let status = call.run(function);
        let goes_on_waiting = call.ready_key.is_some() && call.reply.get() == Reply::None;
        assert_eq!(status != OK, goes_on_waiting, "the status");
    })
}

/// Checks that whatever `enter` has the module do is announced.
fn observe(keyspace: &mut Keyspace, call: Call, enter: impl FnOnce(&Call)) -> (Reply, Effects) {
    call.keyspace.replace(take(keyspace));
    enter(&call);
    *keyspace = call.keyspace.take();
    let (reply, effects) = (call.reply.get(), call.effects.take());

    assert!(!matches!(reply, Reply::Partial(_)), "the reply is {reply:?}");
    assert_eq!(call.open_keys.get(), 0, "a key is left open");

    let mut written = effects.stored.clone();
    for (key, before) in &effects.before {
        if contents(keyspace.get(key)) != *before {
            written.insert(key.clone());
        }
    }
    if may_undo_itself(&call.words) {
        written.extend(effects.signalled.iter().cloned());
    }
    assert_eq!(effects.replicated.is_empty(), written.is_empty(), "only a write replicates");
    let is_named = |words: &Words, name: &[u8]| words[0].eq_ignore_ascii_case(name);
    let is_catching_up = |words| is_named(words, b"EXZREM") || is_named(words, b"EXZSLIDE");
    assert!(
        reply == Reply::Whole
            || call.words.is_empty()
            || effects.replicated.iter().all(is_catching_up),
        "a write with the reply {reply:?}"
    );
    for words in effects.replicated.iter().filter(|words| is_named(words, b"EXZTOKENS")) {
        if !effects.signalled.contains(&words[1]) {
            written.remove(&words[1]);
        }
    }
    assert_eq!(effects.signalled, written, "watchers hear of every write but one of tokens");
    assert_eq!(effects.notified, written, "subscribers hear of every write but one of tokens");
    (reply, effects)
}

/// Like `ZADD`, an `EXZADD` that changes a member and changes it back counts as a write.
fn may_undo_itself(words: &Words) -> bool {
    let (mut members, mut seen) = (words.iter().skip(3).rev().step_by(2), BTreeSet::new());
    words.first().is_some_and(|name| name.eq_ignore_ascii_case(b"EXZADD"))
        && members.any(|member| !seen.insert(member))
}
