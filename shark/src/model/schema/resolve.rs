//! Follows a path through a schema.

use super::{Kind, Schema, Type};
use crate::model::path::{Path, Step};
use crate::model::wording::nearest;

#[doc(hidden)]
impl Schema {
    /// The type at `path`, and the path with each alias replaced by its key.
    pub fn resolve(&self, path: &Path) -> Result<(Path, &Type), String> {
        path.0.iter().try_fold((Path::default(), self.root()), |(walked, ty), step| {
            let (step, ty) = self.step(ty, step).ok_or_else(|| self.dead_end(&walked, ty, step))?;
            Ok((walked.with(step), ty))
        })
    }

    pub fn step<'s>(&'s self, ty: &'s Type, step: &Step) -> Option<(Step, &'s Type)> {
        let next = match (&ty.kind, step) {
            (Kind::Table(id), Step::Key(key)) => match self.table(*id).any_field(key) {
                Some(field) => return Some((Step::Key(field.key.to_string()), &field.ty)),
                None => self.table(*id).rest.first()?.1.element(),
            },
            (Kind::Either(id), _) => return self.alternatives(*id).iter().find_map(|ty| self.step(ty, step)),
            (Kind::Map(..), Step::Key(_)) | (_, Step::Each) => ty.element(),
            (_, Step::Index(index)) => ty.item(*index),
            _ => None,
        };
        Some((step.clone(), next?))
    }

    fn dead_end(&self, walked: &Path, ty: &Type, step: &Step) -> String {
        let place = if walked.0.is_empty() { "the config".to_owned() } else { format!("'{walked}'") };
        match (self.table_of(ty), step) {
            (Some(table), Step::Key(key)) => {
                let meant = nearest(key, table.distinct_fields().map(|field| &*field.key));
                let hint = meant.map(|key| format!("; did you mean '{key}'?")).unwrap_or_default();
                format!("{place} has no key '{key}'{hint}")
            }
            (_, Step::Key(_)) if ty.item(0).is_some() => {
                format!("{place} is a list, so [0] or another index comes next")
            }
            (_, Step::Key(key)) => format!("{place} is {}, which has no key '{key}'", self.type_name(ty)),
            _ => format!("{place} is {}, which has no such item", self.type_name(ty)),
        }
    }
}
