//! Tells servers from Redis 7.0 on a command's arity, key specs and docs, and from 7.2 on its ACL
//! categories.

use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::zeroed;
use std::ptr::{null, null_mut};

use redis_module::raw::{
    self, RedisModuleCommandArg, RedisModuleCommandHistoryEntry, RedisModuleCommandInfo,
    RedisModuleCommandInfoVersion, RedisModuleCommandKeySpec,
};

use super::counted_keys;
use super::declaration::{Access, Command, Effect, Keys, Kind, Syntax};
use crate::host::api::functions::OK;
use crate::host::api::loader::{LoadError, Loader};

static INFO_VERSION: RedisModuleCommandInfoVersion = RedisModuleCommandInfoVersion {
    version: 1,
    sizeof_historyentry: size_of::<RedisModuleCommandHistoryEntry>(),
    sizeof_keyspec: size_of::<RedisModuleCommandKeySpec>(),
    sizeof_arg: size_of::<RedisModuleCommandArg>(),
};

// SAFETY: these are C structs of numbers and pointers. All zeros is how their arrays end.
const END_OF_SPECS: RedisModuleCommandKeySpec = unsafe { zeroed() };
// SAFETY: as above.
const END_OF_ARGS: RedisModuleCommandArg = unsafe { zeroed() };

pub(super) fn describe(loader: &Loader, name: &CStr, command: &Command) -> Result<(), LoadError> {
    let Some(set_info) = optional_api!(RedisModule_SetCommandInfo) else { return Ok(()) };
    let set_categories = optional_api!(RedisModule_SetCommandACLCategories);
    let mut specs: Vec<_> = command
        .keys
        .iter()
        .map(key_spec)
        .chain(routing_spec(command))
        .chain([END_OF_SPECS])
        .collect();
    let mut storage = Storage::default();
    let info = RedisModuleCommandInfo {
        version: &INFO_VERSION,
        summary: command.summary.as_ptr(),
        complexity: command.complexity.as_ptr(),
        since: command.since.as_ptr(),
        history: null_mut(),
        tips: if command.effect == Effect::Sample {
            c"nondeterministic_output".as_ptr()
        } else {
            null()
        },
        arity: command.arity,
        key_specs: specs.as_mut_ptr(),
        args: storage.parts(command.syntax),
    };
    let categories = storage.text(&categories(command));
    // SAFETY: the command has just been created. The server copies all that `info` points to.
    let accepted = unsafe {
        let registered = api!(RedisModule_GetCommand)(loader.ctx, name.as_ptr());
        set_info(registered, &info) == OK
            && set_categories.is_none_or(|set| set(registered, categories) == OK)
    };
    if accepted { Ok(()) } else { Err(LoadError::Command(command.name)) }
}

fn categories(command: &Command) -> String {
    let effect = match command.effect {
        Effect::Read | Effect::Sample => "read",
        Effect::Grow | Effect::Shrink => "write",
        Effect::GrowOrWait | Effect::ShrinkOrWait => "write blocking",
    };
    format!("sortedset {effect} {}", if command.fast { "fast" } else { "slow" })
}

pub(super) fn key_flags(access: Access) -> u32 {
    use raw::{
        REDISMODULE_CMD_KEY_ACCESS as ACCESS, REDISMODULE_CMD_KEY_DELETE as DELETE,
        REDISMODULE_CMD_KEY_OW as OW, REDISMODULE_CMD_KEY_RO as RO, REDISMODULE_CMD_KEY_RW as RW,
        REDISMODULE_CMD_KEY_UPDATE as UPDATE,
    };
    match access {
        Access::Size => RO,
        Access::Read => RO | ACCESS,
        Access::Update => RW | UPDATE,
        Access::ReadUpdate => RW | ACCESS | UPDATE,
        Access::Delete => RW | DELETE,
        Access::ReadDelete => RW | ACCESS | DELETE,
        Access::Overwrite => OW | UPDATE,
    }
}

fn key_spec(keys: &Keys) -> RedisModuleCommandKeySpec {
    let mut spec = END_OF_SPECS;
    spec.flags = key_flags(keys.access()).into();
    spec.begin_search_type = raw::RedisModuleKeySpecBeginSearchType_REDISMODULE_KSPEC_BS_INDEX;
    spec.find_keys_type = raw::RedisModuleKeySpecFindKeysType_REDISMODULE_KSPEC_FK_RANGE;
    match *keys {
        Keys::At(position, _) => {
            spec.bs.index.pos = position as c_int;
            spec.fk.range.keystep = 1;
        }
        Keys::AllButLast(_) => {
            spec.bs.index.pos = 1;
            (spec.fk.range.lastkey, spec.fk.range.keystep) = (-2, 1);
        }
        Keys::Counted(position, _) => {
            spec.bs.index.pos = position as c_int;
            spec.find_keys_type = raw::RedisModuleKeySpecFindKeysType_REDISMODULE_KSPEC_FK_KEYNUM;
            (spec.fk.keynum.firstkey, spec.fk.keynum.keystep) = (1, 1);
        }
    }
    spec
}

/// Routing ignores counted keys. Where it cannot ask for them and no other key leads the way, it
/// goes by the first. `NOT_KEY` keeps that one from being listed twice.
fn routing_spec(command: &Command) -> Option<RedisModuleCommandKeySpec> {
    let [Keys::Counted(position, access)] = *command.keys else { return None };
    let mut spec = key_spec(&Keys::At(position + 1, access));
    spec.flags |= u64::from(raw::REDISMODULE_CMD_KEY_NOT_KEY);
    counted_keys::checks_counted_keys().then_some(spec)
}

/// Owns the strings and arrays that a description points to.
#[derive(Default)]
struct Storage {
    texts: Vec<CString>,
    arrays: Vec<Vec<RedisModuleCommandArg>>,
    keys_seen: c_int,
}

impl Storage {
    fn text(&mut self, text: &str) -> *const c_char {
        self.texts.push(CString::new(text).expect("a description has no NUL"));
        self.texts[self.texts.len() - 1].as_ptr()
    }

    fn parts(&mut self, parts: &[Syntax]) -> *mut RedisModuleCommandArg {
        let mut array: Vec<_> =
            parts.iter().map(|part| self.part(part)).chain([END_OF_ARGS]).collect();
        let start = array.as_mut_ptr();
        self.arrays.push(array);
        start
    }

    fn part(&mut self, part: &Syntax) -> RedisModuleCommandArg {
        let mut arg = END_OF_ARGS;
        arg.name = self.text(&part.name.to_lowercase());
        arg.token = part.token.map_or(null(), |token| self.text(token));
        arg.flags = (u32::from(part.optional) * raw::REDISMODULE_CMD_ARG_OPTIONAL
            + u32::from(part.repeated) * raw::REDISMODULE_CMD_ARG_MULTIPLE)
            as c_int;
        arg.key_spec_index = -1;
        arg.type_ = match part.kind {
            Kind::Key => {
                arg.key_spec_index = self.keys_seen;
                self.keys_seen += 1;
                raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_KEY
            }
            Kind::Text => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_STRING,
            Kind::Integer => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_INTEGER,
            Kind::Double => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_DOUBLE,
            Kind::Pattern => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_PATTERN,
            Kind::Word => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_PURE_TOKEN,
            Kind::OneOf(_) => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_ONEOF,
            Kind::Group(_) => raw::RedisModuleCommandArgType_REDISMODULE_ARG_TYPE_BLOCK,
        };
        if let Kind::OneOf(parts) | Kind::Group(parts) = part.kind {
            arg.subargs = self.parts(parts);
        }
        arg
    }
}
