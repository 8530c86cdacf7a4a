//! Checks a woken client's rights, which may have been taken away while it waited.

use std::ffi::c_int;

use redis_module::raw::{self, RedisModuleUser};

use super::command_info::key_flags;
use super::declaration::{Access, Command};
use crate::error::{Error, Result};
use crate::host::api::db::Db;
use crate::host::api::functions::OK;
use crate::host::api::strings::{Arg, Strings};

/// Fails, with an entry in `ACL LOG`, unless the client may run the command on all its keys.
pub(super) fn check(db: &Db, command: &Command, argv: &[Arg]) -> Result<()> {
    let Some(user) = User::of_client(db) else { return Ok(()) };
    if user.may_run(argv) {
        return Ok(());
    }
    let mut keys = command.key_positions(argv).into_iter().flatten();
    if let Some((position, _)) = keys.find(|&(at, access)| !user.may_use(argv[at], access)) {
        user.log(db, argv[position], raw::RedisModuleACLLogEntryReason_REDISMODULE_ACL_LOG_KEY);
        return Err(Error::KeyDenied);
    }
    let name = Strings::of(&[command.name.as_bytes()]);
    user.log(db, name.args()[0], raw::RedisModuleACLLogEntryReason_REDISMODULE_ACL_LOG_CMD);
    Err(Error::CommandDenied(command.name))
}

struct User(*mut RedisModuleUser);

impl User {
    /// `None` on Redis 6.2, which cannot tell, and for a user that another module manages.
    fn of_client(db: &Db) -> Option<Self> {
        let find_user = optional_api!(RedisModule_GetModuleUserFromUserName)?;
        // SAFETY: the context is live, and the name is ours until we free it.
        unsafe {
            let client = api!(RedisModule_GetClientId)(db.ctx);
            let name = api!(RedisModule_GetClientUserNameById)(db.ctx, client);
            if name.is_null() {
                return None;
            }
            let user = find_user(name);
            api!(RedisModule_FreeString)(db.ctx, name);
            (!user.is_null()).then(|| Self(user))
        }
    }

    fn may_run(&self, argv: &[Arg]) -> bool {
        let (words, count) = (argv.as_ptr().cast_mut().cast(), argv.len() as c_int);
        // SAFETY: the user and the strings are live, and the server only reads them.
        unsafe { api!(RedisModule_ACLCheckCommandPermissions)(self.0, words, count) == OK }
    }

    fn may_use(&self, key: Arg, access: Access) -> bool {
        let rights = raw::REDISMODULE_CMD_KEY_ACCESS
            | raw::REDISMODULE_CMD_KEY_UPDATE
            | raw::REDISMODULE_CMD_KEY_DELETE;
        let needed = (key_flags(access) & rights) as c_int;
        // SAFETY: the user and the string are live.
        unsafe { api!(RedisModule_ACLCheckKeyPermissions)(self.0, key.raw(), needed) == OK }
    }

    fn log(&self, db: &Db, denied: Arg, reason: raw::RedisModuleACLLogEntryReason) {
        // SAFETY: the context, the user and the string are live.
        unsafe { api!(RedisModule_ACLAddLogEntry)(db.ctx, self.0, denied.raw(), reason) };
    }
}

impl Drop for User {
    fn drop(&mut self) {
        // SAFETY: this frees our handle once, and leaves the server's user alone.
        unsafe { api!(RedisModule_FreeModuleUser)(self.0) };
    }
}
