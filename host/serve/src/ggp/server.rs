//! Takes HTTP requests of bounded size, and refuses the rest.

use std::convert::Infallible;
use std::io::{self, Write};
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use http_body_util::{BodyExt, Limited};
use hyper::body::{Body, Incoming};
use hyper::server::conn::http1::Builder;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use kiban_protocol::ggp::{IDLE_TIME, MAX_BODY_BYTES};
use tokio::net::{TcpListener, TcpStream};
use tokio::time::timeout;
use tokio_io_timeout::TimeoutWriter;

const MAX_CONNECTIONS: usize = 64;
const BUSY: &[u8] = b"HTTP/1.0 503 Service Unavailable\r\nContent-Length: 4\r\n\r\nbusy";
const MAX_HEAD_BYTES: usize = 16 << 10;
/// How long the rest of a refused request is read, so that the client gets to see the refusal.
const DRAINING_TIME: Duration = Duration::from_secs(1);

/// A reply, or why the message cannot be followed.
pub type Reply = Result<String, String>;

/// Answers a message that arrived at the given time.
pub type Handler = Arc<dyn Fn(&str, Instant) -> Reply + Send + Sync>;

pub fn run(listener: std::net::TcpListener, handler: &Handler) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (listener, open) = (TcpListener::from_std(listener)?, Arc::new(()));
        loop {
            let Ok((stream, _)) = listener.accept().await else { continue };
            if Arc::strong_count(&open) <= MAX_CONNECTIONS {
                tokio::spawn(converse(stream, handler.clone(), open.clone()));
            } else if let Ok(mut stream) = stream.into_std() {
                let _ = stream.write_all(BUSY);
            }
        }
    })
}

async fn converse(stream: TcpStream, handler: Handler, _open: Arc<()>) {
    let _ = stream.set_nodelay(true);
    let (mut stream, has_refused) = (pin!(TimeoutWriter::new(stream)), AtomicBool::new(false));
    stream.as_mut().set_timeout_pinned(Some(IDLE_TIME));
    let service = service_fn(|request| async {
        let response = respond(request, handler.clone()).await;
        has_refused.store(!response.status().is_success(), Relaxed);
        Ok::<_, Infallible>(response)
    });
    let mut http = Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIME).max_buf_size(MAX_HEAD_BYTES);
    http.half_close(true).title_case_headers(true);
    let served = http.serve_connection(TokioIo::new(&mut stream), service).await;
    if let Some(error) = served.as_ref().err().filter(|error| error.is_parse()) {
        kiban_base::note!("kiban: warning: refused a GGP request: {error}");
    }
    if served.is_err() || has_refused.load(Relaxed) {
        let _ = timeout(DRAINING_TIME, tokio::io::copy(&mut stream, &mut tokio::io::sink())).await;
    }
}

async fn respond(request: Request<Incoming>, handler: Handler) -> Response<String> {
    let arrived = Instant::now();
    let is_kept = request.headers().get("Connection");
    let is_kept = is_kept.is_some_and(|it| it.as_bytes().eq_ignore_ascii_case(b"keep-alive"));
    let reply = async {
        let Some(message) = message(request).await? else { return Ok(String::new()) };
        let reply = tokio::task::spawn_blocking(move || handler(&message, arrived)).await;
        let reply = reply.unwrap_or_else(|error| Err(error.to_string()));
        reply.map_err(|cause| (StatusCode::BAD_REQUEST, cause))
    };
    let (status, body) = match reply.await {
        Ok(body) => (StatusCode::OK, body),
        Err((status, cause)) => {
            kiban_base::note!("kiban: warning: refused a GGP request: {cause}");
            (status, format!("error: {cause}"))
        }
    };
    let response = Response::builder()
        .status(status)
        .header("Content-Type", "text/acl")
        .header("Connection", if is_kept && status.is_success() { "keep-alive" } else { "close" })
        // Managers that run in a browser need these.
        .header("Access-Control-Allow-Origin", "*")
        .header("Access-Control-Allow-Methods", "POST, GET, OPTIONS")
        .header("Access-Control-Allow-Headers", "*");
    response.body(body).unwrap_or_default()
}

/// The GGP message in `request`, if it is to have one.
async fn message(request: Request<Incoming>) -> Result<Option<String>, (StatusCode, String)> {
    let refusal = |status, cause: &str| Err((status, cause.to_owned()));
    match *request.method() {
        Method::OPTIONS => Ok(None),
        Method::GET => {
            let target = request.uri().path_and_query().map_or("", |it| it.as_str());
            let target = target.trim_start_matches(['/', '?']).replace('+', " ");
            let message = percent_encoding::percent_decode_str(&target).decode_utf8_lossy();
            Ok(Some(if message.is_empty() { "(INFO)".into() } else { message.into() }))
        }
        Method::POST => match request.body().size_hint().exact() {
            _ if !request.headers().contains_key("Content-Length") => {
                refusal(StatusCode::LENGTH_REQUIRED, "the request has no Content-Length")
            }
            Some(length) if length > MAX_BODY_BYTES as u64 => {
                let cause = format!("the request is over {} MiB", MAX_BODY_BYTES >> 20);
                refusal(StatusCode::PAYLOAD_TOO_LARGE, &cause)
            }
            _ => match timeout(IDLE_TIME, Limited::new(request, MAX_BODY_BYTES).collect()).await {
                Ok(Ok(body)) => Ok(Some(kiban_game::text::decode(&body.to_bytes(), None).content)),
                Ok(Err(_)) => refusal(StatusCode::BAD_REQUEST, "the request ends early"),
                Err(_) => {
                    refusal(StatusCode::REQUEST_TIMEOUT, "the request did not arrive whole in time")
                }
            },
        },
        _ => refusal(StatusCode::METHOD_NOT_ALLOWED, "GGP uses POST, GET and OPTIONS"),
    }
}
