//! Visits the parts of a file's descriptor, each with the full name of the scope that it is in.

use prost_reflect::prost_types::{
    DescriptorProto, EnumDescriptorProto, FieldDescriptorProto, FileDescriptorProto,
    UninterpretedOption,
};

type OptionsVisitor<'v> = dyn FnMut(&str, &mut Vec<UninterpretedOption>) + 'v;

pub fn package_scope(file: &FileDescriptorProto) -> String {
    if file.package().is_empty() {
        String::new()
    } else {
        format!(".{}", file.package())
    }
}

/// Each message, with its own full name.
pub fn messages(file: &mut FileDescriptorProto, visit: &mut dyn FnMut(&str, &mut DescriptorProto)) {
    fn each(
        scope: &str,
        list: &mut [DescriptorProto],
        visit: &mut dyn FnMut(&str, &mut DescriptorProto),
    ) {
        for message in list {
            let name = format!("{scope}.{}", message.name());
            visit(&name, message);
            each(&name, &mut message.nested_type, visit);
        }
    }
    each(&package_scope(file), &mut file.message_type, visit);
}

/// Extensions too.
pub fn fields(
    file: &mut FileDescriptorProto,
    visit: &mut dyn FnMut(&str, &mut FieldDescriptorProto),
) {
    let package = package_scope(file);
    for field in &mut file.extension {
        visit(&package, field);
    }
    messages(file, &mut |scope, message| {
        for field in message.field.iter_mut().chain(&mut message.extension) {
            visit(scope, field);
        }
    });
}

/// The options of every declaration, as the parser has left them.
pub fn options(file: &mut FileDescriptorProto, visit: &mut OptionsVisitor<'_>) {
    macro_rules! visit {
        ($visit:expr, $scope:expr, $owners:expr) => {
            for options in $owners.into_iter().flat_map(|owner| &mut owner.options) {
                $visit($scope, &mut options.uninterpreted_option);
            }
        };
    }
    fn enums(scope: &str, list: &mut [EnumDescriptorProto], visit: &mut OptionsVisitor<'_>) {
        visit!(visit, scope, &mut *list);
        visit!(
            visit,
            scope,
            list.iter_mut().flat_map(|owner| &mut owner.value)
        );
    }
    let package = package_scope(file);
    visit!(visit, &package, [&mut *file]);
    visit!(visit, &package, &mut file.service);
    visit!(
        visit,
        &package,
        file.service
            .iter_mut()
            .flat_map(|service| &mut service.method)
    );
    enums(&package, &mut file.enum_type, visit);
    fields(file, &mut |scope, field| visit!(visit, scope, [field]));
    messages(file, &mut |name, message| {
        visit!(
            visit,
            name.rsplit_once('.').map_or("", |(scope, _)| scope),
            [&mut *message]
        );
        visit!(visit, name, &mut message.oneof_decl);
        visit!(visit, name, &mut message.extension_range);
        enums(name, &mut message.enum_type, visit);
    });
}
