//! Plugins in processes of their own. They speak the pipe protocol of
//! `docs/reference/pipe-protocol.md`, and for a library Kiban itself is that process.

mod boards;
mod calls;
mod greeting;
mod hello;
mod instance;
mod launch;
mod manifest;
mod numbers;
mod replies;
mod server;

pub use self::greeting::Greeting;
pub use self::launch::Launch;
pub use self::manifest::Manifest;
pub use self::server::serve_library;
