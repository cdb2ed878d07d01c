//! Each route reads its input, calls an operation, and answers with that command's JSON.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{FromRequestParts, Path, State, WebSocketUpgrade};
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Extension, Router, middleware};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use tokio::time::{sleep, timeout};

use super::answer::{self, Answer};
use super::connections::Permit;
use super::feed::Picture;
use super::limits::{REQUEST_BYTES, REQUEST_TIME};
use super::sessions::Shared;
use super::socket::{self, Interest};
use super::{App, blocking, cameras, guard, page};
use crate::control::Literal;
use crate::device::Identity;
use crate::doctor::Machine;
use crate::limits::CONTROLS;
use crate::ops::{self, Applied, Assignment, Operator, SaveWhat};
use crate::profile::{Key, NO_PRESET};
use crate::reconcile::{OnError, Options, Writes};
use crate::reply::Reply;
use crate::session::Task;
use crate::store::Tie;
use crate::system::host_name;
use crate::text::{Fault, Faults, quoted, shortened};

/// The library clears this much before each read, and a page's messages are short.
const SOCKET_READ_BYTES: usize = 1024;

type Route = MethodRouter<Arc<App>>;
type Operation<Input> = fn(&App, &Identity, Input) -> ops::Result<Reply>;

pub fn all(app: &Arc<App>) -> Router {
    let of_camera = Router::new()
        .route("/", reading(|app, camera, ()| Ok((&ops::show(&app.store, camera)?).into())))
        .route("/doctor", reading(doctor))
        .route("/set", writing(set))
        .route("/save", writing(save))
        .route("/preset/use", writing(use_preset))
        .route("/preset/delete", writing(delete_preset))
        .route("/alias", writing(alias))
        .route("/picture", get(picture))
        .route("/frames", socket(Interest::Frames))
        .route("/session", socket(Interest::Everything));
    Router::new()
        .route("/api/cameras", get(list))
        .route("/api/overview", get(overview))
        .nest("/api/cameras/{id}", of_camera)
        .method_not_allowed_fallback(async || {
            Answer::refusal(
                StatusCode::METHOD_NOT_ALLOWED,
                Fault::new("the route takes another method"),
            )
        })
        .fallback(async |uri: Uri| {
            let unknown = || Fault::new("there is no such route");
            page::file(uri.path()).ok_or_else(|| Answer::refusal(StatusCode::NOT_FOUND, unknown()))
        })
        .layer(middleware::from_fn_with_state(Arc::clone(app), guard::guard))
        .with_state(Arc::clone(app))
}

/// The camera that the route names.
struct Named(Arc<App>, Identity);

impl FromRequestParts<Arc<App>> for Named {
    type Rejection = Answer;

    async fn from_request_parts(head: &mut Parts, app: &Arc<App>) -> Result<Self, Answer> {
        let id = Path::<String>::from_request_parts(head, app).await.map(|Path(id)| id);
        let app = Arc::clone(app);
        blocking(move || {
            Ok(Self(Arc::clone(&app), cameras::find(&app.store, &id.unwrap_or_default())?))
        })
        .await
        .map_err(|fault| Answer::refusal(StatusCode::NOT_FOUND, fault))
    }
}

impl Named {
    async fn run<Input: Send + 'static>(self, operation: Operation<Input>, input: Input) -> Answer {
        blocking(move || operation(&self.0, &self.1, input))
            .await
            .map_or_else(Answer::from, Answer::of)
    }

    async fn join(self) -> ops::Result<Arc<Shared>> {
        let Self(app, camera) = self;
        blocking(move || {
            app.sessions.join(&camera, &app.store, || app.cameras.source(&app.store, &camera))
        })
        .await
    }
}

fn reading(operation: Operation<()>) -> Route {
    get(move |camera: Named| camera.run(operation, ()))
}

fn writing<Input: DeserializeOwned + Send + 'static>(operation: Operation<Input>) -> Route {
    post(move |camera: Result<Named, Answer>, body: Bytes| async move {
        let body = if body.trim_ascii().is_empty() { b"{}" } else { &body[..] };
        let answer = match (serde_json::from_slice(body), camera) {
            (Ok(input), Ok(camera)) => camera.run(operation, input).await,
            (Ok(_), Err(refusal)) => refusal,
            (Err(error), _) => {
                Fault::new(format!("the body is not the JSON that this route takes: {error}"))
                    .into()
            }
        };
        answer.with_changed()
    })
}

fn socket(interest: Interest) -> Route {
    get(move |camera: Named, permit: Extension<Permit>, upgrade: WebSocketUpgrade| async move {
        let upgrade = upgrade.read_buffer_size(SOCKET_READ_BYTES);
        let upgrade = upgrade.max_message_size(REQUEST_BYTES).max_frame_size(REQUEST_BYTES);
        upgrade.on_upgrade(async move |socket| {
            socket::serve(socket, camera.join().await, interest).await;
            drop(permit);
        })
    })
}

async fn list(State(app): State<Arc<App>>) -> Result<Answer, Answer> {
    Ok(Answer::of(&blocking(move || ops::list(&app.store)).await?))
}

/// Unlike `list`, it is cheap enough for a page to ask every second.
async fn overview(State(app): State<Arc<App>>) -> Result<Response, Answer> {
    let cameras = blocking(move || app.cameras.overview(&app.store)).await?;
    Ok(answer::plain(&json!({ "host": host_name(), "cameras": cameras })))
}

fn doctor(app: &App, camera: &Identity, (): ()) -> ops::Result<Reply> {
    let machine = Machine::inspect(&app.store, Some(camera.clone()))?;
    Ok(Reply::of_doctor(&machine, &machine.remarks()))
}

fn set(app: &App, camera: &Identity, values: Map<String, Value>) -> ops::Result<Reply> {
    let options = Options::new(Writes::AllAndActions, OnError::RollBack);
    let run = ops::set(&app.store, camera, &assignments(values)?, options);
    app.sessions.tell(camera, Task::Reread);
    Ok((&Applied::from(run)).into())
}

fn assignments(values: Map<String, Value>) -> Result<Vec<Assignment>, Faults> {
    if values.is_empty() || values.len() > CONTROLS {
        return Err(
            Fault::new(format!("give 1 to {CONTROLS} controls, as in {{\"gain\": 77}}")).into()
        );
    }
    let (mut assignments, mut faults) = (Vec::new(), Faults::default());
    let mut named = HashSet::new();
    for (name, value) in values {
        let refusal = |why| Err(Fault::new(format!("{} {why}", quoted(&shortened(&name)))));
        assignments.extend(faults.keep(
            match (Key::of_argument(&name), Literal::deserialize(value)) {
                (None, _) => refusal("is not the name of a control"),
                (_, Err(_)) => refusal("has no value that a control could take"),
                (Some(key), _) if !named.insert(key.usual().to_string()) => {
                    refusal("is given twice")
                }
                (Some(key), Ok(value)) => Ok(Assignment { key, operator: Operator::Set, value }),
            },
        ));
    }
    faults.or(assignments)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Preset {
    preset: Option<String>,
}

fn save(app: &App, camera: &Identity, Preset { preset }: Preset) -> ops::Result<Reply> {
    let saved = ops::save(&app.store, camera, &SaveWhat { preset, ..SaveWhat::default() })?;
    app.sessions.tell(camera, Task::MarkAsSaved);
    Ok((&saved).into())
}

fn use_preset(app: &App, camera: &Identity, Preset { preset }: Preset) -> ops::Result<Reply> {
    let used = ops::use_preset(&app.store, camera, preset.as_deref().unwrap_or(NO_PRESET))?;
    app.sessions.tell(camera, Task::MarkAsSaved);
    Ok((&used).into())
}

fn delete_preset(app: &App, camera: &Identity, Preset { preset }: Preset) -> ops::Result<Reply> {
    let name = preset.ok_or_else(|| Fault::new(r#"name the preset, as in {"preset": "night"}"#))?;
    let removed = ops::delete_preset(&app.store, camera, &name)?;
    app.sessions.tell(camera, Task::Reread);
    Ok((&removed).into())
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Alias {
    /// An empty body must not remove it, so the key is required.
    #[serde(deserialize_with = "Option::deserialize")]
    alias: Option<String>,
}

fn alias(app: &App, camera: &Identity, Alias { alias }: Alias) -> ops::Result<Reply> {
    let named = match alias {
        Some(name) => ops::alias(&app.store, camera, &name, Tie::Camera)?,
        None => ops::remove_alias(&app.store, camera)?,
    };
    Ok((&named).into())
}

async fn picture(camera: Named) -> Result<Response, Answer> {
    let shared = camera.join().await?;
    let (mut frames, mut picture) = (shared.feed.jpeg.subscribe(), shared.feed.picture.subscribe());
    shared.feed.allow_another_try();
    shared.look();
    let second_frame = async {
        // The first may have been taken before the request.
        let _ = (frames.changed().await, frames.changed().await);
        frames.borrow().clone()
    };
    let failure = async {
        loop {
            if let Picture::Interrupted(why) | Picture::Stopped(why) = &*picture.borrow() {
                return why.to_string();
            }
            let _ = timeout(Duration::from_secs(1), picture.changed()).await;
            shared.look();
        }
    };
    let why = tokio::select! {
        jpeg = second_frame => return Ok(([(CONTENT_TYPE, "image/jpeg")], jpeg).into_response()),
        why = failure => why,
        () = sleep(REQUEST_TIME) => format!("no frame came within {} s", REQUEST_TIME.as_secs()),
    };
    Err(Answer::refusal(StatusCode::CONFLICT, Fault::new(why)))
}
