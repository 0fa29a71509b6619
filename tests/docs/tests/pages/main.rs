//! What the pages show is what happens.

mod console;

use std::{env, fs};

use shark_docs::pages;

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
