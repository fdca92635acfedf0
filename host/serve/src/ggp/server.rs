//! Takes HTTP requests of bounded size, each on its own thread, and refuses the rest.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use kiban_protocol::ggp::http::{self, Head, IDLE_TIME, MAX_BODY_BYTES};

const MAX_CONNECTIONS: usize = 64;
/// How long a client has to send its request.
const SENDING_TIME: Duration = Duration::from_secs(10);
/// How long the rest of a refused request is read, so that the client gets to see the refusal.
const DRAINING_TIME: Duration = Duration::from_secs(1);

/// A reply, or why the message cannot be followed.
pub type Reply = Result<String, String>;

/// Answers a body that arrived at the given time.
type Handler<'a> = &'a (dyn Fn(&str, Instant) -> Reply + Sync);

/// A status line and its cause.
type Refusal = (&'static str, String);

const BAD_REQUEST: &str = "400 Bad Request";

pub fn run(listener: &TcpListener, handler: Handler) {
    let open = &AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for mut stream in listener.incoming().filter_map(Result::ok) {
            if open.fetch_add(1, Relaxed) >= MAX_CONNECTIONS {
                let _ = stream
                    .write_all(http::response("503 Service Unavailable", "busy", false).as_bytes());
                open.fetch_sub(1, Relaxed);
                continue;
            }
            scope.spawn(move || {
                converse(stream, handler);
                open.fetch_sub(1, Relaxed);
            });
        }
    });
}

fn converse(mut stream: TcpStream, handler: Handler) {
    let _ = stream.set_nodelay(true);
    let _ = stream.set_write_timeout(Some(SENDING_TIME));
    let mut bytes = Vec::new();
    while read_more(&mut stream, &mut bytes, Instant::now() + IDLE_TIME).is_ok() {
        let arrived = Instant::now();
        let reply = read_message(&mut stream, std::mem::take(&mut bytes), arrived + SENDING_TIME)
            .and_then(|(body, keep)| {
                let reply = body.map_or(Ok(String::new()), |body| handler(&body, arrived));
                Ok((reply.map_err(|cause| (BAD_REQUEST, cause))?, keep))
            });
        match reply {
            Ok((body, keep)) => {
                if stream.write_all(http::response("200 OK", &body, keep).as_bytes()).is_err()
                    || !keep
                {
                    return;
                }
            }
            Err(refusal) => return refuse(stream, refusal),
        }
    }
}

fn refuse(mut stream: TcpStream, (status, cause): Refusal) {
    kiban_base::note!("kiban: warning: refused a GGP request: {cause}");
    let _ = stream.write_all(http::response(status, &format!("error: {cause}"), false).as_bytes());
    let _ = stream.shutdown(Shutdown::Write);
    let deadline = Instant::now() + DRAINING_TIME;
    while read_more(&mut stream, &mut Vec::new(), deadline).is_ok() {}
}

/// The message of the request that starts with `bytes`, if it is to have one, and whether the
/// connection is to be kept.
fn read_message(
    stream: &mut TcpStream,
    mut bytes: Vec<u8>,
    deadline: Instant,
) -> Result<(Option<String>, bool), Refusal> {
    let head = loop {
        match Head::of_request(&bytes) {
            Ok(Some(head)) => break head,
            Ok(None) => read_more(stream, &mut bytes, deadline)?,
            Err(error) => return Err((BAD_REQUEST, error.to_string())),
        }
    };
    let end = match head.body_length {
        _ if head.kind == "OPTIONS" => return Ok((None, false)),
        _ if head.kind == "GET" && head.target.is_empty() => {
            return Ok((Some("(INFO)".into()), false));
        }
        _ if head.kind == "GET" => return Ok((Some(head.target), false)),
        _ if head.kind != "POST" => {
            return Err(("405 Method Not Allowed", "GGP uses POST, GET and OPTIONS".into()));
        }
        None => return Err(("411 Length Required", "the request has no Content-Length".into())),
        Some(length @ ..=MAX_BODY_BYTES) => head.length + length,
        Some(_) => {
            let cause = format!("the request is over {} MiB", MAX_BODY_BYTES >> 20);
            return Err(("413 Content Too Large", cause));
        }
    };
    if head.expects_continue && bytes.len() < end {
        let _ = stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n");
    }
    while bytes.len() < end {
        read_more(stream, &mut bytes, deadline)?;
    }
    Ok((Some(kiban_game::text::decode(&bytes[head.length..end], None).content), head.keeps_alive))
}

fn read_more(
    stream: &mut TcpStream,
    bytes: &mut Vec<u8>,
    deadline: Instant,
) -> Result<(), Refusal> {
    let mut buffer = [0; 16 << 10];
    // A time-out of zero is an error too, which ends a client that sends a byte now and then.
    let timed = stream.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())));
    match timed.and_then(|()| stream.read(&mut buffer)) {
        Ok(0) => Err((BAD_REQUEST, "the request ends early".into())),
        Ok(count) => {
            bytes.extend(&buffer[..count]);
            Ok(())
        }
        Err(_) => Err(("408 Request Timeout", "the request did not arrive whole in time".into())),
    }
}
