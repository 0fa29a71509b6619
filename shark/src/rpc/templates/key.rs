/// The key that a response is stored under, such as `user.{id}`.
pub struct KeyTemplate<'t> {
    pub start: &'t str,
    /// Each field's path, with the text after it.
    pub fields: Vec<(&'t str, &'t str)>,
}

impl<'t> KeyTemplate<'t> {
    pub fn parse(text: &'t str) -> Result<Self, &'static str> {
        const UNPAIRED: &str = "its braces are not in pairs";
        let mut parts = text.split('{');
        let start = parts.next().unwrap_or_default();
        let fields: Vec<_> = parts
            .map(|part| part.split_once('}').ok_or(UNPAIRED))
            .collect::<Result<_, _>>()?;
        if start.contains('}') || fields.iter().any(|(_, after)| after.contains('}')) {
            return Err(UNPAIRED);
        }
        if fields
            .iter()
            .rev()
            .skip(1)
            .any(|(_, after)| after.is_empty())
        {
            return Err(
                "two fields have nothing between them, so different requests could share a key",
            );
        }
        if text.is_empty() {
            Err("it is empty")
        } else {
            Ok(Self { start, fields })
        }
    }
}
