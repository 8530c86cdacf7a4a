//! Registers the commands, and carries each call from the server to its handler.

use std::ffi::{CString, c_int};
use std::sync::OnceLock;

use redis_module::raw::{RedisModuleCmdFunc, RedisModuleCtx, RedisModuleString};

use super::arguments::Args;
use super::command_info;
use super::counted_keys;
use super::declaration::{Command, Effect, Keys, Release};
use super::output::Output;
use super::reply::Reply;
use crate::error::{Error, Result};
use crate::host::api::functions::{ERR, OK};
use crate::host::api::strings::Arg;
use crate::host::keyspace::read::Db;
use crate::host::keyspace::read::Waiting;
use crate::host::module::load::LoadError;
use crate::host::module::load::Loader;

static COMMANDS: OnceLock<Vec<&'static Command>> = OnceLock::new();

macro_rules! entry_points {
    ($($index:literal)*) => { &[$(Some(on_call::<$index>)),*] };
}

/// The server does not say which command it calls, so each has a function of its own.
const ENTRY_POINTS: &[RedisModuleCmdFunc] = entry_points!(
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
    32 33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63
);

pub fn register(loader: &Loader, releases: &'static [Release]) -> Result<(), LoadError> {
    counted_keys::detect(loader);
    let commands = releases
        .iter()
        .flat_map(|release| release.commands.iter().map(|command| (command, release.version)));
    COMMANDS.get_or_init(|| commands.clone().map(|(command, _)| command).collect());
    for (index, (command, since)) in commands.enumerate() {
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
                ENTRY_POINTS[index],
                flags.as_ptr(),
                first,
                last,
                1,
            )
        };
        if status != OK {
            return Err(LoadError::Command(command.name));
        }
        command_info::describe(loader, &name, command, since)?;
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

unsafe extern "C" fn on_call<const INDEX: usize>(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
) -> c_int {
    // SAFETY: the server passes a live context and arguments.
    unsafe { run(INDEX, ctx, Arg::slice(argv, argc), Waiting::NotYet(Some(on_ready::<INDEX>))) }
}

unsafe extern "C" fn on_ready<const INDEX: usize>(
    ctx: *mut RedisModuleCtx,
    argv: *mut *mut RedisModuleString,
    argc: c_int,
) -> c_int {
    // SAFETY: the server passes a live context and the arguments of the original call.
    unsafe { run(INDEX, ctx, Arg::slice(argv, argc), Waiting::Woken) }
}

/// # Safety
///
/// `ctx` must be the context of the running command or reply callback.
#[inline(never)]
unsafe fn run(index: usize, ctx: *mut RedisModuleCtx, argv: &[Arg], waiting: Waiting) -> c_int {
    let command = COMMANDS.get().expect("the commands are registered")[index];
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
