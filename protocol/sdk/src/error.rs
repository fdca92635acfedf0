/// Any error; its text is what the user reads.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The result of a plugin's call.
pub type Result<T> = std::result::Result<T, Error>;
