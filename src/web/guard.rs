//! What a request must show before a route sees it, and what every answer tells the browser.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, COOKIE, HOST, ORIGIN, SET_COOKIE, WWW_AUTHENTICATE};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use tokio::time::timeout;

use super::answer::Answer;
use super::limits::{REQUEST_BYTES, REQUEST_TIME};
use super::{App, Token, address};
use crate::text::Fault;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'";
const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];
const COOKIE_SECONDS: u32 = 365 * 24 * 60 * 60;
/// A client that is still sending when the connection closes may never see the answer.
const DISCARD_TIME: Duration = Duration::from_secs(2);

pub async fn guard(State(app): State<Arc<App>>, request: Request, next: Next) -> Response {
    let mut response = admit(&app.token, request, next).await.into_response();
    let challenge = (response.status() == StatusCode::UNAUTHORIZED)
        .then_some((WWW_AUTHENTICATE.as_str(), "Bearer"));
    for (name, value) in HEADERS.into_iter().chain(challenge) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn admit(token: &Token, request: Request, next: Next) -> Result<Response, Answer> {
    let (head, body) = request.into_parts();
    let (headers, host) = (&head.headers, own_host(&head.headers)?);
    // A browser sends a cookie to every port of a host, and several servers may be forwarded to one.
    let cookie = format!("v4l2-profile-{}=", host.port_u16().unwrap_or(80));
    let is_api = head.uri.path().starts_with("/api");
    if has_foreign_origin(headers, &host) || (is_api && is_sent_by_foreign_page(headers)) {
        let fault = Fault::new("a page of another site may not use this server");
        return Err(Answer::refusal(StatusCode::FORBIDDEN, fault));
    }
    if !is_api {
        let mut parameters = head.uri.query().unwrap_or_default().split('&');
        let is_shown =
            parameters.any(|it| it.strip_prefix("token=").is_some_and(|it| token.is(it)));
        let attributes = format!("Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Strict");
        let set =
            is_shown.then(|| [(SET_COOKIE, format!("{cookie}{}; {attributes}", token.reveal()))]);
        return Ok((set, next.run(Request::from_parts(head, Body::empty())).await).into_response());
    }
    if !shown_tokens(headers, &cookie).any(|shown| token.is(shown)) {
        let fault = Fault::new("the token is missing or wrong")
            .help("send `Authorization: Bearer TOKEN`, with the token that web printed");
        return Err(Answer::refusal(StatusCode::UNAUTHORIZED, fault));
    }
    Ok(next.run(Request::from_parts(head, whole(body).await?.into())).await)
}

fn texts<'a>(headers: &'a HeaderMap, name: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    headers.get_all(name).into_iter().map(|value| value.to_str().unwrap_or_default())
}

/// A foreign site can point a name of its own at this machine, and is then its own origin.
fn own_host(headers: &HeaderMap) -> Result<Authority, Answer> {
    let host = texts(headers, HOST.as_str()).next().filter(|host| !host.contains('@'));
    let host = host.and_then(|host| host.parse::<Authority>().ok());
    host.filter(|host| address::is_this_machine(host.host())).ok_or_else(|| {
        let fault = Fault::new("the address does not name this machine")
            .help("use localhost, the machine's host name or one of its IP addresses");
        Answer::refusal(StatusCode::FORBIDDEN, fault)
    })
}

fn has_foreign_origin(headers: &HeaderMap, host: &Authority) -> bool {
    let is_own = |origin: &str| origin.split_once("://").is_some_and(|(_, rest)| host == rest);
    !texts(headers, ORIGIN.as_str()).all(is_own)
}

/// An image's request has no `Origin`, and has the cookie if its page is on another port of this host.
fn is_sent_by_foreign_page(headers: &HeaderMap) -> bool {
    texts(headers, "sec-fetch-site").any(|site| !matches!(site, "same-origin" | "none"))
}

fn shown_tokens<'a>(headers: &'a HeaderMap, cookie: &'a str) -> impl Iterator<Item = &'a str> {
    let schemes = texts(headers, AUTHORIZATION.as_str()).filter_map(|it| it.split_once(' '));
    let bearers = schemes.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
    let cookies = texts(headers, COOKIE.as_str()).flat_map(|all| all.split(';'));
    bearers
        .map(|(_, token)| token.trim())
        .chain(cookies.filter_map(move |it| it.trim().strip_prefix(cookie)))
}

async fn whole(mut body: Body) -> Result<Vec<u8>, Answer> {
    let mut bytes = Vec::new();
    let is_announced_too_long = body.size_hint().lower() > REQUEST_BYTES as u64;
    let mut next = async || poll_fn(|context| Pin::new(&mut body).poll_frame(context)).await;
    let read = async {
        while !is_announced_too_long && bytes.len() <= REQUEST_BYTES {
            let Some(frame) = next().await else { return Some(true) };
            bytes.extend(frame.ok()?.into_data().unwrap_or_default());
        }
        Some(false)
    };
    let (status, message) = match timeout(REQUEST_TIME, read).await {
        Ok(Some(true)) => return Ok(bytes),
        Ok(Some(false)) => {
            let _ = timeout(DISCARD_TIME, async { while let Some(Ok(_)) = next().await {} }).await;
            let limit = REQUEST_BYTES >> 20;
            (StatusCode::PAYLOAD_TOO_LARGE, format!("the body is over the limit of {limit} MiB"))
        }
        _ => {
            let limit = REQUEST_TIME.as_secs();
            (StatusCode::REQUEST_TIMEOUT, format!("no whole body arrived within {limit} s"))
        }
    };
    Err(Answer::refusal(status, Fault::new(message)))
}
