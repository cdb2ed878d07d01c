//! What a page and its session say to each other. `page/protocol.d.ts` is the other side. Pure.

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::feed::Picture;
use crate::control::{Control, Kind, Value};
use crate::session::picture::NoPicture;
use crate::session::picture::meter::{Figures, NOTABLE_PER_CENT};
use crate::session::row::{self, Row};
use crate::session::{Notice, View};

const HISTOGRAM_BARS: usize = 128;
/// JavaScript's numbers are exact up to here.
const LARGEST_ON_A_SLIDER: u64 = 1 << 53;

#[derive(Debug, Deserialize)]
#[serde(tag = "do", rename_all = "lowercase")]
pub enum Request {
    /// The page is ready for one more frame.
    Next,
    /// Nobody is looking.
    Rest,
    Retry,
    /// The person may be turning the lens, which no control tells.
    Measure,
    Set {
        number: u64,
        name: String,
        literal: String,
        may_switch: bool,
    },
    Undo,
    Save {
        preset: Option<String>,
    },
    Choose {
        preset: Option<String>,
    },
}

pub fn view(view: &View, heard: u64) -> Json {
    json!({
        "type": "view",
        "heard": heard,
        "rows": view.rows.iter().map(row).collect::<Vec<_>>(),
        "presets": view.presets,
        "preset": view.preset,
        "standing": view.standing().to_string(),
        "is_saved": view.standing().is_saved(),
        "can_undo": view.can_undo,
    })
}

fn row(row: &Row) -> Json {
    let control = &row.control;
    let value = |it: Option<&Value>| it.map(|it| value(control, it));
    json!({
        "name": control.name(),
        "group": control.id.class_name(),
        "widget": widget(row),
        "value": value(row.value.as_ref()),
        "default": value(control.default.as_ref().filter(|_| !control.is_action())),
        "saved": value(row.unsaved_from()),
        "reason": row.reason(),
        "offer": row.offer(),
    })
}

fn value(control: &Control, value: &Value) -> Json {
    json!({ "text": row::text(control, value), "literal": control.spell(value) })
}

fn widget(row: &Row) -> Json {
    let Control { kind, range, menu, dims, .. } = &row.control;
    let is_exact = range.min.unsigned_abs().max(range.max.unsigned_abs()) <= LARGEST_ON_A_SLIDER;
    match kind {
        _ if row.has_bar() && is_exact => {
            json!({ "kind": "slider", "min": range.min, "max": range.max, "step": range.step.max(1) })
        }
        _ if !dims.is_empty() => json!({ "kind": "field" }),
        Kind::Button => json!({ "kind": "button" }),
        Kind::Boolean => json!({ "kind": "switch" }),
        Kind::Menu | Kind::IntegerMenu if !menu.is_empty() => {
            let items = menu.iter().map(|item| value(&row.control, &Value::Int(item.index.into())));
            json!({ "kind": "menu", "items": items.collect::<Vec<_>>() })
        }
        _ => json!({ "kind": "field" }),
    }
}

pub fn picture(picture: &Picture) -> Option<Json> {
    Some(match picture {
        Picture::Off | Picture::Starting => return None,
        Picture::Live(format) => json!({ "type": "live", "format": format }),
        Picture::Interrupted(why) | Picture::Stopped(why) => json!({
            "type": "no-picture",
            "text": why.to_string(),
            "can_retry": !matches!(why, NoPicture::Streamer(..) | NoPicture::NoFormat),
            "is_in_use": matches!(why, NoPicture::InUse | NoPicture::HeldBy(_)),
        }),
    })
}

pub fn refusal(text: &str) -> Json {
    json!({ "type": "no-picture", "text": text, "can_retry": false, "is_in_use": false })
}

pub fn figures(figures: &Figures) -> Json {
    let (black, white) = figures.clipped();
    let clipped =
        |share: f32| json!({ "per_cent": share, "is_notable": share >= NOTABLE_PER_CENT });
    json!({
        "type": "figures",
        "bars": figures.bars(HISTOGRAM_BARS).collect::<Vec<_>>(),
        "black": clipped(black),
        "white": clipped(white),
        "sharpness": figures.sharpness,
        "peak": figures.peak_sharpness,
    })
}

pub fn notice(notice: &Notice) -> Json {
    let (Notice::Done(text) | Notice::Problem(text)) = notice;
    json!({ "type": "notice", "text": text, "is_problem": matches!(notice, Notice::Problem(_)) })
}

pub fn offer(name: &str, literal: &str) -> Json {
    json!({ "type": "offer", "name": name, "literal": literal })
}
