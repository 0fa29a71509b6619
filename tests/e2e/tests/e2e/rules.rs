use shark::{Deserialize, ProblemKind, Serialize, SharkConfig};
use shark_e2e::rules::Ruled;

use crate::support::{load, problems, transcript};

const BROKEN: &[&str] = &[
    "closed = -6",
    "closed = 9007199254740994",
    "open = 0",
    "open = 1.0000001",
    "open = nan",
    "tenth = 0.11",
    "wait = '999ms'",
    "until = 2030-01-01T00:00:00Z",
    "short = ''",
    "short = 'née'",
    "key = 'AAAA'",
    "word = 'Q'",
    "mail = 'nobody'",
    "speed = 'LUDICROUS'",
    "code = 404",
    "names = ['a', '', 'a', 'b']",
    "limits = { x-a = -1, 'y b' = 1 }",
    "even = 3",
    "pools = [{ min = 2, max = 1 }]",
    "pools = [{ max = 1 }, { min = 0, max = 1 }]",
    "host = 'under_score'",
    "pins = { 7 = '12345' }",
];

#[test]
fn each_rule_says_what_it_wants() {
    insta::assert_snapshot!(transcript(BROKEN, problems::<Ruled>));
}

pub const ON_THE_EDGE: &str = "closed = 9007199254740993\nopen = 1\ntenth = 0.1\nwait = '1s'\nuntil = 2029-12-31T23:59:59.999999999Z\n\
                short = 'né'\nkey = 'AAA='\nword = 'am1z'\nmail = 'a@b'\nspeed = 'FAST'\ncode = -1\nnames = ['a', 'b', 'c']\n\
                limits.x-a = 0\neven = -2\npools = [{ max = 1 }, { max = 2 }]\nhost = ''";

#[test]
fn values_on_the_edge_pass() {
    assert_eq!(problems::<Ruled>(ON_THE_EDGE), "");
}

/// A load reports through the schema, and `check` through compiled calls.
#[test]
fn compiled_rules_and_described_rules_agree() {
    let summary = |error: shark::Error| {
        let mut all: Vec<_> = error
            .problems()
            .map(|problem| {
                (
                    problem.kind(),
                    problem.path().to_owned(),
                    problem.message().to_owned(),
                )
            })
            .collect();
        all.sort_by(|a, b| (&a.1, &a.2).cmp(&(&b.1, &b.2)));
        all
    };
    for text in BROKEN {
        let unchecked: Ruled = shark::toml::from_str(text).unwrap();
        let compiled = summary(unchecked.check().unwrap_err());
        assert_eq!(
            compiled,
            summary(load::<Ruled>(text).unwrap_err()),
            "{text}"
        );

        let mut beside_a_wrong_type =
            summary(load::<Ruled>(&format!("lenient = 1\n{text}")).unwrap_err());
        beside_a_wrong_type.retain(|(kind, ..)| *kind != ProblemKind::WrongType);
        assert_eq!(compiled, beside_a_wrong_type, "{text}");
    }
}

#[test]
fn formats() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Formats {
        #[shark(format = "email")]
        email: Option<String>,
        #[shark(format = "hostname")]
        hostname: Option<String>,
        #[shark(format = "ip")]
        ip: Option<String>,
        #[shark(format = "ipv4")]
        ipv4: Option<String>,
        #[shark(format = "ipv6")]
        ipv6: Option<String>,
        #[shark(format = "cidr")]
        cidr: Option<String>,
        #[shark(format = "host_port")]
        host_port: Option<String>,
        #[shark(format = "uri")]
        uri: Option<String>,
        #[shark(format = "uuid")]
        uuid: Option<String>,
    }
    for (key, good, bad) in [
        (
            "email",
            "a.b+c@example.com x@y",
            "a@ @b a@b@c a@-b.com é@b.com",
        ),
        (
            "hostname",
            "localhost a-b.example. 1a",
            "-a a..b a_b 10.0.0.1 .",
        ),
        ("ip", "10.0.0.1 ::1", "10.0.0 host"),
        ("ipv4", "255.255.255.255", "256.0.0.1 01.0.0.1 ::1"),
        ("ipv6", ":: fe80::1%eth0", "10.0.0.1 [::1] ::1%"),
        (
            "cidr",
            "10.0.0.1/8 ::/0",
            "10.0.0.0 10.0.0.0/33 ::/129 ::/08 ::/+8",
        ),
        (
            "host_port",
            "a:0 10.0.0.1:65535 [::1]:80",
            "a a: a:65536 ::1:80 :80",
        ),
        (
            "uri",
            "https://a.example/b?c#d mailto:a@b",
            "/relative a.example http://a/%zz http://é",
        ),
        (
            "uuid",
            "123e4567-E89B-12d3-a456-426614174000",
            "123e4567e89b12d3a456426614174000 123e4567-e89b-12d3-a456-42661417400g",
        ),
    ] {
        good.split(' ')
            .for_each(|value| assert_eq!(problems::<Formats>(&format!("{key} = '{value}'")), ""));
        bad.split(' ').for_each(|value| {
            assert!(
                load::<Formats>(&format!("{key} = '{value}'")).is_err(),
                "{value}"
            )
        });
    }
}

#[test]
fn a_default_that_breaks_a_rule_is_blamed_on_the_absent_key() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Named {
        #[serde(default)]
        #[shark(length(min = 1))]
        name: String,
    }
    assert_eq!(
        problems::<Named>("# nothing"),
        "app.toml:1:1: Field 'name': length 0 must be >= 1; the key is not set, and that is its default"
    );
}

#[test]
fn an_item_of_a_set_is_found_where_the_file_has_it() {
    #[derive(Serialize, Deserialize, SharkConfig)]
    struct Ports {
        #[shark(each(range(min = 10)))]
        ports: std::collections::BTreeSet<u16>,
    }
    assert_eq!(
        problems::<Ports>("ports = [30, 20, 1]"),
        "app.toml:1:18: Field 'ports[2]': value 1 must be >= 10"
    );
}

#[test]
fn a_config_works_under_garde_dive() {
    #[derive(garde::Validate)]
    struct Request {
        #[garde(dive)]
        configs: Vec<Ruled>,
    }
    let config = Ruled {
        names: vec![String::new()],
        ..Ruled::default()
    };
    let report = garde::Validate::validate(&Request {
        configs: vec![Ruled::default(), config],
    })
    .unwrap_err();
    assert_eq!(
        report.to_string(),
        "configs[1].names[0]: length 0 must be >= 1\n"
    );
}

#[test]
fn rules_about_presence_and_time() {
    use shark::types::{Any, FieldMask, Timestamp};

    #[derive(Debug, shark::Serialize, shark::Deserialize, SharkConfig)]
    #[shark(at_most_one("host", "socket"))]
    struct Peer {
        host: Option<String>,
        #[serde(default)]
        socket: String,
        #[serde(default = "unlimited")]
        #[shark(range(min = 1), skip_default)]
        workers: i32,
        #[serde(default)]
        #[shark(skip_nested, length(max = 1))]
        drafts: Vec<Self>,
        #[shark(from_now(min = "0s"))]
        expires: Option<Timestamp>,
        #[shark(paths(within = "user,a_b"))]
        mask: Option<FieldMask>,
        #[shark(allow("x/Cache"))]
        plugin: Option<Any>,
    }
    fn unlimited() -> i32 {
        -1
    }
    let inputs = [
        "host = ''\nsocket = ''",
        "host = ''\nsocket = 's'",
        "workers = 0",
        "drafts = [{ workers = 0, host = '', socket = 's' }]",
        "drafts = [{}, {}]",
        "expires = 2001-01-01T00:00:00Z",
        "mask = 'user.name,aB'\nexpires = 9001-01-01T00:00:00Z\nplugin.'@type' = 'x/Cache'",
        "mask = 'username'\nplugin.'@type' = 'x/Log'",
    ];
    for input in inputs {
        assert_eq!(
            shark::toml::from_str::<Peer>(input)
                .unwrap()
                .check()
                .is_ok(),
            problems::<Peer>(input).is_empty(),
            "{input}"
        );
    }
    assert_ne!(
        problems::<Peer>("workers = -1"),
        "",
        "a file that sets the default is held to the rule"
    );
    insta::assert_snapshot!(crate::support::transcript(&inputs, problems::<Peer>));
}
