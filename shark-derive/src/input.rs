//! The item being derived, with serde's attributes read by serde's own parser.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use serde_derive_internals::ast::{self, Style};
use serde_derive_internals::{Ctxt, Derive, attr as serde};
use syn::{DeriveInput, ExprPath, Ident, Result};

use crate::attr::{FieldAttrs, TypeAttrs, doc};

pub struct Input<'a> {
    pub item: &'a DeriveInput,
    pub serde: serde::Container,
    pub attrs: TypeAttrs,
    pub doc: String,
    pub data: Data<'a>,
}

pub enum Data<'a> {
    Struct(Body<'a>),
    Enum(Vec<Variant<'a>>),
}

pub struct Body<'a> {
    pub style: Style,
    pub fields: Vec<Field<'a>>,
}

pub struct Variant<'a> {
    pub ident: Ident,
    pub original: &'a syn::Variant,
    pub serde: serde::Variant,
    /// Those of a newtype variant count as its field's, and are there.
    pub attrs: FieldAttrs,
    pub doc: String,
    pub body: Body<'a>,
}

pub struct Field<'a> {
    pub member: syn::Member,
    pub ty: &'a syn::Type,
    pub original: &'a syn::Field,
    pub serde: serde::Field,
    pub attrs: FieldAttrs,
    pub doc: String,
    /// The function that serde reads the field with, unless it is one of Shark's adapters.
    pub read_with: Option<ExprPath>,
    /// Only serde knows the field's form.
    pub opaque: bool,
}

impl<'a> Input<'a> {
    pub fn parse(item: &'a DeriveInput) -> Result<Self> {
        let cx = Ctxt::new();
        let private = Ident::new("__private", Span::call_site());
        let input =
            ast::Container::from_ast(&cx, item, Derive::Deserialize, &private).map(|container| {
                let converted = is_converted(&container.attrs);
                let data = match container.data {
                    ast::Data::Struct(style, fields) => {
                        Data::Struct(Body::parse(&cx, style, fields, None, converted))
                    }
                    ast::Data::Enum(variants) => Data::Enum(
                        variants
                            .into_iter()
                            .map(|variant| Variant::parse(&cx, variant, converted))
                            .collect(),
                    ),
                };
                Self {
                    item,
                    serde: container.attrs,
                    attrs: TypeAttrs::parse(&cx, &item.attrs),
                    doc: doc(&item.attrs),
                    data,
                }
            });
        cx.check()?;
        input.ok_or_else(|| syn::Error::new_spanned(item, "expected a struct or an enum"))
    }

    /// The name that `Any` knows the type by.
    pub fn name(&self) -> String {
        match &self.attrs.name {
            Some(name) => name.value(),
            None => self.serde.name().deserialize_name().value.clone(),
        }
    }

    /// Whether serde reads some other type and converts it, so that the fields say nothing of the
    /// form.
    pub fn is_converted(&self) -> bool {
        is_converted(&self.serde)
    }

    /// Whether the generator wrote the type. Its fields all describe themselves, and a struct is
    /// only ever a table.
    pub fn is_generated(&self) -> bool {
        self.attrs.generated.is_some()
    }

    /// The value of `field` when its key is absent, if serde has one for it.
    pub fn default_of(&self, field: &Field<'_>) -> Option<TokenStream> {
        let ty = field.ty;
        let member = &field.member;
        Some(match (field.serde.default(), self.serde.default()) {
            (serde::Default::Default, _) => quote!(<#ty as ::core::default::Default>::default()),
            (serde::Default::Path(make), _) => quote!(#make()),
            (serde::Default::None, serde::Default::Default) => {
                quote!(<Self as ::core::default::Default>::default().#member)
            }
            (serde::Default::None, serde::Default::Path(make)) => {
                quote!(::core::convert::identity::<Self>(#make()).#member)
            }
            (serde::Default::None, serde::Default::None) => return None,
        })
    }

    /// The generics, with `bound` on the type of each field that has a type parameter in it.
    pub fn generics_with(&self, bound: impl Fn(&Field<'_>) -> TokenStream) -> syn::Generics {
        let mut generics = self.item.generics.clone();
        let params: Vec<_> = self
            .item
            .generics
            .type_params()
            .map(|param| param.ident.to_string())
            .collect();
        for field in self.fields().filter(|field| field.is_read()) {
            let ty = field.ty;
            let text = quote!(#ty).to_string();
            let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            // A bound on a field that holds the type itself would be circular.
            if words
                .clone()
                .any(|word| params.iter().any(|param| param == word))
                && words.all(|word| self.item.ident != word)
            {
                let bound = bound(field);
                generics
                    .make_where_clause()
                    .predicates
                    .push(syn::parse_quote!(#ty: #bound));
            }
        }
        generics
    }

    pub fn variants(&self) -> &[Variant<'a>] {
        match &self.data {
            Data::Struct(_) => &[],
            Data::Enum(variants) => variants,
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        let own = if let Data::Struct(body) = &self.data {
            body.fields.as_slice()
        } else {
            &[]
        };
        own.iter().chain(
            self.variants()
                .iter()
                .flat_map(|variant| &variant.body.fields),
        )
    }

    /// Whether this is an enum that is spelled as one of several names.
    pub fn is_names(&self) -> bool {
        let is_name = |variant: &Variant<'_>| {
            matches!(variant.body.style, Style::Unit) && !variant.serde.untagged()
        };
        matches!(
            (&self.data, self.serde.tag()),
            (Data::Enum(_), serde::TagType::External)
        ) && !self.is_converted()
            && self.variants().iter().all(is_name)
    }
}

fn is_converted(container: &serde::Container) -> bool {
    container
        .type_from()
        .or(container.type_try_from())
        .is_some()
}

impl<'a> Variant<'a> {
    fn parse(cx: &Ctxt, variant: ast::Variant<'a>, converted: bool) -> Self {
        let ast::Variant {
            ident,
            attrs: serde,
            style,
            fields,
            original,
        } = variant;
        let is_newtype = matches!(style, Style::Newtype);
        let attrs = if is_newtype {
            FieldAttrs::default()
        } else {
            FieldAttrs::parse(cx, &original.attrs)
        };
        let opaque = converted || serde.skip_deserializing() || serde.deserialize_with().is_some();
        let mut body = Body::parse(cx, style, fields, is_newtype.then_some(original), opaque);
        if let (Some(with), [only], true) = (
            serde.deserialize_with(),
            body.fields.as_mut_slice(),
            is_newtype,
        ) {
            only.read_with = Some(with.clone());
        }
        Self {
            ident,
            original,
            serde,
            attrs,
            doc: doc(&original.attrs),
            body,
        }
    }

    /// The field of a newtype variant.
    pub fn only_field(&self) -> Option<&Field<'a>> {
        if matches!(self.body.style, Style::Newtype) {
            self.body.fields.first()
        } else {
            None
        }
    }

    pub fn name(&self) -> &str {
        &self.serde.name().deserialize_name().value
    }
}

impl<'a> Body<'a> {
    fn parse(
        cx: &Ctxt,
        style: Style,
        fields: Vec<ast::Field<'a>>,
        variant: Option<&syn::Variant>,
        opaque: bool,
    ) -> Self {
        let field = |ast::Field {
                         member,
                         attrs: serde,
                         ty,
                         original,
                     }: ast::Field<'a>| {
            let attrs = FieldAttrs::parse(
                cx,
                variant
                    .iter()
                    .flat_map(|variant| &variant.attrs)
                    .chain(&original.attrs),
            );
            let read_with = serde
                .deserialize_with()
                .filter(|with| !is_adapter(with))
                .cloned();
            let opaque = opaque || attrs.opaque.is_some() || read_with.is_some();
            Field {
                member,
                ty,
                original,
                serde,
                attrs,
                doc: doc(&original.attrs),
                read_with,
                opaque,
            }
        };
        Self {
            style,
            fields: fields.into_iter().map(field).collect(),
        }
    }

    pub fn has_flatten(&self) -> bool {
        self.fields
            .iter()
            .any(|field| field.serde.flatten() && !field.serde.skip_deserializing())
    }

    /// The fields that serde reads.
    pub fn read_fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(|field| field.is_read())
    }
}

/// Shark's adapters read the same form as the field's own type. One that is imported is recognised
/// when the schema is built.
pub fn is_adapter(with: &ExprPath) -> bool {
    let names: Vec<_> = with
        .path
        .segments
        .iter()
        .map(|segment| segment.ident.to_string())
        .collect();
    matches!(names.as_slice(), [shark, module, _, _] if shark == "shark" && module == "with")
}

impl Field<'_> {
    pub fn key(&self) -> &str {
        &self.serde.name().deserialize_name().value
    }

    pub fn is_read(&self) -> bool {
        let is_marker = match self.ty {
            syn::Type::Path(ty) => ty
                .path
                .segments
                .last()
                .is_some_and(|last| last.ident == "PhantomData"),
            _ => false,
        };
        !self.serde.skip_deserializing() && !is_marker
    }
}
