//! A command's JSON as an HTTP answer.

use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::Value;

use crate::ops;
use crate::reconcile::Status;
use crate::reply::{Reply, json};
use crate::text::Fault;

pub struct Answer {
    status: StatusCode,
    reply: Box<Reply>,
}

impl Answer {
    pub fn of(reply: impl Into<Reply>) -> Self {
        let reply = Box::new(reply.into());
        let status = match reply.status {
            Status::AsWanted => StatusCode::OK,
            Status::BadInput => StatusCode::BAD_REQUEST,
            _ => StatusCode::CONFLICT,
        };
        Self { status, reply }
    }

    pub fn refusal(status: StatusCode, fault: Fault) -> Self {
        Self { status, ..fault.into() }
    }

    pub fn with_changed(self) -> Self {
        Self { reply: self.reply.with_changed().into(), ..self }
    }
}

impl From<ops::Error> for Answer {
    fn from(error: ops::Error) -> Self {
        Self::of(&error)
    }
}

impl From<Fault> for Answer {
    fn from(fault: Fault) -> Self {
        ops::Error::from(fault).into()
    }
}

impl IntoResponse for Answer {
    fn into_response(self) -> Response {
        (self.status, plain(&self.reply.into_json())).into_response()
    }
}

pub fn plain(value: &Value) -> Response {
    ([(CONTENT_TYPE, "application/json")], json::inert(value) + "\n").into_response()
}
