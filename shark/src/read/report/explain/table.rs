use std::fmt;

use super::{Explained, Origin};
use crate::model::wording::printable;

/// A longer cell does not widen its column for every other row.
const WIDEST_COLUMN: usize = 48;

impl<T> fmt::Display for Explained<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cells = |origin: &Origin| {
            let overridden: Vec<_> = origin
                .overridden()
                .map(|old| format!("{} from {old}", old.value))
                .collect();
            [
                origin.path.clone(),
                origin.value.clone(),
                origin.to_string(),
                overridden.join(", "),
            ]
        };
        let heading = ["KEY", "VALUE", "FROM", "OVERRIDES"].map(str::to_owned);
        let rows: Vec<_> = [heading]
            .into_iter()
            .chain(self.origins().chain(self.unset()).map(cells))
            .collect();
        let [keys, values, layers] = [0, 1, 2].map(|column| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
                .min(WIDEST_COLUMN)
        });
        for [key, value, layer, overridden] in &rows {
            let line = format!("{key:keys$}  {value:values$}  {layer:layers$}  {overridden}");
            writeln!(f, "{}", line.trim_end())?;
        }

        if !self.files.is_empty() || !self.warnings.is_empty() {
            writeln!(f)?;
        }
        for (path, found) in &self.files {
            let outcome = if *found { "read" } else { "not found" };
            writeln!(f, "{outcome}: {}", printable(&path.to_string_lossy()))?;
        }
        for warning in self.warnings() {
            writeln!(f, "warning: {warning}")?;
        }
        Ok(())
    }
}
