//! Times a process, and reads its peak memory.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::Result;

/// What `ru_maxrss` counts in.
const UNITS_PER_MIB: f64 = if cfg!(target_os = "macos") {
    1024.0 * 1024.0
} else {
    1024.0
};

/// What one run of a process cost.
#[derive(Clone, Copy)]
pub struct Sample {
    pub seconds: f64,
    pub mebibytes: f64,
}

impl Sample {
    pub fn time(&self) -> String {
        if self.seconds < 1.0 {
            format!("{:.1} ms", self.seconds * 1000.0)
        } else {
            format!("{:.1} s", self.seconds)
        }
    }
}

/// A command that fails is an error, so that no failure is taken for speed.
pub fn once(command: &mut Command) -> Result<Sample> {
    once_exiting(0, command)
}

/// As [`once`], for a command that must end with another exit code.
#[allow(unsafe_code)]
pub fn once_exiting(code: i32, command: &mut Command) -> Result<Sample> {
    // `cargo run` sets this, and it slows down the start of every process.
    command.env_remove("LD_LIBRARY_PATH");
    let started = Instant::now();
    let id = command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?
        .id();
    let mut status = -1;
    // SAFETY: `rusage` is plain data, and both pointers outlive the call. The standard library's
    // `wait` does not give the child's memory.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(id as libc::pid_t, &raw mut status, 0, &raw mut usage);
        usage
    };
    let sample = Sample {
        seconds: started.elapsed().as_secs_f64(),
        mebibytes: usage.ru_maxrss as f64 / UNITS_PER_MIB,
    };
    if ExitStatus::from_raw(status).code() == Some(code) {
        Ok(sample)
    } else {
        Err(format!("{command:?} did not exit with {code}").into())
    }
}

/// Some work, and the baseline that it is held against.
#[derive(Clone, Copy)]
pub struct Pair {
    pub work: Sample,
    pub baseline: Sample,
}

/// The medians of so many rounds. The two take turns, so that a busy moment slows both alike.
pub fn compare(rounds: usize, work: &mut Command, baseline: &mut Command) -> Result<Pair> {
    medians_of(rounds, |_| {
        Ok(Pair {
            work: once(work)?,
            baseline: once(baseline)?,
        })
    })
}

/// Calls `round` with each number from 0, and gives the medians of all but that first.
pub fn medians_of(rounds: usize, round: impl FnMut(usize) -> Result<Pair>) -> Result<Pair> {
    let pairs = (0..=rounds).map(round).collect::<Result<Vec<Pair>>>()?;
    let median = |side: fn(&Pair) -> Sample| {
        let mut samples: Vec<Sample> = pairs[1..].iter().map(side).collect();
        samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        samples[samples.len() / 2]
    };
    Ok(Pair {
        work: median(|pair| pair.work),
        baseline: median(|pair| pair.baseline),
    })
}

impl Pair {
    /// One row of the table.
    pub fn print(self, work: &str, baseline: &str) {
        let ratio = self.work.seconds / self.baseline.seconds;
        println!(
            "| {work} | {} | {:.0} MiB | {baseline} | {} | {ratio:.2} |",
            self.work.time(),
            self.work.mebibytes,
            self.baseline.time()
        );
    }
}
