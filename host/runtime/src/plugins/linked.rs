//! Plugins inside this process, which are called through the ABI. All of the host's `unsafe` is here.

mod descriptor;
mod instance;
mod library;
mod rules;
mod stack;
mod task;

pub use self::descriptor::bundled;
pub use self::library::open;
pub use self::stack::stack_bytes;
