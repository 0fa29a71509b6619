//! Follows each page from top to bottom in an empty folder: saves its files, and runs its commands.

use std::io::{self, Read};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use shark_docs::pages;
use shark_gen::cli::{Console, run};

fn shark(words: &[&str]) -> String {
    let (mut out, mut err) = (Vec::new(), Vec::new());
    run(words, Console::new(&mut io::empty(), &mut out, &mut err));
    String::from_utf8([out, err].concat()).unwrap()
}

/// Both streams, in the order that a terminal would show them.
fn cargo_run(program: &str, variables: &[&str], args: &[&str]) -> String {
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_page-programs"))
        .args(args)
        .env("PAGE_PROGRAM", program)
        .envs(variables.iter().map(|pair| pair.split_once('=').unwrap()))
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut output = String::new();
    reader.read_to_string(&mut output).unwrap();
    child.wait().unwrap();
    output
}

fn output_of(line: &str, program: &str) -> String {
    if let Some((command, file)) = line.split_once(" > ") {
        fs::write(file, output_of(command, program)).unwrap();
        return String::new();
    }
    let words: Vec<_> = line.split(' ').collect();
    let (variables, words) =
        words.split_at(words.iter().take_while(|word| word.contains('=')).count());
    match words {
        ["shark", ..] => shark(words),
        ["cargo", "run", "-q", "--", args @ ..] => cargo_run(program, variables, args),
        ["cargo", "run", "-q"] => cargo_run(program, variables, &[]),
        ["echo", text] => format!("{text}\n"),
        ["mkdir", folder] => {
            fs::create_dir(folder).unwrap();
            String::new()
        }
        _ => panic!("the pages cannot run {line}"),
    }
}

fn save(name: &str, text: &str) {
    fs::create_dir_all(Path::new(name).parent().unwrap()).unwrap();
    fs::write(name, text).unwrap();
}

/// The page with the real output in its `console` blocks.
fn followed(path: &Path, page: &str) -> String {
    let mut result = String::new();
    let mut program = String::new();
    for (index, part) in page.split("```").enumerate() {
        if index > 0 {
            result += "```";
        }
        let (language, block) = part.split_once('\n').unwrap_or_default();
        let is_block = index % 2 == 1;
        if is_block && language == "console" {
            result += "console\n";
            for line in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
                result += &format!("$ {line}\n{}", output_of(line, &program));
            }
            continue;
        }
        result += part;
        if is_block && let Some(name) = pages::file_name(block) {
            save(name, block);
            if name == "src/main.rs" {
                program = format!("{}_{}", pages::module_name(path), index / 2);
            }
        }
    }
    result
}

#[test]
fn commands_print_what_the_pages_show() {
    let all = pages::all();
    let root = tempfile::tempdir().unwrap();
    for (path, page) in &all {
        let folder = root.path().join(pages::module_name(path));
        fs::create_dir(&folder).unwrap();
        env::set_current_dir(&folder).unwrap();
        for (_, other) in &all {
            for (name, schema) in pages::files(other).filter(|(name, _)| name.ends_with(".proto")) {
                save(name, schema);
            }
        }
        let real = followed(path, page);
        if real != *page && env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            fs::write(path, real).unwrap();
            continue;
        }
        for (real, shown) in pages::blocks(&real).zip(pages::blocks(page)) {
            assert_eq!(real, shown, "{}", path.display());
        }
    }

    // The README is the last page, and this is its folder.
    let (_, readme) = all.last().unwrap();
    let problems = pages::blocks(readme).find(|(language, _)| *language == "text");
    let check = ["shark", "check", "-s", "proto/app.proto", "app.toml"];
    assert_eq!(shark(&check), problems.unwrap().1);
}
