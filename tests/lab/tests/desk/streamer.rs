//! A streamer on loopback that can be made to fail. It has no camera.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use jpeg_encoder::{ColorType, Encoder};

pub struct Streamer {
    pub address: String,
    is_failing: Arc<AtomicBool>,
}

impl Streamer {
    /// It serves a picture of 40x24, a size that no emulated camera has.
    pub fn start() -> Self {
        let mut picture = b"HTTP/1.0 200 OK\r\n\r\n".to_vec();
        Encoder::new(&mut picture, 80).encode(&[99; 40 * 24], 40, 24, ColorType::Luma).unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}/", listener.local_addr().unwrap());
        let streamer = Self { address, is_failing: Arc::default() };
        let is_failing = Arc::clone(&streamer.is_failing);
        std::thread::spawn(move || {
            for mut connection in listener.incoming().flatten() {
                let request = BufReader::new(&connection).lines().map_while(Result::ok);
                request.take_while(|line| !line.is_empty()).for_each(drop);
                let _ = connection.write_all(match is_failing.load(Ordering::Relaxed) {
                    true => b"HTTP/1.0 503 Service Unavailable\r\n\r\n<h1>No camera</h1>",
                    false => &picture,
                });
            }
        });
        streamer
    }

    pub fn set_failing(&self, is_failing: bool) {
        self.is_failing.store(is_failing, Ordering::Relaxed);
    }
}
