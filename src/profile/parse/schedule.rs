//! The `preset` key and `[schedule]`.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Pair, Reader};
use crate::control::{Literal, names};
use crate::limits;
use crate::profile::schedule::{Coordinates, Schedule, When};
use crate::profile::{PresetLine, preset_name};
use crate::text::{Fault, Place, Source, shortened};

const LOCATION: &str =
    "write  location = [51.48, -0.12]  with the latitude first; south and west are negative";

/// `source` with spaces in place of its `[schedule]`, so that all else keeps its place.
pub(super) fn blanked_out(source: &Source) -> Option<Arc<Source>> {
    let mut is_inside = false;
    let lines = source.text.split('\n').map(|line| {
        if let Some(header) = line.trim_start().strip_prefix('[') {
            is_inside =
                header.split(']').next().is_some_and(|it| names::normalize(it) == "schedule");
        }
        if is_inside { " ".repeat(line.len()) } else { line.to_owned() }
    });
    let text = lines.collect::<Vec<_>>().join("\n");
    (text != source.text).then(|| Source::new(&source.path, text))
}

impl Reader<'_> {
    pub(super) fn preset_line(&mut self, pair: &Pair<'_>) -> Option<PresetLine> {
        let span = pair.value.span();
        let help = match self.literal(pair.value, 0)? {
            Literal::Text(name) if !name.trim().is_empty() => {
                return Some(PresetLine {
                    name: preset_name(&name),
                    place: Place::new(self.source, span),
                });
            }
            Literal::Table(_) if names::normalize(pair.spelling) == "preset" => {
                "the values of a preset go under [presets.NAME]"
            }
            _ => "write it in quotes, such as \"night\", or \"none\" for no preset",
        };
        let fault = Fault::new(format!("{} takes the name of a preset", shortened(pair.spelling)));
        self.refuse(pair.span.clone(), fault.help(help))
    }

    /// None if any of it is wrong: with one entry missing, a preset would hold all day.
    pub(super) fn schedule(&mut self, table: &Pair<'_>) -> Option<Schedule> {
        let (earlier_faults, mut seen) = (self.faults.0.len(), BTreeMap::new());
        let pairs = self.bounded_table(Some(table), limits::SCHEDULE_ENTRIES);
        let (location, times): (Vec<_>, Vec<_>) =
            pairs.into_iter().partition(|pair| names::normalize(pair.spelling) == "location");
        let location = self.known_keys(location, &["location"], "key").remove("location");
        let mut entry = |pair: &Pair<'_>| {
            let when = When::parse(pair.spelling)
                .map_or_else(|fault| self.refuse(pair.span.clone(), fault), Some)?;
            if matches!(when, When::Sun(..)) && location.is_none() {
                let fault =
                    Fault::new("an entry that follows the sun needs a location in [schedule]");
                return self.refuse(pair.span.clone(), fault.help(LOCATION));
            }
            Some((when, self.preset_line(pair)?))
        };
        let read: Vec<_> = times.iter().filter_map(|pair| Some((entry(pair)?, pair))).collect();
        let mut entries = Vec::new();
        for (entry, pair) in read {
            entries.extend(self.once(&mut seen, entry.0, pair).map(|()| entry));
        }
        entries.sort_by_key(|(when, _)| *when);
        let location = location.and_then(|pair| self.location(&pair));
        (self.faults.0.len() == earlier_faults).then_some(Schedule { location, entries })
    }

    fn location(&mut self, pair: &Pair<'_>) -> Option<Coordinates> {
        let degrees = |literal: &Literal| match literal {
            Literal::Float(degrees) => Some(*degrees),
            Literal::Int(degrees) => Some(*degrees as f64),
            other => other.as_text()?.trim().parse().ok(),
        };
        let literal = self.literal(pair.value, 0)?;
        let place = match &literal {
            Literal::Array(two) if two.len() == 2 => degrees(&two[0]).zip(degrees(&two[1])),
            _ => None,
        };
        place.and_then(|(latitude, longitude)| Coordinates::new(latitude, longitude)).or_else(
            || {
                let fault = format!(
                    "{} is not a latitude (-90 to 90) and a longitude (-180 to 180)",
                    shortened(&literal.to_string())
                );
                self.refuse(pair.value.span(), Fault::new(fault).help(LOCATION))
            },
        )
    }
}
