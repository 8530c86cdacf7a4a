//! A command's way from its declaration to its reply.

pub mod acl;
pub mod arguments;
pub mod blocking;
pub mod command_info;
pub mod counted_keys;
pub mod declaration;
pub mod dispatch;
pub mod output;
pub mod reply;
