//! Each kind of type brings the code that it needs. A case runs in a process of its own, where no other has linked it.

use std::collections::BTreeMap;
use std::process::Command;
use std::{env, fs};

use shark::types::{ByteSize, ConfigPath};
use shark::{Deserialize, Loader, Secret, SharkConfig};

macro_rules! alone {
    ($(fn $name:ident() $body:block)+) => {$(
        #[test]
        fn $name() {
            if env::var_os("IS_ALONE").is_some() {
                return $body;
            }
            let mut command = Command::new(env::current_exe().unwrap());
            let output = command.args(["--exact", stringify!($name)]).env("IS_ALONE", "1").output().unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(printed.contains("ok. 1 passed"), "{printed}");
        }
    )+};
}

#[derive(Deserialize, SharkConfig)]
struct One<T> {
    value: T,
}

alone! {
    fn a_key_beyond_ascii_has_its_variable() {
        #[derive(Deserialize, SharkConfig)]
        struct Config {
            größe: u8,
        }
        assert_eq!(Loader::<Config>::new().env_from("APP", [("APP_GRÖSSE", "3")]).load().unwrap().größe, 3);
    }

    fn so_has_an_entry_of_a_map() {
        let loader = Loader::<One<BTreeMap<String, u8>>>::new().text("a.toml", "value.'été' = 1");
        let value = loader.env_from("APP", [("APP_VALUE_ÉTÉ", "2"), ("APP_VALUE_ÎLE", "3")]).load().unwrap().value;
        assert_eq!(value, [("été".to_owned(), 2), ("île".to_owned(), 3)].into());
    }

    fn a_rule_is_run_beside_another_problem() {
        #[derive(Deserialize, SharkConfig)]
        struct Config {
            #[shark(pattern = r"^\p{Greek}+$")]
            name: String,
        }
        let error = Loader::<Config>::new().text("a.toml", "name = 'abc'\nnome = 1").load().err().unwrap();
        assert_eq!(error.problems().len(), 2, "{error}");
    }

    fn a_secret_is_hidden_in_an_excerpt() {
        let error = Loader::<One<Secret<String>>>::new().text("a.toml", "value = 'hunter2' x").load().err().unwrap();
        let report = error.report().to_string();
        assert!(report.contains("value = ") && !report.contains("hunter2"), "{report}");
    }

    fn a_size_is_read_from_a_variable() {
        let config = Loader::<One<ByteSize>>::new().env_from("APP", [("APP_VALUE", "2 KiB")]).load().unwrap();
        assert_eq!(u64::from(config.value), 2048);
    }

    fn a_path_knows_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a.toml"), "value = 'key.pem'").unwrap();
        let config = Loader::<One<ConfigPath>>::new().file(folder.path().join("a.toml")).load().unwrap();
        assert_eq!(config.value.as_ref() as &std::path::Path, folder.path().join("key.pem"));
    }
}
