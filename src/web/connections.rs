//! Accepts connections, and bounds their number and their time.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};

use super::limits::{CONNECTIONS, REQUEST_HEAD_BYTES, REQUEST_TIME};

/// A connection takes requests for this long, and has as long again to read its last answer.
const LIFETIME: Duration = Duration::from_secs(60);
const FULL: &[u8] =
    b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n";

/// Counts a connection for as long as it is held, also once that has become a WebSocket.
pub type Permit = Arc<OwnedSemaphorePermit>;

pub async fn accept(listener: std::net::TcpListener, routes: Router) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let listener = TcpListener::from_std(listener)?;
    let permits = Arc::new(Semaphore::new(CONNECTIONS));
    loop {
        match (listener.accept().await, Arc::clone(&permits).try_acquire_owned()) {
            (Ok((stream, _)), Ok(permit)) => {
                tokio::spawn(serve(stream, routes.clone(), permit.into()));
            }
            (Ok((mut stream, _)), Err(_)) => drop(stream.write_all(FULL).await),
            // Such as a lack of descriptors, which passes.
            (Err(_), _) => sleep(Duration::from_millis(100)).await,
        }
    }
}

async fn serve(stream: TcpStream, routes: Router, permit: Permit) {
    let _ = stream.set_nodelay(true);
    let routes = TowerToHyperService::new(routes);
    let service = service_fn(move |mut request| {
        request.extensions_mut().insert(Arc::clone(&permit));
        routes.call(request)
    });
    let mut settings = http1::Builder::new();
    settings.timer(TokioTimer::new()).header_read_timeout(REQUEST_TIME);
    settings.max_buf_size(REQUEST_HEAD_BYTES);
    let mut connection =
        pin!(settings.serve_connection(TokioIo::new(stream), service).with_upgrades());
    if timeout(LIFETIME, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = timeout(LIFETIME, connection).await;
    }
}
