fn main() -> std::process::ExitCode {
    shark_gen::cli::main()
}
