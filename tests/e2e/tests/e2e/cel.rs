//! Rules in CEL, in a load and in `check()`.

use std::collections::BTreeMap;

use shark::types::Duration;
use shark::{Deserialize, Secret, Serialize, SharkConfig};

use crate::support::{problems, transcript};

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
#[shark(cel(
    expression = "this.min * 2 <= this.max",
    message = "max must be twice min"
))]
#[shark(cel = "this.mode != 'Tls' || has(this.cert) ? '' : 'TLS needs a cert'")]
#[shark(cel = "this.password.size() != 3 ? '' : this.password + ' is short'")]
struct Pool {
    #[serde(default)]
    min: u16,
    #[serde(default)]
    max: u16,
    mode: Option<Mode>,
    cert: Option<String>,
    #[serde(default)]
    password: Secret<String>,
    #[shark(cel(expression = "this < limit", with(limit = "duration('1m')")))]
    wait: Option<Duration>,
    #[serde(default)]
    #[shark(
        cel = "this.all(name, this[name] > 0)",
        keys(cel = "this.isHostname()")
    )]
    weights: BTreeMap<String, i32>,
}

#[derive(Debug, Serialize, Deserialize, SharkConfig)]
enum Mode {
    Plain = 0,
    Tls = 1,
}

#[test]
fn rules_across_fields() {
    let inputs = [
        "",
        "min = 2\nmax = 3",
        "mode = 'Tls'",
        "mode = 'Tls'\ncert = ''",
        "password = 'abc'",
        "wait = '2m'",
        "[weights]\n'-a' = 0",
        "min = 'x'\nmode = 'Tls'",
    ];
    for input in inputs {
        let checked = shark::toml::from_str::<Pool>(input).is_ok_and(|pool| pool.check().is_ok());
        assert_eq!(checked, problems::<Pool>(input).is_empty(), "{input}");
    }
    insta::assert_snapshot!(transcript(&inputs, problems::<Pool>));
}

/// What is said of `items` and `text` under the rule.
macro_rules! said {
    ($rule:literal, $items:expr, $text:expr) => {{
        #[derive(Serialize, Deserialize, SharkConfig)]
        #[shark(cel = $rule)]
        struct Lists {
            items: Vec<i64>,
            text: String,
            next: Option<Box<Lists>>,
        }
        Lists {
            items: $items,
            text: $text.to_owned(),
            next: None,
        }
        .check()
        .err()
        .map(|error| error.to_string())
        .unwrap_or_default()
    }};
}

#[test]
fn a_slip_in_a_rule_is_never_a_pass() {
    insta::assert_snapshot!([
        said!("true || this.txet == ''", vec![], ""),
        said!("this.text != 3", vec![], ""),
        said!("this.text.isEmial()", vec![], ""),
        said!("this.items.matches('a')", vec![], ""),
        said!("this.text.matches('(')", vec![], ""),
        said!("self.text == ''", vec![], ""),
        said!("this.text ==", vec![], ""),
        said!("size(this.items)", vec![], ""),
        said!("this.items[3] > 0", vec![1], ""),
        said!("1 / this.items[0] > 0", vec![0], ""),
        said!("((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((((true))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))))", vec![], ""),
    ].join("\n"));
}

#[test]
fn functions_do_what_they_say() {
    assert_eq!(said!("1+1+1+1+1+1+1+1+1+1 > 0", vec![], ""), "");
    assert_eq!(
        said!(
            "1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1+1 > 0",
            vec![],
            ""
        ),
        ""
    );
    assert_eq!(
        said!(
            "[1].all(a, [1].all(b, [1].all(c, [1].all(d, [1].all(e, [1].all(f, [1].all(g, [1].all(h, [1].all(i, [1].all(j, [1].all(k, [1].all(l, [1].all(m, [1].all(n, true))))))))))))))",
            vec![],
            ""
        ),
        ""
    );
    assert_eq!(
        said!(
            "this.next.next.text == '' && this.next == null && !has(this.next)",
            vec![],
            ""
        ),
        ""
    );
    assert_eq!(
        said!(
            "this.items.unique() && !(this.items + [1]).unique()",
            vec![1, 2],
            ""
        ),
        ""
    );
    assert_eq!(
        said!(
            "this.text.split('a').join('-') == this.text.replace('a', '-') && this.text.replace('a', '', 1) == 'bna'",
            vec![],
            "bana"
        ),
        ""
    );
    assert_eq!(
        said!(
            "!this.text.matches('^\\\\d$') && getField(this, 'text') != '' && '%d'.format([1]) == '1'",
            vec![],
            "٣"
        ),
        ""
    );
    assert_eq!(
        said!(
            "bytes(this.text).contains(b'n') && bytes(this.text).endsWith(b'a') && strings.quote('a') == '\"a\"'",
            vec![],
            "bana"
        ),
        ""
    );
    assert_eq!(
        said!(
            "this.items.filter(n, n > 0).map(n, n * 2).exists_one(n, n == 4)",
            (0..5000).collect(),
            ""
        ),
        ""
    );
}

#[test]
fn cost_is_bounded() {
    let (items, text) = (|| (0..5000).collect(), "a".repeat(100_000));
    let all = [
        said!(
            "this.items.all(a, this.items.all(b, this.items.all(c, a + b + c >= 0)))",
            items(),
            ""
        ),
        said!("this.items.all(a, a in this.items) || true", items(), ""),
        said!("this.text.replace('a', this.text) != ''", vec![], text),
        said!("this.items.map(n, this.text).size() > 0", items(), text),
    ];
    for said in &all {
        assert!(
            said.ends_with("it costs too much for a value of this size"),
            "{said}"
        );
    }
}
