//! Which rule a request's path stands for. The REST server and `shark openapi` both ask here.

use std::cmp::Reverse;

use super::{PathTemplate, Segment};

/// One `google.api.http` rule, as far as routing goes.
#[derive(Clone, Copy)]
pub struct Binding<'a> {
    /// Such as `GET`, or `*` for any.
    pub verb: &'a str,
    /// The template as the schema has it.
    pub path: &'a str,
    pub template: &'a PathTemplate,
    /// The name of the method that it leads to.
    pub method: &'a str,
}

impl<'a> Binding<'a> {
    /// Of two rules that match a request, the one with the lower rank gets it.
    ///
    /// A custom verb comes first, then a rule with no `**`, then the longer of two with one. After that the first
    /// segment that differs decides: a literal, then `*`, then `**`.
    pub fn rank(&self) -> impl Ord + use<> {
        let PathTemplate { segments, verb, .. } = self.template;
        let open_length = if self.template.is_open() {
            Some(Reverse(segments.len()))
        } else {
            None
        };
        (
            Reverse(verb.clone()),
            open_length,
            segments.clone(),
            self.verb == "*",
            self.verb.to_owned(),
        )
    }

    pub fn takes_verb(&self, verb: &str) -> bool {
        self.verb == "*" || self.verb == verb
    }

    fn overlaps(&self, other: &Self) -> bool {
        (self.takes_verb(other.verb) || other.takes_verb(self.verb))
            && self.template.overlaps(other.template)
    }
}

/// A warning for each two rules of different methods that one request can match. It is an error if nothing tells two apart.
///
/// `bindings` are in the order of their ranks.
pub fn overlaps(bindings: &[Binding<'_>]) -> Result<Vec<String>, String> {
    for [first, second] in bindings.array_windows() {
        if first.rank() == second.rank() {
            let Binding {
                verb, path, method, ..
            } = first;
            return Err(format!(
                "{verb} {path} would stand for both {method} and {}",
                second.method
            ));
        }
    }
    let mut warnings = Vec::new();
    for (position, winner) in bindings.iter().enumerate() {
        for loser in &bindings[position + 1..] {
            if winner.method != loser.method && winner.overlaps(loser) {
                warnings.push(format!(
                    "{} {} and {} {} can match one path, which then goes to {} and not to {}",
                    winner.verb, winner.path, loser.verb, loser.path, winner.method, loser.method
                ));
            }
        }
    }
    Ok(warnings)
}

impl PathTemplate {
    /// Whether it has `**`.
    pub fn is_open(&self) -> bool {
        self.segments.contains(&Segment::Many)
    }

    /// The same template with `count` times `*` in place of its `**`.
    pub fn expanded(&self, count: usize) -> Self {
        let mut template = self.clone();
        let Some(at) = self
            .segments
            .iter()
            .position(|segment| *segment == Segment::Many)
        else {
            return template;
        };
        template.segments.splice(at..=at, vec![Segment::One; count]);
        for variable in &mut template.variables {
            for edge in [&mut variable.segments.start, &mut variable.segments.end] {
                if *edge > at {
                    *edge = *edge + count - 1;
                }
            }
        }
        template
    }

    /// The text of each variable, if `path` matches. It is still percent-encoded.
    ///
    /// `is_literal` says whether a part of the path, which may have escapes, is the given literal.
    pub fn capture(
        &self,
        path: &str,
        is_literal: impl Fn(&str, &str) -> bool,
    ) -> Option<Vec<String>> {
        let mut path = path.strip_prefix('/')?;
        if let Some(verb) = &self.verb {
            path = path.strip_suffix(verb)?.strip_suffix(':')?;
        }
        let parts: Vec<_> = path.split('/').collect();
        // Where the parts of each segment start.
        let mut starts = vec![0];
        let mut next = 0;
        for segment in &self.segments {
            next += match segment {
                Segment::Many => (parts.len() + 1).checked_sub(self.segments.len())?,
                Segment::One if !parts.get(next)?.is_empty() => 1,
                Segment::Literal(text) if is_literal(parts.get(next)?, text) => 1,
                Segment::One | Segment::Literal(_) => return None,
            };
            starts.push(next);
        }
        if next != parts.len() {
            return None;
        }
        let text_of = |segments: &std::ops::Range<usize>| {
            parts[starts[segments.start]..starts[segments.end]].join("/")
        };
        Some(
            self.variables
                .iter()
                .map(|variable| text_of(&variable.segments))
                .collect(),
        )
    }

    /// Whether some path matches both. A custom verb is taken to tell two rules apart.
    fn overlaps(&self, other: &Self) -> bool {
        // If both have `**`, a path that is long enough keeps what is before it and what is after it apart.
        let length = match (self.is_open(), other.is_open()) {
            (false, _) => self.segments.len(),
            (true, false) => other.segments.len(),
            (true, true) => self.segments.len() + other.segments.len(),
        };
        let of_length = |template: &Self| {
            template.expanded((length + 1).saturating_sub(template.segments.len()))
        };
        let (ours, theirs) = (of_length(self).segments, of_length(other).segments);
        let differ = |pair: (&Segment, &Segment)| match pair {
            (Segment::Literal(ours), Segment::Literal(theirs)) => ours != theirs,
            _ => false,
        };
        self.verb == other.verb
            && ours.len() == theirs.len()
            && !ours.iter().zip(&theirs).any(differ)
    }
}

#[cfg(test)]
mod tests {
    use super::PathTemplate;

    /// Every sequence of up to `most` of the `parts`, as a path.
    fn paths(parts: &[&str], most: usize) -> Vec<String> {
        let mut all = Vec::new();
        let mut last = vec![String::new()];
        for _ in 0..most {
            last = last
                .iter()
                .flat_map(|start| parts.iter().map(move |part| format!("{start}/{part}")))
                .collect();
            all.extend(last.clone());
        }
        all
    }

    #[test]
    fn two_templates_overlap_if_and_only_if_a_path_matches_both() {
        let templates = paths(&["a", "b", "*", "**"], 3);
        let templates: Vec<_> = templates
            .iter()
            .filter_map(|text| PathTemplate::parse(text).ok())
            .collect();
        let requests = paths(&["a", "b"], 5);
        let matches =
            |template: &PathTemplate, path: &str| template.capture(path, str::eq).is_some();
        for first in &templates {
            for second in &templates {
                let has_witness = requests
                    .iter()
                    .any(|path| matches(first, path) && matches(second, path));
                assert_eq!(first.overlaps(second), has_witness, "{first:?} {second:?}");
            }
        }
    }
}
