//! A service's trait, server, client and error codes.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::descriptor;
use super::docs::docs;
use super::layout::ServiceHome;
use super::names::{camel_case, claim, distinct, ident, snake_case};
use super::scope::Scope;
use crate::model::{Method, Service, Store};

/// One method, as Rust spells it.
struct Signature<'a> {
    method: &'a Method,
    docs: TokenStream,
    name: Ident,
    input: TokenStream,
    output: TokenStream,
}

pub fn items(service: &Service, home: &ServiceHome, scope: &Scope<'_>) -> Vec<TokenStream> {
    let payload = |ty, is_stream: bool| {
        let message = scope.value_type(ty);
        if is_stream {
            quote!(::shark::service::Streaming<#message>)
        } else {
            message
        }
    };
    let mut taken = HashSet::from(["new", "descriptor", "clone"].map(str::to_owned));
    let names = method_names(service, &mut taken);
    let signatures = service
        .methods
        .iter()
        .zip(&names)
        .map(|(method, name)| Signature {
            method,
            docs: docs(&method.doc),
            name: ident(name),
            input: payload(&method.input, method.descriptor.is_client_streaming()),
            output: payload(&method.output, method.descriptor.is_server_streaming()),
        });
    let signatures: Vec<_> = signatures.collect();
    let mut items = vec![service_trait(service, home, &signatures)];
    items.extend(server(home, &signatures));
    let stores: Vec<_> = signatures
        .iter()
        .flat_map(|signature| stores(signature, &mut taken))
        .collect();
    items.extend(client(service, home, &signatures, &stores));
    items.extend(error_codes(service, home));
    items
}

/// A method with a well-known type chooses last, so that it renames no other.
fn method_names(service: &Service, taken: &mut HashSet<String>) -> Vec<String> {
    let mut names = vec![String::new(); service.methods.len()];
    for is_last in [false, true] {
        let methods = || {
            service
                .methods
                .iter()
                .enumerate()
                .filter(|(_, method)| method.has_well_known_type() == is_last)
        };
        let declared: Vec<_> = methods()
            .map(|(_, method)| method.descriptor.name())
            .collect();
        for ((index, _), name) in methods().zip(distinct(&declared, snake_case, taken)) {
            names[index] = name;
        }
    }
    names
}

fn service_trait(
    service: &Service,
    home: &ServiceHome,
    signatures: &[Signature<'_>],
) -> TokenStream {
    let methods = signatures.iter().map(|signature| {
        let Signature {
            method,
            docs,
            name,
            input,
            output,
        } = signature;
        let message = format!("{} is not implemented", method.descriptor.name());
        let body = if method.has_well_known_type() {
            quote!({
                let _ = request;
                async {
                    Err(::shark::service::Status::new(
                        ::shark::service::Code::Unimplemented, #message
                    ))
                }
            })
        } else {
            quote!(;)
        };
        quote! {
            #docs
            fn #name(&self, request: ::shark::service::Request<#input>)
                -> impl ::std::future::Future<
                    Output = ::shark::service::Result<::shark::service::Response<#output>>
                > + ::std::marker::Send
                #body
        }
    });
    let docs = docs(&service.doc);
    let name = ident(&home.name);
    quote!(
        #docs pub trait #name: ::std::marker::Send + ::std::marker::Sync + 'static { #(#methods)* }
    )
}

fn server(home: &ServiceHome, signatures: &[Signature<'_>]) -> [TokenStream; 2] {
    let doc = format!(
        " Serves an implementation of [`{}`], on any transport.",
        home.name
    );
    let name = ident(&home.name);
    let server = ident(&home.server);
    let client = ident(&home.client);
    let parameter = ident(if home.name == "T" { "S" } else { "T" });
    let methods = signatures.iter().map(|signature| &signature.name);
    [
        quote!(
            #[doc = #doc] #[derive(Debug, Clone)] pub struct #server<#parameter>(pub #parameter);
        ),
        quote! {
            impl<#parameter: #name> ::shark::service::Serve for #server<#parameter> {
                fn descriptor() -> &'static ::shark::service::Descriptor {
                    #client::descriptor()
                }
                fn into_service(self) -> ::shark::service::Service {
                    ::shark::service::Handlers::new(#client::descriptor(), self.0)
                        #(.method(|this, request| async move {
                            #name::#methods(&*this, request).await
                        }))*
                        .finish()
                }
            }
        },
    ]
}

fn client(
    service: &Service,
    home: &ServiceHome,
    signatures: &[Signature<'_>],
    stores: &[TokenStream],
) -> [TokenStream; 2] {
    let doc = format!(" Calls [`{}`], on any transport.", home.name);
    let client = ident(&home.client);
    let files = ident(super::reflection::FILES);
    let described = signatures.iter().map(
        |Signature {
             method,
             input,
             output,
             ..
         }| {
            let name = method.descriptor.name();
            let options = descriptor::of_method(method);
            quote!(.with_method(::shark::service::Method::new::<#input, #output>(#name) #options))
        },
    );
    let calls = signatures.iter().map(|signature| {
        let Signature {
            method,
            docs,
            name,
            input,
            output,
        } = signature;
        let method = method.descriptor.name();
        quote! {
            #docs
            pub async fn #name(
                &self,
                request: impl ::std::convert::Into<::shark::service::Request<#input>>
            ) -> ::shark::service::Result<::shark::service::Response<#output>> {
                self.0.call(Self::descriptor(), #method, request.into()).await
            }
        }
    });
    let name = service.descriptor.full_name();
    let options = descriptor::of_service(service);
    [
        quote!(
            #[doc = #doc] #[derive(Debug, Clone)] pub struct #client(::shark::service::Channel);
        ),
        quote! {
            impl #client {
                /// Calls through a gRPC or NATS client, or a server in this process.
                pub fn new(channel: impl ::std::convert::Into<::shark::service::Channel>) -> Self {
                    Self(channel.into())
                }
                /// The service's methods and options.
                pub fn descriptor() -> &'static ::shark::service::Descriptor {
                    static DESCRIPTOR: ::std::sync::OnceLock<::shark::service::Descriptor> =
                        ::std::sync::OnceLock::new();
                    DESCRIPTOR.get_or_init(|| ::shark::service::Descriptor::new(#name)
                        .with_files(#files) #options #(#described)*)
                }
                #(#calls)*
                #(#stores)*
            }
        },
    ]
}

/// The client's ways to the stores of one method.
fn stores(
    Signature {
        method,
        name,
        input,
        output,
        ..
    }: &Signature<'_>,
    taken: &mut HashSet<String>,
) -> Vec<TokenStream> {
    let accessor = |store: &Store| {
        let kind = if store.is_object {
            "object_store"
        } else {
            "kv_store"
        };
        let own = ident(&claim(
            format!("{}_{kind}", name.to_string().trim_start_matches("r#")),
            taken,
        ));
        let kind = ident(kind);
        let method = method.descriptor.name();
        let doc = format!(
            " The responses of `{method}` in the NATS bucket `{}`.",
            store.bucket
        );
        quote! {
            #[doc = #doc]
            pub fn #own(&self) -> ::shark::service::Stored<#input, #output> {
                self.0.#kind(Self::descriptor(), #method)
            }
        }
    };
    method.stores.iter().map(accessor).collect()
}

fn error_codes(service: &Service, home: &ServiceHome) -> Vec<TokenStream> {
    let Some(name) = home.errors.as_deref().map(ident) else {
        return Vec::new();
    };
    let doc = format!(
        " The error codes of [`{}`] beyond the standard ones.",
        home.name
    );
    let codes = &service.nats.error_codes;
    let variants = distinct(
        &codes.iter().map(String::as_str).collect::<Vec<_>>(),
        camel_case,
        &mut HashSet::new(),
    );
    let variants: Vec<_> = variants.iter().map(|variant| ident(variant)).collect();
    vec![
        quote!(
            #[doc = #doc]
            #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
            pub enum #name { #(#variants),* }
        ),
        quote! {
            impl ::shark::service::ErrorCode for #name {
                fn name(&self) -> &'static str {
                    match self { #(Self::#variants => #codes,)* }
                }
                fn from_name(name: &str) -> ::std::option::Option<Self> {
                    match name { #(#codes => Some(Self::#variants),)* _ => None }
                }
            }
        },
    ]
}
