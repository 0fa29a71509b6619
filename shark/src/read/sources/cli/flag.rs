//! One leaf of a schema as a clap argument.

use clap::{Arg, ArgAction, ArgMatches};

use super::{Parser, help, spelling};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Leaf, Place, Schema};
use crate::read::sources::{Assignment, Content, Target};

pub struct Flag<'s> {
    pub schema: &'s Schema,
    pub leaf: Leaf<'s>,
    /// Without its dashes.
    pub name: String,
    pub parser: Option<Parser>,
}

impl Flag<'_> {
    /// Distinct from the program's own ids, which have no dashes in front.
    fn id(&self) -> String {
        format!("--{}", self.name)
    }

    fn negation_id(&self) -> String {
        format!("--no-{}", self.name)
    }

    /// Whether it needs no value. An opaque field's flag takes one, whatever its form.
    pub fn is_switch(&self) -> bool {
        matches!(self.leaf.field.ty.kind, Kind::Bool) && !self.leaf.field.ty.is_lenient()
    }

    /// The flag, and for a boolean its negation.
    pub fn args(&self, env_prefix: Option<&str>) -> Vec<Arg> {
        let field = self.leaf.field;
        let is_hidden = self.leaf.route.iter().any(|(_, field)| field.flag.hidden || field.flag.deprecated.is_some());
        let arg = Arg::new(self.id()).long(self.name.clone()).short(field.flag.short).hide(is_hidden);
        let arg = arg.help(help::text(self, env_prefix)).value_name(if self.parser.is_some() {
            "TEXT"
        } else {
            help::value_name(&field.ty)
        });
        match field.ty.kind {
            _ if self.is_switch() => {
                let both = [self.id(), self.negation_id()];
                let negation =
                    Arg::new(self.negation_id()).long(format!("no-{}", self.name)).action(ArgAction::SetTrue);
                let arg = arg.num_args(0..=1).require_equals(true).default_missing_value("true");
                vec![arg.overrides_with_all(both.clone()), negation.hide(true).overrides_with_all(both)]
            }
            Kind::List(_) | Kind::Map(..) | Kind::Either(_) => {
                vec![arg.action(ArgAction::Append).allow_negative_numbers(true)]
            }
            _ => vec![arg.overrides_with(self.id()).allow_negative_numbers(true)],
        }
    }

    /// `None` if the flag was not given.
    pub fn assignment(&self, matches: &ArgMatches) -> Option<Assignment> {
        let field = self.leaf.field;
        let is_negated = || matches!(matches.try_get_one(&self.negation_id()), Ok(Some(true)));
        let respell = |text: &String| match &self.parser {
            Some(parser) => parser.respell(&field.ty, text),
            None => spelling::respell(field, text),
        };
        let (name, texts) = match matches.try_get_many::<String>(&self.id()).ok().flatten() {
            Some(texts) => (self.id(), texts.map(respell).collect()),
            None if self.is_switch() && is_negated() => (self.negation_id(), Ok(vec!["false".to_owned()])),
            None => return None,
        };
        let path = self.leaf.path();
        let deprecated = self.leaf.route.iter().find_map(|(_, field)| field.flag.deprecated.as_ref());
        let warning =
            deprecated.map(|why| Problem::new(ProblemKind::Deprecated, "this flag is deprecated").with_fix(why));
        Some(Assignment { warning, ..Assignment::new(name, Target::Path(path), texts.map(Content::Texts)) })
    }

    /// The keys that `name` has after this flag's own, if this is a map or a list.
    pub fn keys_below<'n>(&self, name: &'n str, separator: &str) -> Option<&'n str> {
        let keys = name.strip_prefix(&self.name)?.strip_prefix(separator).filter(|keys| !keys.is_empty())?;
        let forms = Place::element(&self.leaf.field.ty, None).forms(self.schema);
        forms.iter().any(|form| form.ty.element().is_some()).then_some(keys)
    }
}
