//! The child process's side: it answers one question after another.

use std::io;
use std::sync::mpsc;
use std::thread;

use super::program::{Method, ProgramAnswer};
use super::protocol::{ProgramQuestion, Question, write_line};
use super::sat_server::SatServer;

/// Aborts when it needs more than `most_bytes`, where the system can tell.
pub fn serve(most_bytes: u64) -> io::Result<()> {
    // This fails where the limit is lower already.
    #[cfg(unix)]
    let _ = [rlimit::Resource::DATA.set(most_bytes, most_bytes), rlimit::Resource::CORE.set(0, 0)];
    let (read, lines) = mpsc::channel();
    thread::spawn(move || {
        let _ = io::stdin().lines().map_while(Result::ok).try_for_each(|line| read.send(line));
        std::process::exit(0);
    });
    let mut sat = SatServer::default();
    for line in lines {
        match serde_json::from_str(&line)? {
            Question::Sat(question) => write_line(&mut io::stdout(), &sat.answer(question)?)?,
            Question::Program(question) => write_line(&mut io::stdout(), &solve_program(&question)?)?,
        }
    }
    Ok(())
}

fn solve_program(question: &ProgramQuestion) -> io::Result<ProgramAnswer> {
    match question.method {
        Method::Mip => super::mip::solve(&question.program, question.time),
        #[cfg(feature = "cp")]
        Method::Cp => Ok(super::cp::solve(&question.program, question.time)),
    }
}
