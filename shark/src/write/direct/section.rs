//! What stands under a header: a table, or a list of tables.

use std::fmt;

use serde::ser::{Impossible, Serialize, SerializeMap, SerializeSeq, SerializeStruct, Serializer};

use super::inline::{Inline, Role};
use super::{Outcome, Wrote, give_up, wrappers_and_rare_shapes};
use crate::model::schema::{Field, Kind, Schema, Selector, Table, Type};
use crate::model::tree::{MAX_DEPTH, write_key};
use crate::write::banner::{banners, separate};

pub struct Page<'s> {
    pub schema: &'s Schema,
    pub out: String,
    /// The dotted path of the table being written.
    pub header: String,
    pub depth: usize,
}

pub struct Section<'a, 's> {
    pub page: &'a mut Page<'s>,
    pub ty: &'s Type,
    pub has_banners: bool,
    /// The header is written already, or there is none.
    pub has_header: bool,
}

impl<'a, 's> Serializer for Section<'a, 's> {
    type SerializeSeq = Tables<'a, 's>;
    type SerializeMap = Entries<'a, 's>;
    type SerializeStruct = Entries<'a, 's>;

    wrappers_and_rare_shapes!();

    give_up! {
        serialize_bool(bool) -> Wrote;
        serialize_str(&str) -> Wrote;
        serialize_f32(f32) -> Wrote;
        serialize_f64(f64) -> Wrote;
        serialize_i8(i8) -> Wrote;
        serialize_i16(i16) -> Wrote;
        serialize_i32(i32) -> Wrote;
        serialize_i64(i64) -> Wrote;
        serialize_u8(u8) -> Wrote;
        serialize_u16(u16) -> Wrote;
        serialize_u32(u32) -> Wrote;
        serialize_u64(u64) -> Wrote;
        serialize_unit_variant(&'static str, u32, &'static str) -> Wrote;
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Tables<'a, 's>> {
        if self.has_header {
            return Err(fmt::Error);
        }
        let Kind::List(ty) = &self.ty.kind else {
            return Err(fmt::Error);
        };
        Ok(Tables {
            page: self.page,
            ty,
            has_banners: self.has_banners,
            is_first: true,
        })
    }

    #[inline]
    fn serialize_struct(self, _: &'static str, _: usize) -> Outcome<Entries<'a, 's>> {
        self.serialize_map(None)
    }

    #[inline]
    fn serialize_map(self, _: Option<usize>) -> Outcome<Entries<'a, 's>> {
        let Self {
            page,
            ty,
            has_banners,
            has_header,
        } = self;
        let table = page.schema.table_of(ty);
        let is_usual = match table {
            Some(table) => table
                .choices
                .iter()
                .all(|choice| choice.selector == Selector::OneOf),
            None => matches!(ty.kind, Kind::Map(..)),
        };
        if !is_usual || page.depth >= MAX_DEPTH / 4 {
            return Err(fmt::Error);
        }
        if !has_header {
            page.out.extend(["[", &page.header, "]\n"]);
        }
        Ok(Entries {
            page,
            ty,
            table,
            has_banners,
            next_field: 0,
            has_pairs: false,
            first_section: None,
            late: String::new(),
            key: String::new(),
        })
    }
}

pub struct Tables<'a, 's> {
    page: &'a mut Page<'s>,
    ty: &'s Type,
    has_banners: bool,
    is_first: bool,
}

impl SerializeSeq for Tables<'_, '_> {
    type Ok = Wrote;
    type Error = fmt::Error;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Outcome<()> {
        let page = &mut *self.page;
        let is_first = self.is_first;
        self.is_first = false;
        page.out.push_str(if is_first { "[[" } else { "\n[[" });
        page.out.push_str(&page.header);
        page.out.push_str("]]\n");
        item.serialize(Section {
            page,
            ty: self.ty,
            has_banners: self.has_banners && is_first,
            has_header: true,
        })?
        .expect_value()
    }

    fn end(self) -> Outcome {
        Ok(if self.is_first {
            Wrote::EmptyList
        } else {
            Wrote::Value
        })
    }
}

pub struct Entries<'a, 's> {
    page: &'a mut Page<'s>,
    ty: &'s Type,
    table: Option<&'s Table>,
    has_banners: bool,
    next_field: usize,
    has_pairs: bool,
    /// Where in the page the first header under this table is.
    first_section: Option<usize>,
    /// The `key = value` lines that came after that header, and must go above it.
    late: String,
    /// A map's key, between the two calls for its entry.
    key: String,
}

impl<'s> Entries<'_, 's> {
    #[inline(always)]
    fn entry<T: Serialize + ?Sized>(&mut self, key: &str, value: &T) -> Outcome<()> {
        let (field, ty, banner) = self.describe(key).ok_or(fmt::Error)?;
        let is_section = matches!(
            ty.item(0).unwrap_or(ty).kind,
            Kind::Table(_) | Kind::Map(..)
        );
        let wrote = if is_section {
            match self.section(key, ty, banner, |section| value.serialize(section))? {
                Wrote::EmptyList => {
                    self.pair(key, banner, |inline| inline.serialize_seq(None)?.end())?
                }
                wrote => wrote,
            }
        } else {
            self.pair(key, banner, |inline| value.serialize(inline))?
        };
        let may_be_left_out = |field: &Field| !field.required && field.default.get().is_none();
        if wrote == Wrote::Value || field.is_some_and(may_be_left_out) {
            Ok(())
        } else {
            Err(fmt::Error)
        }
    }

    /// The field, the type and the banner for `key`. A map's entry has only a type.
    #[inline(always)]
    fn describe(&mut self, key: &str) -> Option<(Option<&'s Field>, &'s Type, &'s str)> {
        let Some(table) = self.table else {
            return Some((None, self.ty.element()?, ""));
        };
        // serde nearly always goes in the order of declaration.
        let is_next = table
            .fields
            .get(self.next_field)
            .is_some_and(|field| std::ptr::eq(&*field.key, key) || field.key == key);
        let position = if is_next {
            self.next_field
        } else {
            table.positions(key).next()?
        };
        self.next_field = position + 1;
        let field = &table.fields[position];
        let banner = if self.has_banners {
            &banners(self.page.schema, table)[position]
        } else {
            ""
        };
        Some((Some(field), &field.ty, banner))
    }

    #[inline(always)]
    fn pair(
        &mut self,
        key: &str,
        banner: &str,
        value: impl FnOnce(Inline<'_>) -> Outcome,
    ) -> Outcome {
        let out = if self.first_section.is_some() {
            &mut self.late
        } else {
            &mut self.page.out
        };
        let start = out.len();
        if !banner.is_empty() {
            if self.has_pairs {
                out.push('\n');
            }
            out.push_str(banner);
        }
        write_key(out, key);
        out.push_str(" = ");
        let wrote = value(Inline::new(out, Role::Value))?;
        if wrote == Wrote::Value {
            out.push('\n');
            self.has_pairs = true;
        } else {
            out.truncate(start);
        }
        Ok(wrote)
    }

    fn section(
        &mut self,
        key: &str,
        ty: &'s Type,
        banner: &str,
        value: impl FnOnce(Section<'_, 's>) -> Outcome,
    ) -> Outcome {
        let page = &mut *self.page;
        let start = page.out.len();
        let outer = page.header.len();
        if outer > 0 {
            page.header.push('.');
        }
        write_key(&mut page.header, key);
        separate(&mut page.out);
        page.out.push_str(banner);
        page.depth += 1;
        let wrote = value(Section {
            page,
            ty,
            has_banners: self.has_banners,
            has_header: false,
        })?;
        page.depth -= 1;
        page.header.truncate(outer);
        if wrote == Wrote::Value {
            self.first_section.get_or_insert(start);
        } else {
            page.out.truncate(start);
        }
        Ok(wrote)
    }

    #[inline]
    fn finish(mut self) -> Outcome {
        if let Some(start) = self.first_section
            && !self.late.is_empty()
        {
            if !self.page.out[start..].starts_with('\n') {
                self.late.push('\n');
            }
            self.page.out.insert_str(start, &self.late);
        }
        Ok(Wrote::Value)
    }
}

impl SerializeStruct for Entries<'_, '_> {
    type Ok = Wrote;
    type Error = fmt::Error;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(
        &mut self,
        key: &'static str,
        value: &T,
    ) -> Outcome<()> {
        self.entry(key, value)
    }

    #[inline]
    fn skip_field(&mut self, _: &'static str) -> Outcome<()> {
        self.next_field += 1;
        Ok(())
    }

    fn end(self) -> Outcome {
        self.finish()
    }
}

impl SerializeMap for Entries<'_, '_> {
    type Ok = Wrote;
    type Error = fmt::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Outcome<()> {
        self.key.clear();
        key.serialize(Inline::new(&mut self.key, Role::Key))?
            .expect_value()
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Outcome<()> {
        let key = std::mem::take(&mut self.key);
        self.entry(&key, value)?;
        self.key = key;
        Ok(())
    }

    fn end(self) -> Outcome {
        self.finish()
    }
}
