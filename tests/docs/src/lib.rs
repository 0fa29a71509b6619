//! The pages' Rust blocks are this crate's doctests, and see the code of all their schemas.

pub mod pages;

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));

#[cfg(test)]
mod tests {
    use std::{env, fs, io};

    use shark_gen::cli::{Console, run};

    use super::pages;

    fn shark(command: &str) -> String {
        let (mut out, mut err) = (Vec::new(), Vec::new());
        run(
            command.split(' '),
            Console::new(&mut io::empty(), &mut out, &mut err),
        );
        String::from_utf8([out, err].concat()).unwrap()
    }

    #[test]
    fn commands_print_what_the_pages_show() {
        let (folder, all) = (tempfile::tempdir().unwrap(), pages::all());
        env::set_current_dir(&folder).unwrap();
        fs::create_dir("proto")
            .and_then(|()| fs::create_dir("src"))
            .unwrap();
        all.iter()
            .flat_map(|(_, page)| pages::files(page))
            .for_each(|(name, text)| fs::write(name, text).unwrap());

        let block = |wanted| {
            all.iter()
                .rev()
                .flat_map(|(_, page)| pages::blocks(page))
                .filter(move |(language, _)| *language == wanted)
        };
        assert_eq!(
            shark("shark check -s proto/app.proto app.toml"),
            block("text").next().unwrap().1
        );
        for (_, shown) in block("console") {
            let commands = shown.lines().filter_map(|line| line.strip_prefix("$ "));
            assert_eq!(
                commands
                    .map(|command| format!("$ {command}\n{}", shark(command)))
                    .collect::<String>(),
                shown
            );
        }
    }

    #[allow(dead_code)]
    mod generated {
        shark::include_config!();
    }

    #[test]
    fn the_picture_is_the_real_report() {
        let (readme, page) = pages::all().pop().unwrap();
        let (name, text) = pages::files(&page)
            .find(|(name, _)| *name == "app.toml")
            .unwrap();
        let error = shark::Loader::<generated::app::Config>::new()
            .text(name, text)
            .load()
            .unwrap_err();
        let picture = anstyle_svg::Term::new()
            .min_width_px(480)
            .render_svg(&error.report_in_color().to_string());
        let path = readme.with_file_name("docs/report.svg");
        if env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
            fs::write(&path, &picture).unwrap();
        }
        assert_eq!(
            fs::read_to_string(path).unwrap().replace("\r\n", "\n"),
            picture
        );
    }

    #[test]
    fn links_lead_somewhere() {
        for (path, page) in pages::all() {
            for link in page
                .split("](")
                .skip(1)
                .filter_map(|rest| Some(rest.split_once(')')?.0))
            {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let target = fs::read_to_string(if file.is_empty() {
                    path.clone()
                } else {
                    path.with_file_name(file)
                })
                .unwrap_or_else(|_| panic!("{link} in {path:?}"));
                let mut headings = target
                    .lines()
                    .filter_map(|line| line.trim_start_matches('#').strip_prefix(' '));
                assert!(
                    anchor.is_empty()
                        || headings.any(|heading| heading
                            .to_lowercase()
                            .replace(' ', "-")
                            .replace('.', "")
                            == anchor),
                    "{link}"
                );
            }
        }
    }
}
