//! One leaf of a schema as a clap argument.

use clap::{Arg, ArgAction, ArgMatches};

use super::{Parser, help, spelling};
use crate::model::error::{Problem, ProblemKind};
use crate::model::schema::{Kind, Leaf, Place, Schema};
use crate::model::wording::printable;
use crate::read::sources::{Assignment, Content, Target};

pub struct Flag<'s> {
    pub schema: &'s Schema,
    pub leaf: Leaf<'s>,
    /// The long name, without its dashes.
    pub name: String,
    /// The name if no part were adopted. It always works, and clap knows the flag by it.
    pub own_name: String,
    pub short: Option<char>,
    pub parser: Option<Parser>,
}

impl Flag<'_> {
    /// Distinct from the program's own ids, which have no dashes in front.
    fn id(&self) -> String {
        format!("--{}", self.own_name)
    }

    fn negation_id(&self) -> String {
        format!("--no-{}", self.own_name)
    }

    /// Whether it needs no value. An opaque field's flag takes one, whatever its form.
    pub fn is_switch(&self) -> bool {
        matches!(self.leaf.field.ty.kind, Kind::Bool) && !self.leaf.field.ty.is_lenient()
    }

    /// The spellings that it needs under the long name `name`.
    pub fn spellings(&self, name: &str) -> Vec<String> {
        let mut spellings = vec![format!("--{name}")];
        if self.is_switch() {
            spellings.push(format!("--no-{name}"));
        }
        spellings
    }

    /// The flag, and for a boolean its negation.
    pub fn args(&self, variable: Option<&str>) -> Vec<Arg> {
        let field = self.leaf.field;
        let named = |id: String, prefix: &str| {
            let arg = Arg::new(id).long(format!("{prefix}{}", self.name));
            if self.name == self.own_name {
                arg
            } else {
                arg.alias(format!("{prefix}{}", self.own_name))
            }
        };
        let is_hidden = self
            .leaf
            .route
            .iter()
            .any(|(_, field)| field.flag.hidden || field.flag.deprecated.is_some());
        let value_name = match &field.flag.placeholder {
            Some(placeholder) => printable(placeholder).to_string(),
            None if self.parser.is_some() => "TEXT".to_owned(),
            None => help::value_name(&field.ty).to_owned(),
        };
        let arg = named(self.id(), "").short(self.short).hide(is_hidden);
        let arg = arg.help(help::text(self, variable)).value_name(value_name);
        if self.is_switch() {
            let both = [self.id(), self.negation_id()];
            let negation = named(self.negation_id(), "no-").action(ArgAction::SetTrue);
            let arg = arg
                .num_args(0..=1)
                .require_equals(true)
                .default_missing_value("true");
            vec![
                arg.overrides_with_all(both.clone()),
                negation.hide(true).overrides_with_all(both),
            ]
        } else if matches!(
            field.ty.kind,
            Kind::List(_) | Kind::Map(..) | Kind::Either(_)
        ) {
            vec![arg.action(ArgAction::Append).allow_negative_numbers(true)]
        } else {
            vec![arg.overrides_with(self.id()).allow_negative_numbers(true)]
        }
    }

    pub fn is_required(&self) -> bool {
        self.leaf.field.flag.required && !self.leaf.field.required
    }

    /// For a required flag that was not given.
    pub fn expectation(&self) -> Assignment {
        let problem = Problem::new(ProblemKind::MissingKey, "this flag is required");
        Assignment::new(
            format!("--{}", self.name),
            Target::Expected(self.leaf.path()),
            Err(problem),
        )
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
            Some(texts) => (format!("--{}", self.name), texts.map(respell).collect()),
            None if self.is_switch() && is_negated() => {
                (format!("--no-{}", self.name), Ok(vec!["false".to_owned()]))
            }
            None => return None,
        };
        let path = self.leaf.path();
        let deprecated = self
            .leaf
            .route
            .iter()
            .find_map(|(_, field)| field.flag.deprecated.as_ref());
        let warning = deprecated.map(|why| {
            Problem::new(ProblemKind::Deprecated, "this flag is deprecated").with_fix(why)
        });
        Some(Assignment {
            warning,
            ..Assignment::new(name, Target::Path(path), texts.map(Content::Texts))
        })
    }

    /// The keys that `name` has after this flag's own, if this is a map or a list.
    pub fn keys_below<'n>(&self, name: &'n str, separator: &str) -> Option<&'n str> {
        let after = |own: &String| {
            name.strip_prefix(own)?
                .strip_prefix(separator)
                .filter(|keys| !keys.is_empty())
        };
        let keys = after(&self.own_name).or_else(|| after(&self.name))?;
        let forms = Place::element(&self.leaf.field.ty, None).forms(self.schema);
        let has_elements = forms.iter().any(|form| form.ty.element().is_some());
        if has_elements { Some(keys) } else { None }
    }
}
