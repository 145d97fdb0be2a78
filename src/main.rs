fn main() -> std::process::ExitCode {
    gridloom::run()
}
