//! Generates each file named on standard input, under the include root in the first argument, and
//! prints a verdict a line.

fn main() {
    let root = std::env::args().nth(1).expect("an include root");
    for file in std::io::stdin().lines().map_while(Result::ok) {
        let verdict = match std::panic::catch_unwind(|| shark_gen::Generator::new().include(&root).file(&file).generate()) {
            Ok(Ok(_)) => "ok".to_owned(),
            Ok(Err(error)) => format!("refused {}", error.problems().next().expect("an error has a problem")),
            Err(_) => "panicked".to_owned(),
        };
        println!("{verdict}");
    }
}
