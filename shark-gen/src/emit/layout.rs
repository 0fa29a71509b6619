//! Decides the module and the name of every type.

use std::collections::{BTreeMap, HashMap, HashSet};

use prost_reflect::{FileDescriptor, MessageDescriptor};
use shark::__dynamic::schema::Kind;
use shark::__dynamic::text::quoted;
use shark::Problem;

use super::names::{camel_case, claim, distinct, snake_case, variants};
use super::settings::Settings;
use crate::error::{Error, schema_problem};
use crate::model::{Field, Member, Message, Method, Model, Oneof, Service};
use crate::parse::{Options, Place, Protos};

/// No message or enum can have this name, whose words are not in camel case.
pub const ANY_TYPES: &str = "ANY_TYPES";

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Module {
    /// The path of the external module that `path` starts from. Without one it starts from our
    /// root.
    pub external: Option<String>,
    pub path: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Home {
    pub module: Module,
    pub name: String,
    pub is_generated: bool,
    /// For an enum, the name of each value.
    pub variants: Vec<String>,
}

/// The names of a service's trait and of the types that come with it.
pub struct ServiceHome {
    pub module: Module,
    pub is_generated: bool,
    pub name: String,
    pub server: String,
    pub client: String,
    pub errors: Option<String>,
}

#[derive(Default)]
pub struct Layout {
    pub messages: Vec<Home>,
    pub enums: Vec<Home>,
    pub services: Vec<ServiceHome>,
    pub any_types: Option<Home>,
    oneofs: HashMap<String, Home>,
    /// The names of the types in each module.
    taken: HashMap<Module, HashSet<String>>,
}

/// A message or enum that is waiting for its name.
struct Unnamed<'m> {
    kind: Kind,
    name: &'m str,
    is_generated: bool,
}

impl Layout {
    pub fn plan(model: &Model, protos: &Protos, settings: &Settings) -> Result<Self, Error> {
        let messages = vec![Home::default(); model.messages.len()];
        let enums = vec![Home::default(); model.enums.len()];
        let mut layout = Self {
            messages,
            enums,
            ..Self::default()
        };
        let mut problems = check_externs(protos, settings);
        let mut children: HashMap<String, Vec<Unnamed<'_>>> = HashMap::new();
        // Modules are named outermost first, since a nested type's module depends on its parent's
        // name.
        let mut pending: BTreeMap<Module, Vec<Unnamed<'_>>> = BTreeMap::new();
        let mut files = HashMap::new();
        let mut add = |kind, name, file: FileDescriptor, parent: Option<MessageDescriptor>| {
            let (module, is_generated) = files.entry(file.name().to_owned()).or_insert_with(|| {
                file_module(&file, settings).unwrap_or_else(|problem| {
                    problems.push(protos.locate(&Place::new(file.clone(), &[8, 52001]), problem));
                    Default::default()
                })
            });
            let siblings = match parent {
                Some(parent) => children.entry(parent.full_name().to_owned()).or_default(),
                None => pending.entry(module.clone()).or_default(),
            };
            siblings.push(Unnamed {
                kind,
                name,
                is_generated: *is_generated,
            });
        };
        for (id, message) in model
            .messages
            .iter()
            .map(|message| &message.descriptor)
            .enumerate()
        {
            add(
                Kind::Table(id),
                message.name(),
                message.parent_file(),
                message.parent_message(),
            );
        }
        for (id, enumeration) in model
            .enums
            .iter()
            .map(|enumeration| &enumeration.descriptor)
            .enumerate()
        {
            add(
                Kind::Enum(id),
                enumeration.name(),
                enumeration.parent_file(),
                enumeration.parent_message(),
            );
        }

        while let Some((module, types)) = pending.pop_first() {
            for id in layout.name_types(model, &module, &types) {
                let nested = children
                    .remove(model.messages[id].descriptor.full_name())
                    .unwrap_or_default();
                pending
                    .entry(layout.messages[id].inner_module())
                    .or_default()
                    .extend(nested);
            }
        }
        layout.name_oneofs(model);
        layout.any_types = Self::place_any_types(model, &layout.messages, settings);
        for service in &model.services {
            let file = service.descriptor.parent_file();
            match file_module(&file, settings) {
                Ok((module, is_generated)) => layout.name_service(service, module, is_generated),
                Err(problem) => {
                    problems.push(protos.locate(&Place::new(file, &[8, 52001]), problem))
                }
            }
        }
        problems.extend(layout.check_references(model, protos));
        if settings.has_wire() {
            problems.extend(check_groups(model, protos));
        }
        if problems.is_empty() {
            Ok(layout)
        } else {
            Err(Error::from_problems(problems))
        }
    }

    /// Returns the messages among `types`.
    fn name_types(&mut self, model: &Model, module: &Module, types: &[Unnamed<'_>]) -> Vec<usize> {
        let names: Vec<_> = types.iter().map(|unnamed| unnamed.name).collect();
        let names = distinct(
            &names,
            camel_case,
            self.taken.entry(module.clone()).or_default(),
        );
        let mut messages = Vec::new();
        for (unnamed, name) in types.iter().zip(names) {
            let home = Home {
                module: module.clone(),
                name,
                is_generated: unnamed.is_generated,
                variants: Vec::new(),
            };
            if let Kind::Enum(id) = unnamed.kind {
                self.enums[id] = Home {
                    variants: variants(&model.enums[id]),
                    ..home
                };
            } else if let Kind::Table(id) = unnamed.kind {
                if model.messages[id].descriptor.full_name() == "google.protobuf.Empty" {
                    let module = Module {
                        external: Some("::shark::types".to_owned()),
                        path: Vec::new(),
                    };
                    self.messages[id] = Home {
                        module,
                        is_generated: false,
                        ..home
                    };
                } else {
                    self.messages[id] = home;
                    messages.push(id);
                }
            }
        }
        messages
    }

    fn name_oneofs(&mut self, model: &Model) {
        for (message, home) in model.messages.iter().zip(&self.messages) {
            for member in &message.members {
                let Member::Oneof(oneof) = member else {
                    continue;
                };
                let module = home.inner_module();
                let taken = self.taken.entry(module.clone()).or_default();
                let name = camel_case(oneof.descriptor.name());
                let name = claim(
                    if taken.contains(&name) {
                        camel_case(&format!("{name}Oneof"))
                    } else {
                        name
                    },
                    taken,
                );
                let members: Vec<_> = oneof
                    .fields
                    .iter()
                    .map(|field| field.descriptor.name())
                    .collect();
                let variants = distinct(&members, camel_case, &mut HashSet::new());
                let home = Home {
                    module,
                    name,
                    variants,
                    is_generated: home.is_generated,
                };
                self.oneofs
                    .insert(oneof.descriptor.full_name().to_owned(), home);
            }
        }
    }

    /// The list of the types that an `Any` may hold is beside the first message that has one.
    fn place_any_types(model: &Model, homes: &[Home], settings: &Settings) -> Option<Home> {
        if !settings.has_wire() {
            return None;
        }
        let mut messages = model.messages.iter().zip(homes);
        let (_, home) =
            messages.find(|(message, home)| home.is_generated && message.holds_any())?;
        Some(Home {
            name: ANY_TYPES.to_owned(),
            ..home.clone()
        })
    }

    /// Messages and enums have had first pick, so turning services on renames none of them.
    fn name_service(&mut self, service: &Service, module: Module, is_generated: bool) {
        let taken = self.taken.entry(module.clone()).or_default();
        let mut claim_name = |suffix: &str| {
            claim(
                camel_case(&format!("{}_{suffix}", service.descriptor.name())),
                taken,
            )
        };
        let name = claim_name("");
        let server = claim_name("server");
        let client = claim_name("client");
        let errors = if service.nats.error_codes.is_empty() {
            None
        } else {
            Some(claim_name("error"))
        };
        self.services.push(ServiceHome {
            module,
            is_generated,
            name,
            server,
            client,
            errors,
        });
    }

    /// Generated code cannot use a type from a `no_generate` file unless it is somewhere else.
    fn check_references(&self, model: &Model, protos: &Protos) -> Vec<Problem> {
        let check = |kind: &Kind, user: String, place: Place| {
            let (home, name) = match *kind {
                Kind::Table(id) => (
                    &self.messages[id],
                    model.messages[id].descriptor.full_name(),
                ),
                Kind::Enum(id) => (&self.enums[id], model.enums[id].descriptor.full_name()),
                Kind::Bool
                | Kind::Int(_)
                | Kind::F32
                | Kind::F64
                | Kind::String
                | Kind::Parsed(_)
                | Kind::Bytes
                | Kind::Duration
                | Kind::Timestamp
                | Kind::List(_)
                | Kind::Tuple(_)
                | Kind::Map(..)
                | Kind::Either(_)
                | Kind::Free
                | Kind::Any
                | Kind::Opaque => return None,
            };
            if home.is_generated || home.module.external.is_some() {
                return None;
            }
            let problem = schema_problem(format!("{user}: the file of '{name}' has no_generate"));
            Some(protos.locate(
                &place,
                problem.with_fix("say where its Rust types are, with extern_package"),
            ))
        };
        let messages = model
            .messages
            .iter()
            .zip(&self.messages)
            .filter(|(_, home)| home.is_generated);
        let fields = messages
            .flat_map(|(message, _)| message.fields())
            .filter_map(
                |Field {
                     descriptor, spec, ..
                 }| {
                    let place = Place::new(descriptor.parent_file(), descriptor.path());
                    check(
                        &spec.ty.element().unwrap_or(&spec.ty).kind,
                        format!("field '{}'", spec.key),
                        place,
                    )
                },
            );
        let services = model
            .services
            .iter()
            .zip(&self.services)
            .filter(|(_, home)| home.is_generated);
        let methods = services
            .flat_map(|(service, _)| &service.methods)
            .filter_map(
                |Method {
                     descriptor,
                     input,
                     output,
                     ..
                 }| {
                    let user = format!("method '{}'", descriptor.name());
                    let place = Place::new(descriptor.parent_file(), descriptor.path());
                    [input, output]
                        .into_iter()
                        .find_map(|ty| check(&ty.kind, user.clone(), place.clone()))
                },
            );
        fields.chain(methods).collect()
    }

    pub fn oneof(&self, oneof: &Oneof) -> &Home {
        &self.oneofs[oneof.descriptor.full_name()]
    }

    pub fn has_type(&self, module: &Module, name: &str) -> bool {
        self.taken
            .get(module)
            .is_some_and(|taken| taken.contains(name))
    }
}

impl Home {
    fn inner_module(&self) -> Module {
        let mut module = self.module.clone();
        module.push(&self.name);
        module
    }
}

impl Module {
    fn push(&mut self, name: &str) {
        let mut name = snake_case(name);
        // At the top these would shadow the tools that the attributes there name.
        if self.path.is_empty()
            && self.external.is_none()
            && matches!(name.as_str(), "clippy" | "rustfmt")
        {
            name.push('_');
        }
        self.path.push(name);
    }
}

/// The module of a file's types, and whether they are generated.
fn file_module(file: &FileDescriptor, settings: &Settings) -> Result<(Module, bool), Problem> {
    let package = file.package_name();
    let options = Options::new(file.options()).extension("shark.idl.shark_file");
    let namespace = options.text("runtime_namespace");
    // In this order the most specific package is the last that matches.
    let external = settings
        .externs
        .iter()
        .rev()
        .find_map(|(name, path)| Some((path, below(package, name)?)));
    let (mut module, names) = match (external, &namespace) {
        (Some((path, rest)), _) => (
            Module {
                external: Some(path.clone()),
                path: Vec::new(),
            },
            rest,
        ),
        (None, namespace) => (Module::default(), namespace.as_deref().unwrap_or(package)),
    };
    if !names
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | ':' | '.'))
    {
        let problem = schema_problem(format!(
            "runtime_namespace {} is not a module path",
            quoted(names)
        ));
        return Err(problem.with_fix("write it like \"my::app\""));
    }
    for name in names.split([':', '.']) {
        if !name.is_empty() {
            module.push(name);
        }
    }
    let is_generated = module.external.is_none() && !options.flag("no_generate");
    Ok((module, is_generated))
}

/// The rest of `package`, if it is `outer` or a package below it.
fn below<'p>(package: &'p str, outer: &str) -> Option<&'p str> {
    package
        .strip_prefix(outer)
        .filter(|rest| rest.is_empty() || rest.starts_with('.'))
}

fn check_externs(protos: &Protos, settings: &Settings) -> Vec<Problem> {
    let check = |(package, path): (&String, &String)| {
        let problem = if syn::parse_str::<syn::Path>(path).is_err() {
            format!(
                "{} is not a Rust path, such as \"::common::db\"",
                quoted(path)
            )
        } else if protos
            .pool
            .files()
            .all(|file| below(file.package_name(), package).is_none())
        {
            "no schema that was read has this package".to_owned()
        } else {
            return None;
        };
        Some(schema_problem(format!(
            "extern_package({}): {problem}",
            quoted(package)
        )))
    };
    settings.externs.iter().filter_map(check).collect()
}

/// An edition can ask for a well-known type as a group, which Shark's own types cannot be.
fn check_groups<'m>(model: &'m Model, protos: &'m Protos) -> impl Iterator<Item = Problem> + 'm {
    let is_table = |field: &Field| {
        matches!(
            field.spec.ty.element().unwrap_or(&field.spec.ty).kind,
            Kind::Table(_)
        )
    };
    let fields = model
        .messages
        .iter()
        .flat_map(Message::fields)
        .filter(move |field| field.descriptor.is_group() && !is_table(field));
    fields.map(|Field { descriptor, .. }| {
        let problem = schema_problem(format!(
            "field '{}': this well-known type cannot be DELIMITED",
            descriptor.name()
        ));
        protos.locate(
            &Place::new(descriptor.parent_file(), descriptor.path()),
            problem.with_fix("make it LENGTH_PREFIXED"),
        )
    })
}
