//! What a field's bytes mean, for code that has no Rust value: protobuf's JSON, and REST.

#[derive(Clone, Copy)]
pub enum Form {
    Bool,
    Integer(Integer),
    Float,
    Double,
    String,
    Bytes,
    /// Each name with its number. The first for a number is the one to write.
    Enum(&'static [(&'static str, i32)]),
    Message(fn() -> &'static Shape),
    Group(fn() -> &'static Shape),
    List(&'static Form),
    Map(&'static Form, &'static Form),
    /// A message that has this as its field 1.
    Wrapper(&'static Form),
    Duration,
    Timestamp,
    FieldMask,
    Value,
    Any,
}

#[derive(Clone, Copy)]
pub struct Integer {
    pub is_signed: bool,
    /// It has 64 bits, and not 32.
    pub is_wide: bool,
    pub encoding: IntegerEncoding,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IntegerEncoding {
    Varint,
    Zigzag,
    Fixed,
}

impl Form {
    pub(super) const fn integer<T>(is_signed: bool, encoding: IntegerEncoding) -> Self {
        Self::Integer(Integer {
            is_signed,
            is_wide: size_of::<T>() > 4,
            encoding,
        })
    }
}

/// A message as data. Decoding needs it only when something is wrong.
pub struct Shape {
    pub name: &'static str,
    pub any_types: fn() -> &'static [AnyType],
    pub fields: &'static [FieldInfo],
    pub oneofs: &'static [&'static [FieldInfo]],
}

pub struct FieldInfo {
    pub number: u32,
    pub name: &'static str,
    pub json_name: &'static str,
    pub form: Form,
    pub required: bool,
    pub repeated: bool,
    /// Absent from the wire it is zero, and absent from a config file it is not.
    pub has_two_absences: bool,
    pub shape: Option<fn() -> &'static Shape>,
}

impl Shape {
    pub const EMPTY: Self = Self {
        name: "google.protobuf.Empty",
        any_types: || &[],
        fields: &[],
        oneofs: &[],
    };

    pub(crate) fn all(&self) -> impl Iterator<Item = &'static FieldInfo> {
        self.fields
            .iter()
            .chain(self.oneofs.iter().copied().flatten())
    }

    /// One bit for each of the first 63 fields that is required. The last bit stands for any other.
    pub(super) const fn required_bits(&self) -> u64 {
        let mut bits = 0;
        let mut index = 0;
        while index < self.fields.len() {
            bits |= (self.fields[index].required as u64) << if index < 63 { index } else { 63 };
            index += 1;
        }
        bits
    }
}

/// Whether no field of a oneof has the number of another field.
pub const fn are_distinct(shape: &Shape) -> bool {
    const fn overlap(a: &[FieldInfo], b: &[FieldInfo]) -> bool {
        let mut pair = 0;
        while pair < a.len() * b.len() && a[pair / b.len()].number != b[pair % b.len()].number {
            pair += 1;
        }
        pair < a.len() * b.len()
    }
    let mut rest = shape.oneofs;
    while let [oneof, later @ ..] = rest {
        let mut others = later;
        while let [other, more @ ..] = others {
            if overlap(oneof, other) {
                return false;
            }
            others = more;
        }
        if overlap(oneof, shape.fields) {
            return false;
        }
        rest = later;
    }
    true
}

/// A message that an [`Any`](crate::types::Any) may hold. List them in `#[wire(any_types = …)]`.
#[derive(Clone, Copy, Debug)]
pub struct AnyType(
    #[allow(dead_code, reason = "only JSON asks")] pub(crate) fn() -> &'static Shape,
);
