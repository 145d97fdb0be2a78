//! The service on a free loopback port, with a database of its own.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

pub struct Server {
    process: Child,
    pub address: String,
    folder: TempDir,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("{} {}", self.status, self.text))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

fn launch(folder: &TempDir, workers: usize) -> (Child, String) {
    let mut command = Command::new(super::BINARY);
    command.args(["--listen", "127.0.0.1:0"]).env("GRIDLOOM_WORKERS", workers.to_string());
    command.env_remove("GRIDLOOM_DATABASE").env_remove("GRIDLOOM_LOG");
    let mut process = command.current_dir(folder).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(process.stderr.take().unwrap()).lines().map_while(Result::ok);
    let address = log.find_map(|line| Some(line.split_once("listening on http://")?.1.split(' ').next()?.to_owned()));
    std::thread::spawn(move || log.for_each(drop));
    (process, address.expect("the service starts"))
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
        let folder = TempDir::new().unwrap();
        let (process, address) = launch(&folder, workers);
        Self { process, address, folder }
    }

    pub fn kill(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }

    pub fn kill_and_restart(&mut self, workers: usize) {
        self.kill();
        (self.process, self.address) = launch(&self.folder, workers);
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let response = if method == "POST" {
            agent.run(request.body(body).unwrap())
        } else {
            agent.run(request.body(()).unwrap())
        };
        let (parts, mut body) = response.unwrap().into_parts();
        Reply { status: parts.status.as_u16(), headers: parts.headers, text: body.read_to_string().unwrap() }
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
