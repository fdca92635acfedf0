//! The HTTP around a GGP message: a POST and its response.

use std::time::Duration;

use httparse::{EMPTY_HEADER, Header, Status};

use crate::ParseError;

/// The longest head of a request or a response.
pub const MAX_HEAD_BYTES: usize = 16 << 10;
/// The longest body. The largest published rulesheets are a tenth of this.
pub const MAX_BODY_BYTES: usize = 4 << 20;

/// How long Kiban waits for the next request on a connection that it keeps.
pub const IDLE_TIME: Duration = Duration::from_secs(10);

const MAX_HEADERS: usize = 64;

/// What the lines before a body say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    /// Where the body starts.
    pub length: usize,
    /// From `Content-Length`.
    pub body_length: Option<usize>,
    /// A request's method, or a response's status code.
    pub kind: String,
    /// What follows the `/` of a request's path, decoded. A `GET` carries its message there.
    pub target: String,
    /// Whether the client waits for `100 Continue` before it sends the body.
    pub expects_continue: bool,
    /// Whether it says `Connection: keep-alive`. Any other connection serves one message.
    pub keeps_alive: bool,
}

impl Head {
    /// Reads the start of a request; `None` if more must come first.
    pub fn of_request(bytes: &[u8]) -> Result<Option<Self>, ParseError> {
        let mut headers = [EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        let status = request.parse(bytes);
        let head =
            Self::new(bytes, status, request.method.unwrap_or_default().into(), request.headers)?;
        let path =
            request.path.unwrap_or_default().trim_start_matches(['/', '?']).replace('+', " ");
        let target = percent_encoding::percent_decode_str(&path).decode_utf8_lossy().into();
        Ok(head.map(|head| Self { target, ..head }))
    }

    /// Reads the start of a response; `None` if more must come first.
    pub fn of_response(bytes: &[u8]) -> Result<Option<Self>, ParseError> {
        let mut headers = [EMPTY_HEADER; MAX_HEADERS];
        let mut response = httparse::Response::new(&mut headers);
        let status = response.parse(bytes);
        Self::new(bytes, status, response.code.unwrap_or_default().to_string(), response.headers)
    }

    fn new(
        bytes: &[u8],
        status: httparse::Result<usize>,
        kind: String,
        headers: &[Header],
    ) -> Result<Option<Self>, ParseError> {
        let fault = |cause| ParseError::Malformed(format!("not HTTP: {cause}"));
        let length = match status.map_err(|error| fault(error.to_string()))? {
            Status::Complete(length) if length <= MAX_HEAD_BYTES => length,
            Status::Partial if bytes.len() <= MAX_HEAD_BYTES => return Ok(None),
            _ => return Err(fault(format!("its head is over {} KiB", MAX_HEAD_BYTES >> 10))),
        };
        let value = |name: &str| {
            let header = headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
            Some(String::from_utf8_lossy(header.value))
        };
        let body_length = value("content-length")
            .map(|text| crate::argument(Some(text.trim()), "a Content-Length"))
            .transpose()?;
        let expects_continue = value("expect").is_some();
        let keeps_alive =
            value("connection").is_some_and(|it| it.eq_ignore_ascii_case("keep-alive"));
        Ok(Some(Self {
            length,
            body_length,
            kind,
            target: String::new(),
            expects_continue,
            keeps_alive,
        }))
    }
}

/// A manager's request to the player at `host`.
pub fn request(host: &str, body: &str, keep_alive: bool) -> String {
    let head = format!(
        "POST / HTTP/1.0\r\nHost: {host}\r\nAccept: text/delim\r\nSender: GAMESERVER\r\n\
         Receiver: GAMEPLAYER"
    );
    message(&head, body, keep_alive)
}

/// A player's response. `status` is a code and its words, such as `200 OK`.
pub fn response(status: &str, body: &str, keep_alive: bool) -> String {
    // Managers that run in a browser need these.
    let head = format!(
        "HTTP/1.0 {status}\r\nAccess-Control-Allow-Origin: *\r\n\
         Access-Control-Allow-Methods: POST, GET, OPTIONS\r\nAccess-Control-Allow-Headers: *"
    );
    message(&head, body, keep_alive)
}

fn message(head: &str, body: &str, keep_alive: bool) -> String {
    let (length, connection) = (body.len(), if keep_alive { "keep-alive" } else { "close" });
    format!(
        "{head}\r\nConnection: {connection}\r\nContent-Type: text/acl\r\n\
         Content-Length: {length}\r\n\r\n{body}"
    )
}
