//! From TOML to a profile, collecting every fault on the way.

mod schedule;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{
    Alias, FORMAT, Key, MatchKey, Matcher, NO_PRESET, Origin, Policy, Profile, Reapply, Setting,
    insist, preset_name, syntax,
};
use crate::control::{Id, Literal, names, video};
use crate::limits;
use crate::text::{Fault, Faults, Place, Source, closest, listed, quoted, shortened};

const TOP_KEYS: [&str; 12] = [
    "format", "alias", "reapply", "missing", "insist", "match", "controls", "presets", "preset",
    "schedule", "video", "captured",
];
const REAPPLY: [(&str, Reapply); 3] =
    [("on-plug", Reapply::OnPlug), ("on-stream", Reapply::OnStream), ("always", Reapply::Always)];
const MISSING: [(&str, bool); 2] = [("error", false), ("skip", true)];

type Item<'a> = Spanned<DeValue<'a>>;

/// A key and its value.
#[derive(Clone)]
struct Pair<'a> {
    spelling: &'a str,
    span: Range<usize>,
    value: &'a Item<'a>,
}

fn pairs<'a>(table: &'a DeTable<'a>) -> Vec<Pair<'a>> {
    let pair = |(key, value): (&'a Spanned<std::borrow::Cow<'a, str>>, _)| Pair {
        spelling: key.get_ref(),
        span: key.span(),
        value,
    };
    let mut pairs: Vec<_> = table.iter().map(pair).collect();
    pairs.sort_by_key(|pair| pair.span.start);
    pairs
}

impl Profile {
    pub fn parse(source: &Arc<Source>) -> Result<Self, Faults> {
        let profile = Self::parse_leniently(source)?;
        profile.faults.clone().or(profile)
    }

    /// Leaves out each bad entry. Fails only if the file is not TOML of a known format, or if it is
    /// in doubt which devices it is for.
    pub fn parse_leniently(source: &Arc<Source>) -> Result<Self, Faults> {
        let (mut document, mut syntax_faults) = syntax::parse(source);
        // A time with no quotes is not TOML, and must not cost the values.
        let rest = syntax_faults.0.first().and_then(|_| schedule::blanked_out(source));
        let mut faults = Faults::default();
        if let Some((without_schedule, _)) =
            rest.as_ref().map(syntax::parse).filter(|(_, faults)| faults.0.is_empty())
        {
            (document, faults) = (without_schedule, std::mem::take(&mut syntax_faults));
        }
        let mut reader = Reader { source, policy: Policy::default(), faults };
        // A newer file may be wrong in any way by our rules; only its version is worth reporting.
        reader.require_known_format(&document)?;
        syntax_faults.or(())?;

        let top = reader.known_keys(pairs(&document), &TOP_KEYS, "table or key");
        reader.policy = Policy {
            reapply: top
                .get("reapply")
                .and_then(|pair| reader.choice(pair, &REAPPLY))
                .unwrap_or_default(),
            skip_missing: top
                .get("missing")
                .and_then(|pair| reader.choice(pair, &MISSING))
                .unwrap_or_default(),
            insist: false,
        };
        let mut settings = reader.video(top.get("video"));
        settings.extend(reader.controls(top.get("controls"), false));
        let mut presets = reader.presets(top.get("presets"));
        if let Some(pair) = top.get("insist") {
            reader
                .insist(pair, settings.iter_mut().chain(presets.values_mut().flatten()).collect());
        }
        let alias = top.get("alias").and_then(|pair| reader.alias(pair));
        let preset = top.get("preset").and_then(|pair| reader.preset_line(pair));
        let schedule = top.get("schedule").and_then(|pair| reader.schedule(pair));
        let earlier_faults = reader.faults.0.len();
        let matcher = reader.matcher(top.get("match"));
        if reader.faults.0.len() > earlier_faults || has_stray_match_keys(&document) {
            return Err(reader.faults.sorted());
        }
        let (source, is_snapshot) = (Arc::clone(source), top.contains_key("captured"));
        Ok(Self {
            source,
            matcher,
            alias,
            settings,
            presets,
            preset,
            schedule,
            is_snapshot,
            faults: reader.faults.sorted(),
        })
    }
}

/// A key of `[match]` above that table, or a second `[match]`. Without it the file could reach
/// devices that it is not for.
fn has_stray_match_keys(document: &DeTable<'_>) -> bool {
    let names: Vec<_> =
        pairs(document).iter().map(|pair| names::normalize(pair.spelling)).collect();
    names.iter().filter(|name| *name == "match").count() > 1
        || names.iter().any(|name| MatchKey::ALL.iter().any(|key| key.name() == name))
}

struct Reader<'s> {
    source: &'s Arc<Source>,
    policy: Policy,
    faults: Faults,
}

impl Reader<'_> {
    fn refuse<T>(&mut self, span: Range<usize>, fault: Fault) -> Option<T> {
        self.faults.keep(Err(fault.at(&Place::new(self.source, span))))
    }

    fn require_known_format(&mut self, document: &DeTable<'_>) -> Result<(), Faults> {
        for pair in
            pairs(document).iter().filter(|pair| names::normalize(pair.spelling) == "format")
        {
            let fault = match self.literal(pair.value, 0).and_then(|literal| literal.as_int()) {
                Some(1..=FORMAT) => continue,
                Some(newer @ FORMAT..) => Fault::new(format!(
                    "format {newer} is newer than this v4l2-profile, which reads format {FORMAT}"
                ))
                .help("upgrade v4l2-profile"),
                _ => Fault::new("format is the version of the file format")
                    .help(format!("write  format = {FORMAT}")),
            };
            return Err(fault.at(&Place::new(self.source, pair.value.span())).into());
        }
        Ok(())
    }

    fn table<'a>(&mut self, pair: Option<&Pair<'a>>) -> Vec<Pair<'a>> {
        let Some(pair) = pair else { return Vec::new() };
        let table = pair.value.get_ref().as_table().or_else(|| {
            let fault =
                Fault::new(format!("{} must be a table", quoted(&shortened(pair.spelling))));
            let help = "start it with its name in one pair of brackets, \
                such as [controls] or [presets.night]";
            self.refuse(pair.span.clone(), fault.help(help))
        });
        table.map(pairs).unwrap_or_default()
    }

    /// A table whose keys are the user's own, and so could be without number.
    fn bounded_table<'a>(&mut self, pair: Option<&Pair<'a>>, limit: usize) -> Vec<Pair<'a>> {
        let pairs = self.table(pair);
        let Some(excess) = pairs.get(limit) else { return pairs };
        let fault = Fault::new(format!("this table has more entries than the limit of {limit}"));
        self.refuse(excess.span.clone(), fault).unwrap_or_default()
    }

    /// Keeps `pair` under `key`, unless another spelling of the same key came before.
    fn once<'a, K: Ord>(
        &mut self,
        seen: &mut BTreeMap<K, Pair<'a>>,
        key: K,
        pair: &Pair<'a>,
    ) -> Option<()> {
        let first = seen.entry(key).or_insert_with(|| pair.clone());
        if first.span == pair.span {
            return Some(());
        }
        let (first, second) = (shortened(first.spelling), shortened(pair.spelling));
        let fault = Fault::new(format!(
            "{second} and {first} are two spellings of the same thing, so it is given twice"
        ));
        self.refuse(pair.span.clone(), fault.help("keep one of the two"))
    }

    fn known_keys<'a>(
        &mut self,
        pairs: Vec<Pair<'a>>,
        known: &[&'static str],
        what: &str,
    ) -> BTreeMap<&'static str, Pair<'a>> {
        let mut found = BTreeMap::new();
        for pair in pairs {
            let name = names::normalize(pair.spelling);
            if let Some(key) = known.iter().find(|key| **key == name) {
                self.once(&mut found, *key, &pair);
                continue;
            }
            let help = match closest(&name, known.iter().copied()) {
                _ if names::known_id(&names::canonical(&name)).is_some() => {
                    "controls go under [controls]".into()
                }
                _ if name == "alias" => "move it above the first [table]".into(),
                Some(likely) => format!("did you mean {likely}?"),
                None => format!("the choices are {}", listed(known)),
            };
            let fault = Fault::new(format!("unknown {what} {}", quoted(&shortened(pair.spelling))));
            self.refuse::<()>(pair.span, fault.help(help));
        }
        found
    }

    fn choice<T: Copy>(&mut self, pair: &Pair<'_>, choices: &[(&str, T)]) -> Option<T> {
        let literal = self.literal(pair.value, 0)?;
        let given = literal.as_text().map(names::normalize);
        let chosen = choices.iter().find(|(word, _)| Some(names::normalize(word)) == given);
        chosen.map(|(_, value)| *value).or_else(|| {
            let fault = Fault::new(format!(
                "{} cannot be {}",
                pair.spelling,
                shortened(&literal.to_string())
            ));
            let words = listed(choices.iter().map(|(word, _)| quoted(word)));
            self.refuse(pair.value.span(), fault.help(format!("the choices are {words}")))
        })
    }

    fn alias(&mut self, pair: &Pair<'_>) -> Option<Alias> {
        let literal = self.literal(pair.value, 0)?;
        let name = literal.as_text().map(str::trim).ok_or_else(|| {
            Fault::new("an alias is one name in quotes").help("such as  alias = \"left\"")
        });
        match name.and_then(|name| Alias::check_name(name).map(|()| name.to_owned())) {
            Ok(name) => Some(Alias { name, place: Place::new(self.source, pair.value.span()) }),
            Err(fault) => self.refuse(pair.value.span(), fault),
        }
    }

    fn insist(&mut self, pair: &Pair<'_>, mut settings: Vec<&mut Setting>) -> Option<()> {
        let marked = match self.literal(pair.value, 0)? {
            Literal::Array(names) if names.len() > limits::INSIST_NAMES => Err(Fault::new(
                format!("this list is longer than the limit of {}", limits::INSIST_NAMES),
            )),
            value => insist::mark(&value, &mut settings),
        };
        marked.map_or_else(|fault| self.refuse(pair.value.span(), fault), Some)
    }

    fn literal(&mut self, item: &Item<'_>, depth: usize) -> Option<Literal> {
        let fault = match item.get_ref() {
            _ if depth > limits::NESTING => Fault::new(format!(
                "this is nested more deeply than the limit of {}",
                limits::NESTING
            )),
            DeValue::Boolean(truth) => return Some(Literal::Bool(*truth)),
            DeValue::Integer(number) => {
                match i64::from_str_radix(number.as_str(), number.radix()) {
                    Ok(number) => return Some(Literal::Int(number)),
                    Err(_) => Fault::new("this number does not fit in 64 bits"),
                }
            }
            DeValue::Float(number) => {
                return Some(Literal::Float(number.as_str().parse().unwrap_or(f64::NAN)));
            }
            DeValue::String(text)
                if !text.is_ascii() && self.source.is_guessed_at(item.span().start) =>
            {
                syntax::not_utf8()
            }
            DeValue::String(text) => return Some(Literal::Text(text.to_string())),
            DeValue::Datetime(_) => {
                Fault::new("TOML reads this as a date or a time").help("put it in quotes")
            }
            DeValue::Array(items) if items.len() > limits::ARRAY_ELEMENTS => Fault::new(format!(
                "this array is longer than the limit of {}",
                limits::ARRAY_ELEMENTS
            )),
            DeValue::Array(items) => {
                return items
                    .iter()
                    .map(|item| self.literal(item, depth + 1))
                    .collect::<Option<_>>()
                    .map(Literal::Array);
            }
            DeValue::Table(table) => {
                let field = |pair: Pair<'_>| {
                    Some((pair.spelling.to_owned(), self.literal(pair.value, depth + 1)?))
                };
                return pairs(table)
                    .into_iter()
                    .map(field)
                    .collect::<Option<_>>()
                    .map(Literal::Table);
            }
        };
        self.refuse(item.span(), fault)
    }

    fn setting(&mut self, key: Key, pair: &Pair<'_>, in_preset: bool) -> Option<Setting> {
        let place = |span| Place::new(self.source, span);
        let (spelling, at, value) =
            (pair.spelling.to_owned(), place(pair.span.clone()), place(pair.value.span()));
        let origin = Some(Origin { spelling, key: at, value, in_preset });
        let mut policy = self.policy;
        if key.usual_id().is_some_and(Id::needs_stream) {
            policy.reapply = policy.reapply.max(Reapply::OnStream);
        }
        Some(Setting { key, literal: self.literal(pair.value, 0)?, policy, origin })
    }

    fn control_key(&mut self, pair: &Pair<'_>) -> Option<Key> {
        let fault = match Key::parse(pair.spelling) {
            Some(Key::Name(name)) if ["alias", "reapply", "missing"].contains(&name.as_str()) => {
                Fault::new(format!("{name} is not a control"))
                    .help("move it above the first [table]")
            }
            None => Fault::new("this is not a control's name").help("use the control's id"),
            key => return key,
        };
        self.refuse(pair.span.clone(), fault)
    }

    fn controls(&mut self, table: Option<&Pair<'_>>, in_preset: bool) -> Vec<Setting> {
        let (pairs, mut seen) = (self.bounded_table(table, limits::CONTROLS), BTreeMap::new());
        let settings = pairs.iter().filter_map(|pair| {
            let key = self.control_key(pair)?;
            self.once(&mut seen, key.usual(), pair)?;
            self.setting(key, pair, in_preset)
        });
        settings.collect()
    }

    fn video(&mut self, table: Option<&Pair<'_>>) -> Vec<Setting> {
        let pairs = self.table(table);
        let found = self.known_keys(pairs, &video::KEYS.map(|(key, _)| key), "key in [video]");
        let setting = |(key, id): (&str, Id)| self.setting(Key::Id(id), found.get(key)?, false);
        video::KEYS.into_iter().filter_map(setting).collect()
    }

    fn presets(&mut self, table: Option<&Pair<'_>>) -> BTreeMap<String, Vec<Setting>> {
        let mut named = BTreeMap::new();
        for pair in self.bounded_table(table, limits::PRESETS) {
            let name = preset_name(pair.spelling);
            if name.is_empty() || name == NO_PRESET {
                let fault = Fault::new(format!("a preset cannot be called {}", quoted(&name)));
                self.refuse::<()>(
                    pair.span,
                    fault.help("choose another name; `--preset none` means no preset"),
                );
            } else {
                self.once(&mut named, name, &pair);
            }
        }
        named.into_iter().map(|(name, pair)| (name, self.controls(Some(&pair), true))).collect()
    }

    fn matcher(&mut self, table: Option<&Pair<'_>>) -> Option<Matcher> {
        let pairs = self.table(table);
        let found = self.known_keys(pairs, &MatchKey::ALL.map(MatchKey::name), "key in [match]");
        let mut matcher = Matcher::default();
        for (key, pair) in
            MatchKey::ALL.into_iter().filter_map(|key| Some((key, found.get(key.name())?)))
        {
            if let Some(Err(fault)) =
                self.literal(pair.value, 0).map(|literal| matcher.require(key, &literal))
            {
                self.refuse::<()>(pair.value.span(), fault);
            }
        }
        (!found.is_empty()).then_some(matcher)
    }
}

#[cfg(test)]
mod tests;
