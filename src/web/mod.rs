//! `web`: a page for tuning every camera, and its server.
//!
//! One thread serves all connections and never waits for a camera. Operations run on threads of
//! their own, and the pages that have a camera open share one session of it.

mod address;
mod answer;
mod cameras;
mod connections;
mod feed;
mod gauge;
mod guard;
mod limits;
mod message;
mod page;
mod routes;
mod sessions;
mod socket;
mod token;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::{io, thread};

use tokio::sync::oneshot;

pub use address::ssh_command;
pub use cameras::{Cameras, Streamer};
pub use token::Token;

use self::sessions::Sessions;
use crate::store::Store;
use crate::system::{interrupt, lock};
use crate::text::{Fault, cause};

/// What every request can reach.
struct App {
    store: Store,
    token: Token,
    cameras: Cameras,
    sessions: Sessions,
}

pub struct Server {
    listener: TcpListener,
    pub address: SocketAddr,
    app: Arc<App>,
}

impl Server {
    /// `warn` is told what could not be put back when a camera was let go.
    pub fn bind(
        address: SocketAddr,
        token: Token,
        store: Store,
        cameras: Cameras,
        warn: fn(&Fault),
    ) -> Result<Self, Fault> {
        let refusal = |error| {
            Fault::new(format!("cannot listen on {address}: {}", cause(&error)))
                .help("choose another address or port with --listen")
        };
        let listener = TcpListener::bind(address).map_err(refusal)?;
        let address = listener.local_addr().map_err(refusal)?;
        let app = Arc::new(App { store, token, cameras, sessions: Sessions::new(warn) });
        Ok(Self { listener, address, app })
    }

    pub fn url(&self) -> String {
        format!("http://{}/?token={}", address::reachable(self.address), self.app.token.reveal())
    }

    /// Serves until a signal comes, and leaves each camera's format as it was found.
    pub fn run(self) -> Result<(), Fault> {
        interrupt::hold();
        let (signalled, signal) = oneshot::channel();
        thread::spawn(move || signalled.send(interrupt::wait()));
        let serve = async {
            tokio::select! {
                Ok(waited) = signal => Ok(waited?),
                failure = connections::accept(self.listener, routes::all(&self.app)) => failure,
            }
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        // Dropping the runtime waits for the operations that have begun.
        let ending: io::Result<()> = runtime.and_then(|runtime| runtime.block_on(serve));
        self.app.sessions.end_all();
        ending.map_err(|error| Fault::new(format!("cannot serve: {}", cause(&error))))
    }
}

/// For work that may wait for a camera or a disk.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match tokio::task::spawn_blocking(work).await.map_err(|error| error.try_into_panic()) {
        Ok(result) => result,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The server is stopping, and will drop this task.
        Err(Err(_)) => std::future::pending().await,
    }
}
