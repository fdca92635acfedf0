//! The `kiban` binary.

fn main() -> std::process::ExitCode {
    kiban::main()
}
