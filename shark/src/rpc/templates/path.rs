use std::ops::Range;

/// The path of a `google.api.http` rule, such as `/v1/{name=shelves/*}/books:list`.
#[derive(Clone, Debug)]
pub struct PathTemplate {
    pub segments: Vec<Segment>,
    pub variables: Vec<Variable>,
    pub verb: Option<String>,
}

/// In the order that routes are tried in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Segment {
    Literal(String),
    /// `*`
    One,
    /// `**`
    Many,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Such as `book.name`.
    pub field: String,
    pub segments: Range<usize>,
}

impl PathTemplate {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let path = text.strip_prefix('/').ok_or("it does not start with /")?;
        let (mut rest, verb) = match path.rsplit_once(':') {
            Some((path, verb)) if !verb.is_empty() && !verb.contains(['/', '}']) => {
                (path, Some(verb.to_owned()))
            }
            _ => (path, None),
        };
        let mut template = Self {
            segments: Vec::new(),
            variables: Vec::new(),
            verb,
        };
        loop {
            let end = match rest.strip_prefix('{') {
                Some(inner) => {
                    let (variable, _) = inner.split_once('}').ok_or("a { is not closed")?;
                    template.push_variable(variable)?;
                    variable.len() + 2
                }
                None => {
                    let end = rest.find('/').unwrap_or(rest.len());
                    template.push(&rest[..end])?;
                    end
                }
            };
            match rest[end..].strip_prefix('/') {
                Some(next) => rest = next,
                None if end == rest.len() => return Ok(template),
                None => return Err("a variable is only a part of a segment"),
            }
        }
    }

    fn push_variable(&mut self, variable: &str) -> Result<(), &'static str> {
        let ((field, pattern), start) = (
            variable.split_once('=').unwrap_or((variable, "*")),
            self.segments.len(),
        );
        if self.variables.iter().any(|other| other.field == field) {
            return Err("it has a field twice");
        }
        for segment in pattern.split('/') {
            self.push(segment)?;
        }
        self.variables.push(Variable {
            field: field.to_owned(),
            segments: start..self.segments.len(),
        });
        Ok(())
    }

    fn push(&mut self, segment: &str) -> Result<(), &'static str> {
        self.segments.push(match segment {
            "*" => Segment::One,
            "**" if self.segments.contains(&Segment::Many) => return Err("it has ** twice"),
            "**" => Segment::Many,
            _ if segment.contains(['{', '}', '*', '?', '#']) => {
                return Err("a segment has one of { } * ? #");
            }
            _ => Segment::Literal(segment.to_owned()),
        });
        Ok(())
    }
}
