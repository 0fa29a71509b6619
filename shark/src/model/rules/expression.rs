use std::borrow::Cow;

use super::Name;

/// A rule in CEL. Without the `cel` feature it is only text, which the generator passes on.
#[derive(Clone)]
pub struct Expression {
    pub source: Name,
    /// What is said when it gives `false`. It may be empty.
    pub message: Name,
    /// CEL for the values of other names than `this`.
    pub constants: Cow<'static, [(Name, Name)]>,
    /// It is protovalidate's: a free number is a double, an unset wrapper is null, and a pattern is
    /// RE2's.
    pub is_protobuf: bool,
    #[cfg(feature = "cel")]
    pub(crate) program:
        std::sync::OnceLock<Result<std::sync::Arc<crate::model::cel::Program>, String>>,
}

impl Expression {
    pub const fn new(source: Name, message: Name, constants: Cow<'static, [(Name, Name)]>) -> Self {
        Self {
            source,
            message,
            constants,
            is_protobuf: false,
            #[cfg(feature = "cel")]
            program: std::sync::OnceLock::new(),
        }
    }

    pub const fn of_protobuf(mut self, is_protobuf: bool) -> Self {
        self.is_protobuf = is_protobuf;
        self
    }

    /// The source on one line.
    pub fn to_line(&self) -> String {
        self.source.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

#[cfg(feature = "cel")]
#[doc(hidden)]
#[macro_export]
macro_rules! __check_cel {
    ($expression:expr, $value:expr) => {{
        static EXPRESSION: $crate::__private::Expression = $expression;
        $crate::__private::check_value(&EXPRESSION, $value)
    }};
}

#[cfg(not(feature = "cel"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __check_cel {
    ($expression:expr, $value:expr) => {
        ::core::compile_error!("a CEL rule needs shark's `cel` feature")
    };
}
