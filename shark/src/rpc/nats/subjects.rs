//! Spells a method's subject.

use heck::ToSnakeCase;

use crate::rpc::service::Descriptor;

/// The subject as protoc-gen-nats-micro spells it, and in plain snake case if that is another.
pub fn subjects(
    service: &Descriptor,
    index: usize,
    prefix: Option<&str>,
) -> (String, Option<String>) {
    let join = |default: String, method: &str| match prefix.unwrap_or(&default) {
        "" => method.to_owned(),
        prefix => format!("{prefix}.{method}"),
    };
    let name = service.methods()[index].name();
    let (plain, mut micro) = (name.to_snake_case(), micro_case(name));
    // It must not take the calls of another method.
    let mut others = service
        .methods()
        .iter()
        .map(|other| other.name())
        .filter(|other| *other != name);
    if micro != plain
        && others.any(|other| micro_case(other) == micro || other.to_snake_case() == micro)
    {
        micro.clone_from(&plain);
    }
    let subject = join(micro_case(service.short_name()), &micro);
    let plain =
        Some(join(service.short_name().to_snake_case(), &plain)).filter(|plain| *plain != subject);
    (subject, plain)
}

/// A wildcard would take other services' calls, and a space would end the protocol's line.
pub fn is_subject(text: &str) -> bool {
    let is_foreign = |c: char| c.is_whitespace() || c.is_control() || "*>".contains(c);
    text.split('.')
        .all(|token| !token.is_empty() && !token.contains(is_foreign))
}

/// The snake case of the name that Go gives.
fn micro_case(name: &str) -> String {
    let (letters, mut snake) = (go_name(name), String::new());
    for (at, letter) in letters.iter().enumerate() {
        if at > 0 && letter.is_ascii_uppercase() {
            let before = letters[at - 1];
            let ends_acronym = before.is_ascii_uppercase()
                && letters.get(at + 1).is_some_and(char::is_ascii_lowercase);
            if before.is_ascii_lowercase() || before.is_ascii_digit() || ends_acronym {
                snake.push('_');
            }
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}

/// A small letter becomes a capital unless it follows a letter, and an underscore before it is dropped.
fn go_name(name: &str) -> Vec<char> {
    let (mut letters, mut before) = (Vec::new(), None::<char>);
    for letter in name.chars() {
        if letter.is_ascii_lowercase() && letters.last() == Some(&'_') {
            letters.pop();
        }
        letters.push(match before {
            None if letter == '_' => 'X',
            Some(before) if before.is_ascii_alphabetic() => letter,
            _ => letter.to_ascii_uppercase(),
        });
        before = Some(letter);
    }
    letters
}

#[test]
fn a_letter_after_a_digit_starts_a_word() {
    let names = [
        "GetS3URL",
        "Sha256sum",
        "GetHTTPStatus",
        "V2Order",
        "get_user",
        "Get_V2",
        "Order2",
    ];
    let spelled = [
        "get_s3_url",
        "sha256_sum",
        "get_http_status",
        "v2_order",
        "get_user",
        "get_v2",
        "order2",
    ];
    assert_eq!(names.map(micro_case), spelled);
}
