//! Registers the commands, and carries each call from the server to its handler.

use std::ffi::{CString, c_int};

use redis_module::raw::{RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString};

use super::arguments::Args;
use super::declaration::{Command, Effect, Keys};
use super::output::Output;
use super::reply::Reply;
use super::{command_info, counted_keys, output};
use crate::error::{Error, Result};
use crate::host::api::db::{Db, Waiting};
use crate::host::api::functions::{ERR, OK};
use crate::host::api::loader::{LoadError, Loader};
use crate::host::api::strings::Arg;

/// A command as a type. The server does not say which command it calls, so each needs functions
/// of its own.
pub trait Declared {
    const COMMAND: &'static Command;
}

pub struct EntryPoint(&'static Command, RedisModuleCmdFunc);

impl EntryPoint {
    pub const fn of<C: Declared>() -> Self {
        Self(C::COMMAND, Some(on_call::<C>))
    }
}

pub type Family = &'static [EntryPoint];

/// Makes a [`Family`] of constants of the type [`Command`].
macro_rules! family {
    ($($command:ident),* $(,)?) => {
        &[$({
            use $crate::host::request::dispatch::{Declared, EntryPoint};
            struct This;
            impl Declared for This {
                const COMMAND: &'static $crate::host::declaration::Command = &$command;
            }
            EntryPoint::of::<This>()
        }),*]
    };
}
pub(crate) use family;

pub fn register(loader: &Loader, families: &[Family]) -> Result<(), LoadError> {
    counted_keys::detect(loader);
    output::detect(loader);
    for &EntryPoint(command, entry_point) in families.iter().copied().flatten() {
        let name = CString::new(command.name).expect("a name has no NUL");
        let flags = CString::new(flags(command)).expect("flags have no NUL");
        // Redis 6.2 skips ACL key checks without a first key, so counted keys give theirs too.
        let (first, last) = match *command.keys {
            [Keys::At(first, _), Keys::At(last, _)] => (first as c_int, last as c_int),
            [Keys::At(first, _), ..] => (first as c_int, first as c_int),
            [Keys::Counted(count, _), ..] => (count as c_int + 1, count as c_int + 1),
            _ => (1, -2),
        };
        // SAFETY: the module is loading, and the server copies the strings.
        let status = unsafe {
            api!(RedisModule_CreateCommand)(
                loader.ctx,
                name.as_ptr(),
                entry_point,
                flags.as_ptr(),
                first,
                last,
                1,
            )
        };
        if status != OK {
            return Err(LoadError::Command(command.name));
        }
        command_info::describe(loader, &name, command)?;
    }
    Ok(())
}

fn flags(command: &Command) -> String {
    // The flag `blocking` came with command info, and an unknown flag fails the registration.
    let knows_blocking = optional_api!(RedisModule_SetCommandInfo).is_some();
    let effect = match command.effect {
        Effect::Read => "readonly",
        Effect::Sample => "readonly random",
        Effect::Grow | Effect::GrowOrWait => "write deny-oom",
        Effect::Shrink | Effect::ShrinkOrWait => "write",
    };
    let waits = matches!(command.effect, Effect::GrowOrWait | Effect::ShrinkOrWait);
    let blocking = if waits && knows_blocking { " blocking" } else { "" };
    let fast = if command.fast { " fast" } else { "" };
    let is_asked = command.has_counted_keys() && !counted_keys::checks_counted_keys();
    let counted = if is_asked { " getkeys-api" } else { "" };
    format!("{effect}{blocking}{fast}{counted}")
}

unsafe extern "C" fn on_call<C: Declared>(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
) -> c_int {
    // SAFETY: the server passes a live context and arguments.
    unsafe { run(C::COMMAND, ctx, Arg::slice(argv, argc), Waiting::NotYet(Some(on_ready::<C>))) }
}

unsafe extern "C" fn on_ready<C: Declared>(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
) -> c_int {
    // SAFETY: the server passes a live context and the arguments of the original call.
    unsafe { run(C::COMMAND, ctx, Arg::slice(argv, argc), Waiting::Woken) }
}

/// # Safety
///
/// `ctx` must be the context of the running command or reply callback.
#[inline(never)]
unsafe fn run(
    command: &Command,
    ctx: *mut RedisModuleCtx,
    argv: &[Arg],
    waiting: Waiting,
) -> c_int {
    // SAFETY: the caller's contract.
    if command.has_counted_keys() && unsafe { answer_key_request(command, ctx, argv) } {
        return OK;
    }
    let writes = !matches!(command.effect, Effect::Read | Effect::Sample);
    // SAFETY: the caller's contract, and neither outlives this function.
    let (mut db, mut reply) =
        (Db { ctx, waiting }, Reply::new(unsafe { Output::new(ctx, writes) }));
    match serve(command, argv, &mut db, &mut reply) {
        Ok(()) => reply.output.finish(),
        Err(error) => reply.output.fail(&error),
    }
    if matches!(db.waiting, Waiting::Still) { ERR } else { OK }
}

/// Makes the checks that the server leaves to a module, and then calls the handler.
#[inline(always)]
fn serve(command: &Command, argv: &[Arg], db: &mut Db, reply: &mut Reply) -> Result<()> {
    // Redis 6.2 does not check the arity of a module's commands.
    let argc = argv.len() as i32;
    if argc != command.arity && (command.arity > 0 || argc < -command.arity) {
        return Err(Error::Arity(command.name));
    }
    if matches!(db.waiting, Waiting::Woken) {
        if !db.wake(command, argv)? {
            return Ok(());
        }
    } else if command.has_counted_keys() && counted_keys::checks_counted_keys() {
        counted_keys::check_keys(db, command, argv)?;
    }
    (command.handler)(&mut Args::new(command.name, &argv[1..]), db, reply)
}

/// If the server only asks where the keys are, tells it and returns true. The question may come
/// from an I/O thread, with any arguments.
///
/// # Safety
///
/// `ctx` must be live.
unsafe fn answer_key_request(command: &Command, ctx: *mut RedisModuleCtx, argv: &[Arg]) -> bool {
    let with_flags = optional_api!(RedisModule_KeyAtPosWithFlags);
    // SAFETY: the context is live, and every position is within `argv`.
    unsafe {
        if api!(RedisModule_IsKeysPositionRequest)(ctx) == 0 {
            return false;
        }
        for (position, access) in command.key_positions(argv).into_iter().flatten() {
            match with_flags {
                Some(key_at) => {
                    key_at(ctx, position as c_int, command_info::key_flags(access) as c_int)
                }
                None => api!(RedisModule_KeyAtPos)(ctx, position as c_int),
            }
        }
    }
    true
}
