//! Stands between the processes and PostgreSQL, on loopback, and fails as a network does.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::database::Database;

pub struct Relay {
    pub url: String,
    state: Arc<State>,
}

#[derive(Default)]
struct State {
    links: Mutex<Vec<Arc<Link>>>,
    is_down: AtomicBool,
    is_stalled: AtomicBool,
}

struct Link {
    /// To the client and to the server.
    streams: [TcpStream; 2],
    is_silent: AtomicBool,
    is_closed: AtomicBool,
}

impl Relay {
    pub fn to(database: &Database) -> Self {
        let (target, listener) = (database.address().to_owned(), TcpListener::bind("127.0.0.1:0").unwrap());
        let url = database.url.replace(&target, &listener.local_addr().unwrap().to_string());
        let state = Arc::<State>::default();
        let shared = state.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().map_while(Result::ok) {
                let mut links = shared.links.lock().unwrap();
                let Some(server) = TcpStream::connect(&target).ok().filter(|_| !shared.is_down.load(SeqCst)) else {
                    continue;
                };
                let link =
                    Arc::new(Link { streams: [client, server], is_silent: false.into(), is_closed: false.into() });
                links.retain(|own| !own.is_closed.load(SeqCst));
                links.push(link.clone());
                for (from, link, state) in [0, 1].map(|from| (from, link.clone(), shared.clone())) {
                    std::thread::spawn(move || link.pass_on(from, &state));
                }
            }
        });
        Self { url, state }
    }

    /// Open connections break, and new ones are refused.
    pub fn set_down(&self, is_down: bool) {
        let links = self.state.links.lock().unwrap();
        self.state.is_down.store(is_down, SeqCst);
        links.iter().filter(|_| is_down).for_each(|link| link.close());
    }

    /// Nothing passes for a while. Then the open connections stay open and swallow everything, while new ones work.
    pub fn fail_over_silently(&self, stall: Duration) {
        self.state.is_stalled.store(true, SeqCst);
        std::thread::sleep(stall);
        self.state.links.lock().unwrap().iter().for_each(|link| link.is_silent.store(true, SeqCst));
        self.state.is_stalled.store(false, SeqCst);
    }

    /// That their clients have not given up yet.
    pub fn silent_connections(&self) -> usize {
        let links = self.state.links.lock().unwrap();
        links.iter().filter(|link| link.is_silent.load(SeqCst) && !link.is_closed.load(SeqCst)).count()
    }
}

impl Link {
    fn pass_on(&self, from: usize, state: &State) {
        let (mut source, mut sink, mut buffer) = (&self.streams[from], &self.streams[1 - from], [0; 8192]);
        let _ = sink.set_nodelay(true);
        while let Ok(length @ 1..) = source.read(&mut buffer) {
            while state.is_stalled.load(SeqCst) {
                std::thread::sleep(Duration::from_millis(1));
            }
            if !self.is_silent.load(SeqCst) && sink.write_all(&buffer[..length]).is_err() {
                break;
            }
        }
        // Through a silent link the client does not even learn that the server has gone.
        if from == 0 || !self.is_silent.load(SeqCst) {
            self.close();
        }
    }

    fn close(&self) {
        self.is_closed.store(true, SeqCst);
        self.streams.iter().for_each(|stream| drop(stream.shutdown(Shutdown::Both)));
    }
}
