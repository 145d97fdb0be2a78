//! The service on a free loopback port. With `GRIDLOOM_TEST_POSTGRES` set, its database is PostgreSQL.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

use super::database::{Database, postgres_server};

pub struct Server {
    pub process: Child,
    pub address: String,
    pub database: Arc<Database>,
    /// Sent with every request.
    pub bearer: Option<String>,
    pub log: Arc<Mutex<Vec<Value>>>,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub bytes: Vec<u8>,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("{} {}", self.status, self.text))
    }

    #[track_caller]
    pub fn refuses(&self, status: u16, cause: &str) {
        assert!(self.status == status && self.json()["detail"].as_str().unwrap().contains(cause), "{}", self.text);
        assert_eq!(self.header("Retry-After").is_empty(), ![429, 503].contains(&status));
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

pub fn new_database() -> Arc<Database> {
    Arc::new(postgres_server().map_or_else(Database::sqlite, |_| Database::postgres()))
}

/// For what gives no signal to wait on. The limit only keeps a broken test from hanging.
pub fn eventually<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

impl Server {
    pub fn start(workers: usize) -> Self {
        Self::with(&format!("--workers {workers}"))
    }

    pub fn with(flags: &str) -> Self {
        Self::on(&new_database(), &format!("serve {flags}"))
    }

    /// `words` are `serve` or `worker`, and flags.
    pub fn on(database: &Arc<Database>, words: &str) -> Self {
        Self::of_binary(Path::new(super::BINARY), database, words)
    }

    pub fn of_binary(binary: &Path, database: &Arc<Database>, words: &str) -> Self {
        Self::launch(binary, database, words, true)
    }

    /// Its log is not kept.
    #[allow(dead_code, reason = "the benchmark uses it")]
    pub fn unheard(database: &Arc<Database>, words: &str) -> Self {
        Self::launch(Path::new(super::BINARY), database, words, false)
    }

    fn launch(binary: &Path, database: &Arc<Database>, words: &str, keeps_log: bool) -> Self {
        let mut command = Command::new(binary);
        command.args(words.split_whitespace()).args(["--listen", "127.0.0.1:0"]);
        command.env("GRIDLOOM_DATABASE", &database.url).env_remove("GRIDLOOM_LOG");
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(process.stderr.take().unwrap());
        let entry = |line: String| serde_json::from_str(&line).unwrap_or_else(|_| panic!("not JSON: {line}"));
        let address = |entry: Value| Some(entry["message"].as_str()?.strip_prefix("listening on http://")?.to_owned());
        let address =
            (&mut output).lines().map_while(Result::ok).map(entry).find_map(address).expect("the service starts");
        let log = Arc::new(Mutex::new(Vec::new()));
        let kept = log.clone();
        std::thread::spawn(move || match keeps_log {
            true => output.lines().map_while(Result::ok).map(entry).for_each(|entry| kept.lock().unwrap().push(entry)),
            false => drop(std::io::copy(&mut output, &mut std::io::sink())),
        });
        Self { process, address, database: database.clone(), bearer: None, log }
    }

    /// What `gridloom keys` prints for this server's database.
    pub fn keys(&self, words: &str) -> String {
        let words: Vec<&str> = words.split(' ').collect();
        let output = super::run(&[&["keys"], &words[..], &["--database", &self.database.url]].concat(), b"");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }

    #[cfg(unix)]
    pub fn signal(&self, signal: i32) {
        // SAFETY: this only sends a signal, to a process that this test started.
        assert_eq!(unsafe { libc::kill(self.process.id() as i32, signal) }, 0);
    }

    /// The value on the line of `/metrics` that starts with `series`.
    pub fn metric(&self, series: &str) -> f64 {
        let text = self.get("/metrics").text;
        let value = text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
        value.unwrap_or_else(|| panic!("no {series} in {text}")).parse().unwrap()
    }

    /// Whether this very process has taken a solve.
    pub fn has_claimed(&self) -> bool {
        self.get("/metrics").text.contains("gridloom_queue_wait_seconds_count")
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn kill_and_restart(&mut self, workers: usize) {
        self.kill();
        *self = Self::on(&self.database, &format!("serve --workers {workers} --lease 2s"));
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = self
            .bearer
            .iter()
            .fold(request, |request, bearer| request.header("Authorization", format!("Bearer {bearer}")));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let response = if method == "POST" {
            agent.run(request.body(body).unwrap())
        } else {
            agent.run(request.body(()).unwrap())
        };
        let (parts, mut body) = response.unwrap().into_parts();
        let bytes = body.read_to_vec().unwrap();
        Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            text: String::from_utf8_lossy(&bytes).into(),
            bytes,
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], b"")
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.send("POST", path, &[("Content-Type", "application/json")], body.to_string().as_bytes())
    }

    /// The path of the new job.
    pub fn submit(&self, request: &Value) -> String {
        let reply = self.post("/v1/jobs", request);
        assert_eq!(reply.status, 202, "{}", reply.text);
        reply.header("Location").to_owned()
    }

    pub fn until_ended(&self, job: &str) -> Value {
        self.send("GET", job, &[("Prefer", "wait=120")], b"").json()
    }

    pub fn until_placed(&self, job: &str) -> Value {
        eventually(|| Some(self.get(job).json()).filter(|job| job["progress"]["objective"].is_number()))
    }

    pub fn stop(&self, job: &str) -> Value {
        self.send("POST", &format!("{job}/stop"), &[], b"").json()
    }

    pub fn cancel(&self, job: &str) -> Value {
        self.send("DELETE", job, &[], b"").json()
    }

    /// The ids of the processes that this server has started.
    #[cfg(target_os = "linux")]
    pub fn solver_processes(&self) -> Vec<i32> {
        let processes =
            std::fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        processes.filter(|&id| parent_if_alive(id) == Some(self.process.id())).collect()
    }
}

#[cfg(target_os = "linux")]
pub fn parent_if_alive(process: i32) -> Option<u32> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    fields.next().filter(|&state| state != "Z").and(fields.next()?.parse().ok())
}

impl Drop for Server {
    fn drop(&mut self) {
        self.kill();
    }
}
