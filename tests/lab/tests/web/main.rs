//! `web` on real drivers, and `--picture` beside real and faulty streamers.

mod routes;
mod streamers;
#[path = "../support/mod.rs"]
mod support;

use lab::web::Client;

use self::support::Background;

fn web(prefix: &str, flags: &str) -> (Background, Client) {
    let server = Background::start(&format!("{prefix} v4l2-profile web {flags}"), "web.log");
    (server, Client::of_log("web.log"))
}
