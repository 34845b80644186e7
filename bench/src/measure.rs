//! Times a process, and reads its peak memory.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

/// What `ru_maxrss` counts in.
const UNITS_PER_MIB: f64 = if cfg!(target_os = "macos") {
    1024.0 * 1024.0
} else {
    1024.0
};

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
#[allow(unsafe_code)]
pub fn once(command: &mut Command) -> Result<Sample> {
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
    if status == 0 {
        Ok(sample)
    } else {
        Err(format!("{command:?} failed").into())
    }
}

/// Takes turns, so that a busy moment slows both alike.
pub fn compare(rounds: usize, [one, other]: [&mut Command; 2]) -> Result<[Sample; 2]> {
    Ok(medians(
        &(0..rounds)
            .map(|_| Ok([once(one)?, once(other)?]))
            .collect::<Result<Vec<_>>>()?,
    ))
}

pub fn medians(rounds: &[[Sample; 2]]) -> [Sample; 2] {
    [0, 1].map(|side| {
        let mut samples: Vec<Sample> = rounds.iter().map(|round| round[side]).collect();
        samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        samples[samples.len() / 2]
    })
}
