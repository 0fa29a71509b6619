//! Spells defaults as Rust expressions.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use shark::__dynamic::schema::{Kind, Spelling, Type};
use shark::__dynamic::tree::{Node, Number, Value};
use shark::types::{ByteSize, Bytes, Duration, Timestamp};

use super::names::ident;
use super::scope::Scope;
use crate::model::Field;

impl Scope<'_> {
    /// The value that the schema declares for `field`, unless `Default::default()` gives the same.
    pub fn declared_value(&self, field: &Field) -> Option<TokenStream> {
        if !field.has_declared_value {
            return None;
        }
        let ty = &field.spec.ty;
        let node = field.spec.example()?;
        if !field.spec.required && !field.is_option && self.is_rust_default(ty, node) {
            return None;
        }
        let value = self.value(ty, node);
        Some(if ty.secret {
            quote!(::shark::Secret::new(#value))
        } else {
            value
        })
    }

    /// The type and the body of a method that gives the `Option` in `field`, or else `default`.
    pub fn accessor(
        &self,
        field: &Field,
        name: &Ident,
        default: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let ty = &field.spec.ty;
        let is_copy =
            !ty.secret && !matches!(ty.kind, Kind::String | Kind::Bytes | Kind::Parsed(_));
        if matches!(ty.kind, Kind::String)
            && !ty.secret
            && ty.spelling == Spelling::Plain
            && let Some(text) = field.spec.example().and_then(Node::as_str)
        {
            (quote!(&str), quote!(self.#name.as_deref().unwrap_or(#text)))
        } else if is_copy {
            (
                self.present_type(field),
                quote!(self.#name.unwrap_or(#default)),
            )
        } else {
            (
                self.present_type(field),
                quote!(self.#name.clone().unwrap_or_else(|| #default)),
            )
        }
    }

    fn is_rust_default(&self, ty: &Type, node: &Node<'_>) -> bool {
        if let Kind::Enum(id) = ty.kind {
            return self.variant_index(id, node) == 0;
        }
        match &node.value {
            Value::Bool(value) => !value,
            Value::Number(number) => number.to_f64().to_bits() == 0,
            Value::Text(text) => text.is_empty(),
            _ => node.items().is_empty() && node.entries().is_empty(),
        }
    }

    fn variant_index(&self, id: usize, node: &Node<'_>) -> usize {
        self.model.enums[id]
            .values
            .iter()
            .position(|(_, value)| node.as_str() == Some(&value.name))
            .unwrap_or(0)
    }

    /// `node` has been checked against `ty`.
    fn value(&self, ty: &Type, node: &Node<'_>) -> TokenStream {
        let text = node.as_str().unwrap_or_default();
        match (&ty.kind, &node.value) {
            _ if ty.spelling == Spelling::Size => {
                let bytes = number(text.parse::<ByteSize>().unwrap_or_default().as_u64().into());
                quote!(::shark::types::ByteSize::new(#bytes))
            }
            _ if ty.spelling == Spelling::Path => quote!(#text.into()),
            (_, Value::Bool(value)) => quote!(#value),
            (Kind::F32, Value::Number(value)) => float(value.to_f64() as f32, &quote!(f32)),
            (_, Value::Number(value)) => number(*value),
            (Kind::Enum(id), _) => {
                let home = &self.layout.enums[*id];
                let path = self.path(home);
                let variant = ident(&home.variants[self.variant_index(*id, node)]);
                quote!(#path::#variant)
            }
            (Kind::Bytes, _) => {
                let bytes = Literal::byte_string(&text.parse::<Bytes>().unwrap_or_default());
                quote!(#bytes.into())
            }
            (Kind::Duration, _) => {
                let duration = text.parse::<Duration>().unwrap_or_default();
                let seconds = number(duration.seconds().into());
                let nanos = number(duration.nanos().into());
                quote!(::shark::types::Duration::new(#seconds, #nanos))
            }
            (Kind::Timestamp, _) => {
                let at = text.parse::<Timestamp>().unwrap_or_default();
                let (seconds, nanos) = (number(at.seconds().into()), number(at.nanos().into()));
                quote!(::shark::types::Timestamp::new(#seconds, #nanos))
            }
            (Kind::Table(_), _) => {
                let default = self.prelude("Default");
                quote!(#default::default())
            }
            (Kind::Parsed(_), _) => quote!(#text.parse().unwrap_or_default()),
            (Kind::List(item), _) => {
                let items = node.items().iter().map(|node| self.value(item, node));
                quote!([#(#items),*].into())
            }
            (Kind::Map(key, value), _) => {
                let keys = node
                    .entries()
                    .iter()
                    .map(|entry| self.value(key, &shark::Schema::key_node(key, entry)));
                let values = node
                    .entries()
                    .iter()
                    .map(|entry| self.value(value, &entry.node));
                quote!([#((#keys, #values)),*].into())
            }
            (
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Tuple(_)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque,
                _,
            ) => quote!(#text.to_owned()),
        }
    }
}

pub fn number(number: Number) -> TokenStream {
    match number {
        Number::Int(value) => Literal::i128_unsuffixed(value).to_token_stream(),
        Number::Huge(value) => Literal::u128_unsuffixed(value).to_token_stream(),
        Number::F32(value) => float(Number::widen(value), &quote!(f64)),
        Number::F64(value) => float(value, &quote!(f64)),
    }
}

fn float(value: impl Into<f64> + Copy + std::fmt::Debug, ty: &TokenStream) -> TokenStream {
    match value.into() {
        f64::INFINITY => quote!(#ty::INFINITY),
        f64::NEG_INFINITY => quote!(#ty::NEG_INFINITY),
        wide if wide.is_nan() => quote!(#ty::NAN),
        // `Debug` is exact, and keeps 1e-8 short.
        _ => format!("{value:?}").parse().unwrap_or_default(),
    }
}
