//! What each part of the model is built with, and where its problems are collected.

use std::collections::HashMap;

use prost_reflect::{FieldDescriptor, FileDescriptor};
use shark::{Problem, Schema};

use super::{Finding, Severity, Wanted};
use crate::error::schema_problem;
use crate::parse::{Comments, Place, Protos};

pub struct Context<'a> {
    pub protos: &'a Protos,
    pub wanted: Wanted,
    /// The index of each message and each enum, by full name.
    pub ids: HashMap<String, usize>,
    /// Every enum, and tables with no keys: enough to check rules and defaults against.
    pub shapes: Schema,
    pub comments: HashMap<String, Comments>,
    /// The message that is being built.
    pub message: Option<usize>,
    pub findings: Vec<Finding>,
}

impl Context<'_> {
    fn find(&mut self, severity: Severity, place: &Place, problem: Problem) {
        self.findings.push(Finding {
            severity,
            message: self.message,
            problem: self.protos.locate(place, problem),
        });
    }

    pub fn error(&mut self, place: &Place, problem: Problem) {
        self.find(Severity::Error, place, problem);
    }

    pub fn warning(&mut self, place: &Place, problem: Problem) {
        self.find(Severity::Warning, place, problem);
    }

    pub fn not_run(&mut self, place: &Place, owner: &str, rule: &str, is_cel: bool) {
        let fix = if is_cel {
            "turn CEL on, with Generator::cel(true) or --cel"
        } else {
            "a `cel` or `custom` rule can do the same check"
        };
        let problem =
            schema_problem(format!("{owner}: the rule {rule} is not enforced")).with_fix(fix);
        self.find(
            Severity::NotRun(format!("{rule} on {owner}")),
            place,
            problem,
        );
    }

    pub fn doc(&self, file: &FileDescriptor, path: &[i32]) -> String {
        self.comments
            .get(file.name())
            .map(|comments| comments.doc(path))
            .unwrap_or_default()
    }

    pub fn field_error(&mut self, field: &FieldDescriptor, part: &[i32], message: String) {
        let place = Place::new(field.parent_file(), field.path()).part(part);
        self.error(
            &place,
            schema_problem(format!("field '{}': {message}", field.name())),
        );
    }

    pub fn field_warning(&mut self, field: &FieldDescriptor, part: &[i32], message: String) {
        let place = Place::new(field.parent_file(), field.path()).part(part);
        self.warning(
            &place,
            schema_problem(format!("field '{}': {message}", field.name())),
        );
    }
}
