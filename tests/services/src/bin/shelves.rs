//! The service of shelf.proto as a program. With the variable `HOOKS` it has two after each command.

use std::process::ExitCode;

use shark::app::App;
use shark_services::Librarian;
use shark_services::shelf::BookShelfServer;

fn main() -> ExitCode {
    let mut app = App::new("shelves")
        .service(|config| async { Ok(BookShelfServer(Librarian(config))) })
        .unwind_hooks();
    for name in ["first", "second"]
        .into_iter()
        .filter(|_| std::env::var("HOOKS").is_ok())
    {
        app = app.after_command(move |context| async move {
            println!("{name} hook after {}", context.command());
            Ok(())
        });
    }
    app.json_logs().run()
}
