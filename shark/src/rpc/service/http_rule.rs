/// One way to reach a method over REST, as `google.api.http` gives it.
#[must_use]
#[derive(Clone, Debug)]
pub struct HttpRule {
    pub(crate) verb: &'static str,
    pub(crate) path: &'static str,
    pub(crate) body: Option<&'static str>,
    pub(crate) response_body: Option<&'static str>,
}

impl HttpRule {
    /// A request such as `GET /v1/users/{id}`. The fields that the path does not have are query parameters.
    pub fn new(verb: &'static str, path: &'static str) -> Self {
        Self {
            verb,
            path,
            body: None,
            response_body: None,
        }
    }

    /// The field that the body is, or `*` for the whole request.
    pub fn body(self, field: &'static str) -> Self {
        Self {
            body: Some(field),
            ..self
        }
    }

    /// The field of the response that is sent in its place.
    pub fn response_body(self, field: &'static str) -> Self {
        Self {
            response_body: Some(field),
            ..self
        }
    }
}
