fn main() -> std::process::ExitCode {
    shark_gen::cli::plugin_main()
}
