//! Reads the inputs: files, folders, texts and values.

use std::path::Path;

use super::{Reading, Step};
use crate::model::error::Problem;
use crate::read::sources::{Format, Input, Source, Supply, folder, is_absent, search};

impl<'s> Reading<'s> {
    pub(super) fn add_input(&mut self, input: &'s Input<'s>) {
        let max_size = self.plan.max_size;
        let source = match &input.supply {
            Supply::File(path) => {
                self.add_file(input, path);
                return;
            }
            Supply::Folder(path) => {
                self.add_folder(path, input.is_optional);
                return;
            }
            Supply::Text { name, text } => Source::from_text(name, text, input.format, max_size),
            Supply::Value { name, make } => make().map(|value| Source {
                value: Some(value),
                ..Source::new(name, "", None)
            }),
            Supply::Feed(feed) => feed.read(max_size),
            Supply::Refused(problem) => Err(problem.clone()),
        };
        self.add_document(source.map(|source| source.with_table_of(input)));
    }

    pub(super) fn add_document(&mut self, source: Result<Source<'s>, Problem>) {
        self.steps.push(Step::Document(self.next_span().source));
        self.add_source(source);
    }

    /// The text that the plan has in place of what `file` holds, if any.
    fn stand_in(&self, file: &Path) -> Option<&'s str> {
        let stand_in = self.plan.stand_in.as_ref()?;
        if !search::is_same_file(&stand_in.file, file) {
            return None;
        }
        let text = &stand_in.text;
        Some(text.strip_prefix('\u{feff}').unwrap_or(text))
    }

    pub(super) fn open(&self, file: &Path, format: Option<Format>) -> Result<Source<'s>, Problem> {
        let Some(text) = self.stand_in(file) else {
            return Source::from_file(file, format, self.plan.max_size);
        };
        Ok(Source {
            folder: file.parent().map(Path::to_owned),
            ..Source::document(file.display().to_string(), text, format)
        })
    }

    fn add_folder(&mut self, path: &Path, is_optional: bool) {
        if is_optional && is_absent(path) {
            self.files.push((path.to_owned(), false));
            return;
        }
        match folder::configs(path) {
            Ok((files, warnings)) => {
                self.warnings.extend(warnings);
                for file in files {
                    self.add_file(&Input::file(&file, false), &file);
                }
            }
            Err(problem) => self.add_document(Err(problem)),
        }
    }

    fn add_file(&mut self, input: &Input<'_>, path: &Path) {
        let is_pattern = path
            .file_name()
            .is_some_and(|name| name.as_encoded_bytes().contains(&b'*'));
        match self.find_file(input, path) {
            Ok(Some((path, source))) => self.add_with_bases(&path, source),
            Ok(None) if is_pattern => {
                let problem = Problem::of_file(path, "file not found, and * is not a pattern here")
                    .with_fix("to read each file of a folder, use dir");
                if input.is_optional {
                    self.warnings.push(problem)
                } else {
                    self.add_document(Err(problem))
                }
            }
            Ok(None) if input.is_optional => {}
            Ok(None) => self.add_document(Err(search::not_found(input, path))),
            Err(problem) => self.add_document(Err(problem)),
        }
    }

    fn find_file(
        &mut self,
        input: &Input<'_>,
        path: &Path,
    ) -> Result<Option<(std::path::PathBuf, Source<'s>)>, Problem> {
        for place in search::places(input, path, self.plan.working_folder.as_deref())? {
            let names = search::names(input, &place);
            let found = search::only_present(&names, |name| {
                !is_absent(name) || self.stand_in(name).is_some()
            });
            for name in &names {
                let is_found = matches!(found, Ok(Some(file)) if file == name);
                self.files.push((name.clone(), is_found));
            }
            let Some(file) = found? else { continue };
            if input.searches_parents && !is_absent(file) {
                search::check_owner(file)?;
            }
            let format = input.format.or(Format::by_extension(file));
            let source = self.open(file, format)?.with_table_of(input);
            if !input.searches_parents || source.may_have_table() || self.stand_in(file).is_some() {
                return Ok(Some((file.clone(), source)));
            }
            if source.text.is_empty() {
                self.passed_empty.push(file.clone());
            }
        }
        Ok(None)
    }
}
