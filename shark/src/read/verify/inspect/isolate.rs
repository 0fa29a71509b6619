//! Finds every fault of a foreign value, though serde stops at the first.
//!
//! Each fault is patched over in a copy, and the copy is read again. Only a load that has failed
//! does this.

use crate::model::error::{MAX_PROBLEMS, ProblemKind};
use crate::model::path::{Path, Step};
use crate::model::rules::Violations;
use crate::model::schema::{Kind, Reader, Schema, Type};
use crate::model::tree::{DeError, Entry, Node, Span, Value};

/// One of these suits most types that are read from a string.
const TEXTS: [&str; 6] = ["1", "127.0.0.1", "127.0.0.1:1", "a:a", "1s", "1.0.0"];

/// The errors after `first`, which is what reading `node` gave.
pub fn further_errors(
    schema: &Schema,
    reader: &Reader,
    ty: &Type,
    node: &Node<'_>,
    first: &DeError,
) -> Vec<DeError> {
    let mut draft = node.clone().into_owned();
    let mut patches = Patches::default();
    let mut errors = Vec::new();
    let mut path = first.path().clone();
    let mut kind = first.kind();
    while patches.0.len() < 4 * MAX_PROBLEMS && patches.patch(schema, ty, &mut draft, &path, kind) {
        let Err(error) = reader.read(&draft, &mut Violations::default()) else {
            break;
        };
        path = error.path().clone();
        kind = error.kind();
        // What is wrong with a patch, or with what holds one, is no fault of the file.
        let is_related =
            |patched: &Path| path.0.starts_with(&patched.0) || patched.0.starts_with(&path.0);
        if !patches.0.iter().any(is_related) {
            errors.push(error);
        }
    }
    errors
}

/// The path of each patch so far.
#[derive(Default)]
struct Patches(Vec<Path>);

impl Patches {
    /// Puts a sample at `path`, or else takes out the value there or the nearest one around it.
    fn patch(
        &mut self,
        schema: &Schema,
        root: &Type,
        draft: &mut Node<'static>,
        path: &Path,
        kind: ProblemKind,
    ) -> bool {
        let tries = self.0.iter().filter(|patched| *patched == path).count();
        let mut ty = Some(root);
        for step in &path.0 {
            ty = ty.and_then(|ty| Some(schema.step(ty, step)?.1));
        }
        if kind != ProblemKind::UnknownKey
            && let Some(ty) = ty
            && let Some(sample) = sample(schema, ty, tries)
            && put(draft, &path.0, sample)
        {
            self.0.push(path.clone());
            return true;
        }
        for length in (1..=path.0.len()).rev() {
            if draft.remove(&path.0[..length]) {
                // The value is left out for good. Counting every sample as tried keeps one from
                // taking its place.
                self.0.extend(std::iter::repeat_n(
                    Path(path.0[..length].to_vec()),
                    TEXTS.len(),
                ));
                return true;
            }
        }
        false
    }
}

fn sample(schema: &Schema, ty: &Type, tries: usize) -> Option<Value<'static>> {
    Some(match &ty.kind {
        Kind::String | Kind::Opaque => Value::Text((*TEXTS.get(tries)?).into()),
        _ if tries > 0 => return None,
        Kind::Bool => Value::Bool(false),
        Kind::Int(_) | Kind::F32 | Kind::F64 => Value::Number(1_u8.into()),
        Kind::Enum(id) => Value::Text(schema.enumeration(*id).names().next()?.to_owned().into()),
        Kind::List(_) => Value::List(Vec::new()),
        Kind::Table(_) | Kind::Map(..) => Value::Table(Vec::new()),
        Kind::Parsed(_)
        | Kind::Bytes
        | Kind::Duration
        | Kind::Timestamp
        | Kind::Tuple(_)
        | Kind::Either(_)
        | Kind::Free
        | Kind::Any => return None,
    })
}

fn put(draft: &mut Node<'static>, steps: &[Step], value: Value<'static>) -> bool {
    let Some((last, above)) = steps.split_last() else {
        return false;
    };
    if let Some(node) = draft.find_mut(steps) {
        node.value = value;
        return true;
    }
    let Some(parent) = draft.find_mut(above) else {
        return false;
    };
    let (Value::Table(entries), Step::Key(key)) = (&mut parent.value, last) else {
        return false;
    };
    entries.push(Entry::new(key.clone(), Span::NONE, value.into()));
    true
}
