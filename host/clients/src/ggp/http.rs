//! Posts GGP messages to a player.

use std::net::SocketAddr;
use std::pin::pin;
use std::time::Instant;

use anyhow::ensure;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::Request;
use hyper::client::conn::http1::{Builder, SendRequest};
use hyper_util::rt::TokioIo;
use kiban_game::text::decode;
use kiban_protocol::ggp::{IDLE_TIME, MAX_BODY_BYTES};
use tokio::net::TcpStream;
use tokio::runtime::{self, Runtime};
use tokio::time::timeout;

use crate::fault::Fault;
use crate::wait::POLL_INTERVAL;

pub struct Caller {
    pub address: SocketAddr,
    runtime: Runtime,
    /// Whether to use a connection again. A new one for each move doubles what the move costs.
    keeps_alive: bool,
    /// That connection, and when it was last used.
    kept: Option<(SendRequest<String>, Instant)>,
}

impl Caller {
    pub fn new(address: SocketAddr, keeps_alive: bool) -> std::io::Result<Self> {
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { address, runtime, keeps_alive, kept: None })
    }

    /// The reply, unless `check` fails during the wait. The inner error is that of the connection.
    pub fn post(
        &mut self,
        message: String,
        mut check: impl FnMut() -> Result<(), Fault>,
    ) -> Result<anyhow::Result<String>, Fault> {
        let kept = self.kept.take().filter(|(_, used)| used.elapsed() < IDLE_TIME / 2);
        let exchange = async {
            let mut sender = match kept {
                Some((sender, _)) => sender,
                None => connect(self.address).await?,
            };
            let request = Request::post("/")
                .header("Host", self.address.to_string())
                .header("Accept", "text/delim")
                .header("Sender", "GAMESERVER")
                .header("Receiver", "GAMEPLAYER")
                .header("Connection", if self.keeps_alive { "keep-alive" } else { "close" })
                .header("Content-Type", "text/acl");
            sender.ready().await?;
            let (head, body) = sender.send_request(request.body(message)?).await?.into_parts();
            let body = Limited::new(body, MAX_BODY_BYTES).collect().await;
            let body = body.map_err(|error| match error.downcast::<LengthLimitError>() {
                Ok(_) => Fault::Flood.into(),
                Err(error) => anyhow::Error::from_boxed(error),
            })?;
            let text = decode(&body.to_bytes(), None).trim().to_owned();
            let status = head.status.as_u16();
            ensure!(status == 200, "HTTP {status}: {}", String::from_iter(text.chars().take(300)));
            self.kept = self.keeps_alive.then(|| (sender, Instant::now()));
            Ok(text)
        };
        self.runtime.block_on(async {
            let mut exchange = pin!(exchange);
            loop {
                let outcome = timeout(POLL_INTERVAL, &mut exchange).await;
                check()?;
                match outcome {
                    Ok(Err(error)) if error.is::<Fault>() => return Err(Fault::Flood),
                    Ok(reply) => return Ok(reply),
                    Err(_) => {}
                }
            }
        })
    }
}

async fn connect(address: SocketAddr) -> anyhow::Result<SendRequest<String>> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    // Players that parse HTTP by hand may look for the usual spelling of a header.
    let (sender, connection) =
        Builder::new().title_case_headers(true).handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    Ok(sender)
}
