use syn::meta::ParseNestedMeta;
use syn::{LitStr, Result, Token};

use super::{name_of, set, unknown};

/// `cel = "…"`, or `cel(expression = "…", message = "…", with(limit = "10"), protobuf)`.
pub struct Cel {
    pub source: LitStr,
    pub message: Option<LitStr>,
    pub constants: Vec<(String, LitStr)>,
    pub is_protobuf: bool,
}

impl Cel {
    pub fn parse(meta: &ParseNestedMeta<'_>) -> Result<Self> {
        let mut source = None;
        let mut message = None;
        let mut constants = Vec::new();
        if meta.input.peek(Token![=]) {
            return Ok(Self {
                source: meta.value()?.parse()?,
                message,
                constants,
                is_protobuf: false,
            });
        }
        let mut protobuf = None;
        meta.parse_nested_meta(|meta| match name_of(&meta).as_str() {
            "expression" => set(&mut source, meta.value()?.parse()?, &meta),
            "message" => set(&mut message, meta.value()?.parse()?, &meta),
            "protobuf" => set(&mut protobuf, (), &meta),
            "with" => meta.parse_nested_meta(|meta| {
                constants.push((name_of(&meta), meta.value()?.parse()?));
                Ok(())
            }),
            _ => Err(unknown(
                &meta,
                &[&["expression", "message", "protobuf", "with"]],
            )),
        })?;
        let source = source.ok_or_else(|| meta.error("this needs `expression = \"…\"`"))?;
        Ok(Self {
            source,
            message,
            constants,
            is_protobuf: protobuf.is_some(),
        })
    }
}
