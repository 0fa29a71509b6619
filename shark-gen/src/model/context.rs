//! What each part of the model is built with, and where its problems are collected.

use std::collections::HashMap;

use prost_reflect::{FieldDescriptor, FileDescriptor};
use shark::{Problem, Schema};

use crate::error::schema_problem;
use crate::parse::{Comments, Place, Protos};

pub struct Context<'a> {
    pub protos: &'a Protos,
    /// The index of each message and each enum, by full name.
    pub ids: HashMap<String, usize>,
    /// Every enum, and tables with no keys: enough to check rules and defaults against.
    pub shapes: Schema,
    pub comments: HashMap<String, Comments>,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
}

impl Context<'_> {
    pub fn error(&mut self, place: &Place, problem: Problem) {
        self.errors.push(self.protos.locate(place, problem));
    }

    pub fn warning(&mut self, place: &Place, problem: Problem) {
        self.warnings.push(self.protos.locate(place, problem));
    }

    /// Warns of a rule that Shark does not know.
    pub fn not_run(&mut self, place: &Place, owner: &str, rule: &str) {
        let problem = schema_problem(format!("{owner}: the rule {rule} is not enforced"));
        self.warning(place, problem.with_fix("a `cel` or `custom` rule can do the same check"));
    }

    pub fn doc(&self, file: &FileDescriptor, path: &[i32]) -> String {
        self.comments.get(file.name()).map(|comments| comments.doc(path)).unwrap_or_default()
    }

    pub fn field_error(&mut self, field: &FieldDescriptor, part: &[i32], message: String) {
        let place = Place::new(field.parent_file(), field.path()).part(part);
        self.error(&place, schema_problem(format!("field '{}': {message}", field.name())));
    }
}
