//! How clients are treated.

use std::time::Duration;

use axum::http::{HeaderValue, Uri};

use crate::graph::limits::{count, parse_bytes};
use crate::jobs::parse_time;

#[derive(Clone, Debug, clap::Args)]
#[group(id = "clients")]
#[command(next_help_heading = "Clients")]
pub struct HttpSettings {
    /// Origins whose pages may call, separated by commas, or * [default: pages on localhost]
    #[arg(long, env = "GRIDLOOM_CORS_ORIGINS", value_delimiter = ',', value_name = "ORIGINS", value_parser = parse_origin)]
    cors_origins: Vec<String>,
    /// How long a client may take over the head of a request, over its body, or to take any of the answer
    #[arg(long, env = "GRIDLOOM_CLIENT_TIMEOUT", default_value = "60s", value_name = "TIME", value_parser = parse_time)]
    pub client_timeout: Duration,
    /// Event streams that one tenant may have open to this process
    #[arg(long, env = "GRIDLOOM_MAX_STREAMS", default_value_t = 500, value_name = "N", value_parser = count(1_000_000))]
    pub max_streams: usize,
    /// The bodies that this process holds at once while it reads them
    #[arg(long, env = "GRIDLOOM_MAX_INTAKE_BYTES", default_value = "256MiB", value_name = "SIZE", value_parser = parse_bytes::<usize, { 1 << 40 }>)]
    pub max_intake_bytes: usize,
}

impl HttpSettings {
    pub fn allows(&self, origin: &HeaderValue) -> bool {
        if !self.cors_origins.is_empty() {
            return self.cors_origins.iter().any(|allowed| allowed == "*" || origin == allowed);
        }
        let uri = origin.to_str().ok().and_then(|origin| origin.parse::<Uri>().ok());
        let host = uri.as_ref().and_then(Uri::host).unwrap_or_default();
        matches!(host, "localhost" | "127.0.0.1" | "[::1]") || host.ends_with(".localhost")
    }
}

/// As browsers send it: in lower case, and without a path.
fn parse_origin(text: &str) -> Result<String, &'static str> {
    let origin = text.trim().trim_end_matches('/').to_ascii_lowercase();
    let has_host = origin.split_once("://").is_some_and(|(_, host)| !host.is_empty() && !host.contains(['/', '*']));
    (origin == "*" || has_host).then_some(origin).ok_or("it must be like https://app.example.com, or *")
}
