//! Accepts connections, and drops those of clients that stall.

use std::time::Duration;

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use hyper_util::service::TowerToHyperService;
use tokio::net::TcpListener;
use tokio_io_timeout::TimeoutWriter;

/// Once `closing` resolves it accepts no more, and returns when the open requests are answered.
pub async fn serve(mut listener: TcpListener, router: Router, patience: Duration, closing: impl Future<Output = ()>) {
    let (open, mut closing) = (GracefulShutdown::new(), std::pin::pin!(closing));
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(patience);
    loop {
        let (stream, _) = tokio::select! {
            accepted = Listener::accept(&mut listener) => accepted,
            () = &mut closing => break,
        };
        let _ = stream.set_nodelay(true);
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(patience));
        let connection =
            http.serve_connection(TokioIo::new(Box::pin(stream)), TowerToHyperService::new(router.clone()));
        tokio::spawn(open.watch(connection));
    }
    drop(listener);
    open.shutdown().await;
}
