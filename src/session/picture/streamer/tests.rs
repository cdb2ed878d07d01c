//! Against servers on loopback that have the streamers' quirks.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::thread;

use super::*;
use crate::session::picture::jpeg::tests::sample;

type Answer = Box<dyn FnOnce(TcpStream) + Send>;

/// Gives each connection the next answer.
fn streamer(answers: Vec<Answer>) -> Streamer {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string().parse().unwrap();
    thread::spawn(move || {
        for (answer, connection) in answers.into_iter().zip(listener.incoming().flatten()) {
            let request = BufReader::new(&connection).lines().map_while(Result::ok);
            request.take_while(|line| !line.is_empty()).for_each(drop);
            thread::spawn(|| answer(connection));
        }
    });
    Streamer::new(address)
}

fn head(status: &str, headers: &str) -> Vec<u8> {
    format!("HTTP/1.0 {status}\r\n{headers}\r\n").into()
}

fn sending(parts: &[&[u8]]) -> Answer {
    let bytes = parts.concat();
    Box::new(move |mut connection| connection.write_all(&bytes).unwrap())
}

/// Until the client hangs up.
fn repeating(start: Vec<u8>, bytes: Vec<u8>, pause: Duration) -> Answer {
    Box::new(move |mut connection| {
        connection.write_all(&start).unwrap();
        while connection.write_all(&bytes).is_ok() {
            thread::sleep(pause);
        }
    })
}

#[track_caller]
fn assert_picture(streamer: &mut Streamer) {
    assert!(streamer.next_frame().unwrap().jpeg() == Some(&sample()));
}

#[track_caller]
fn assert_fails_and_recovers(answer: Answer, failure: Failure) {
    let mut streamer = streamer(vec![answer, sending(&[&head("200 OK", ""), &sample()])]);
    assert_eq!(streamer.next_frame().err(), Some(failure));
    assert_picture(&mut streamer);
}

#[test]
fn one_jpeg_is_fetched_again_with_its_length_padded_or_missing() {
    let padded = format!("Content-Length: {:>9}  \r\n", sample().len());
    let answers = [&padded, ""].map(|length| sending(&[&head("200 OK", length), &sample()]));
    let mut streamer = streamer(answers.into());
    assert_picture(&mut streamer);
    assert_picture(&mut streamer);
}

#[test]
fn a_stream_is_split_however_its_boundary_and_lengths_are_written() {
    let (whole, padded) = (sample(), format!("content-length: {:>9}\r\n", sample().len()));
    for (declared, used, length) in [
        ("frame", "--frame", &padded[..]),
        ("\"frame\"", "--frame", ""),
        ("--frame", "--frame", ""),
        ("--frame", "----frame", &padded),
    ] {
        let kind = format!("Content-Type: multipart/x-mixed-replace; Boundary={declared}\r\n");
        let part = format!("\r\n{used}\r\nContent-Type: image/jpeg\r\n{length}\r\n");
        let parts = [part.as_bytes(), &whole].concat().repeat(3);
        let mut streamer =
            streamer(vec![sending(&[&head("200 OK", &kind), &parts, used.as_bytes()])]);
        (0..3).for_each(|_| assert_picture(&mut streamer));
        assert_eq!(streamer.next_frame().err(), Some(Failure::Ended));
    }
}

#[test]
fn an_answer_that_is_no_picture_is_named() {
    let (html, page) = ("Content-Type: text/html\r\n", &b"<h1>No camera</h1>"[..]);
    for (answer, failure) in [
        (sending(&[&head("200 OK", "Content-Length: 0\r\n")]), Failure::Empty),
        (sending(&[&head("200 OK", html), page]), Failure::NoJpeg("text/html".into())),
        (
            sending(&[&head("503 No", html), page]),
            Failure::Status("503 Service Unavailable".into()),
        ),
        // Following it would give the second answer too early.
        (sending(&[&head("302 Found", "Location: /b\r\n")]), Failure::Status("302 Found".into())),
    ] {
        assert_fails_and_recovers(answer, failure);
    }
}

#[test]
fn an_endless_body_is_given_up() {
    for kind in ["image/jpeg", "multipart/x-mixed-replace;boundary=b"] {
        let start = head("200 OK", &format!("Content-Type: {kind}\r\n"));
        assert_fails_and_recovers(
            repeating(start, vec![7; 1 << 16], Duration::ZERO),
            Failure::TooLarge,
        );
    }
}

#[test]
fn a_stall_and_a_trickle_are_given_up() {
    let stalls = [
        repeating(Vec::new(), Vec::new(), PATIENCE),
        repeating(head("200 OK", ""), Vec::new(), PATIENCE),
        repeating(head("200 OK", ""), vec![7], Duration::from_millis(200)),
    ];
    thread::scope(|scope| {
        for stall in stalls {
            scope.spawn(|| assert_fails_and_recovers(stall, Failure::Stalled));
        }
    });
}

#[test]
fn an_address_is_plain_http_and_is_shown_without_its_password() {
    let shown = |text: &str| text.parse::<Address>().map(|address| address.to_string());
    assert_eq!(shown(" HTTP://me:secret@pi/current ").as_deref(), Ok("pi:80"));
    assert_eq!(shown("localhost:8080/?action=snapshot").as_deref(), Ok("localhost:8080"));
    assert!(shown("https://pi/").unwrap_err().contains("only http://"));
    assert!(["", "/dev/video0", "file:///etc/passwd", "a b"].iter().all(|bad| shown(bad).is_err()));
}
