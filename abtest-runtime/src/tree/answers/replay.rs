//! Follows one scenario's recorded answers, and stores those that take their place.
//!
//! A recording that is under way is stored after each answer, beside the earlier one. So if it
//! stops, the earlier one still replays, and the next `record` goes on from there.

use crate::driver::Context;
use crate::driver::recording::Recording;
use crate::outcome::Message;
use crate::tree::recorded::RecordedAnswer;

/// Where one run stands in its scenario's recording.
pub(super) struct Replay<'a> {
    context: &'a Context,
    recording: &'a Recording<RecordedAnswer>,
    test: &'a str,
    /// What the file holds, once it has been needed.
    stored: Option<Stored>,
    /// The answers that this run has replayed or been given.
    used: Vec<RecordedAnswer>,
}

/// What the file holds for one scenario.
struct Stored {
    finished: Track,
    unfinished: Track,
}

/// The answers of one run.
struct Track {
    answers: Vec<RecordedAnswer>,
    /// Whether this run may replay it, and has had just these answers so far.
    is_followed: bool,
}

impl<'a> Replay<'a> {
    pub fn new(
        context: &'a Context,
        recording: &'a Recording<RecordedAnswer>,
        test: &'a str,
    ) -> Self {
        Self {
            context,
            recording,
            test,
            stored: None,
            used: Vec::new(),
        }
    }

    /// The stored answers that could come next, the one to prefer first.
    pub fn candidates(&mut self) -> Result<Vec<RecordedAnswer>, Message> {
        if self.stored.is_none() {
            self.stored = Some(self.load()?);
        }
        let tracks = self
            .stored
            .iter()
            .flat_map(|stored| [&stored.unfinished, &stored.finished]);
        Ok(tracks
            .filter_map(|track| track.at(self.used.len()))
            .cloned()
            .collect())
    }

    fn load(&self) -> Result<Stored, Message> {
        let entries = self.recording.entries(self.context, self.test)?;
        let (mut unfinished, finished): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|answer| answer.is_unfinished);
        for answer in &mut unfinished {
            answer.is_unfinished = false;
        }
        let asking = self.context.options.asking.as_ref();
        let with_agent = asking.filter(|asking| asking.agent.is_some());
        Ok(Stored {
            finished: Track {
                answers: finished,
                is_followed: with_agent.is_none_or(|asking| asking.replays()),
            },
            unfinished: Track {
                answers: unfinished,
                is_followed: with_agent.is_some_and(|asking| asking.replays()),
            },
        })
    }

    /// Notes that the run has had `answer`.
    pub fn advance(&mut self, answer: RecordedAnswer) {
        if let Some(stored) = &mut self.stored {
            for track in [&mut stored.finished, &mut stored.unfinished] {
                track.is_followed = track.at(self.used.len()) == Some(&answer);
            }
        }
        self.used.push(answer);
    }

    /// As [`Replay::advance`], for an answer that was paid for and must not be lost.
    pub fn add(&mut self, answer: RecordedAnswer) -> Result<(), Message> {
        self.advance(answer);
        let earlier = self
            .stored
            .as_ref()
            .map_or(&[][..], |stored| &stored.finished.answers);
        if self.used.starts_with(earlier) {
            return self.store(self.used.clone());
        }
        let so_far = self.used.iter().cloned().map(|mut answer| {
            answer.is_unfinished = true;
            answer
        });
        self.store(earlier.iter().cloned().chain(so_far).collect())
    }

    /// Ends a run that reached the end of its tree. Gives the answer that is left over, if one is.
    pub fn finish(&mut self) -> Result<Option<&RecordedAnswer>, Message> {
        if self.is_recording() {
            self.store(self.used.clone())?;
            return Ok(None);
        }
        match &self.stored {
            Some(stored) if !self.used.is_empty() => Ok(stored.finished.at(self.used.len())),
            _ => Ok(None),
        }
    }

    fn is_recording(&self) -> bool {
        let asking = self.context.options.asking.as_ref();
        asking.is_some_and(|asking| asking.record)
    }

    fn store(&self, answers: Vec<RecordedAnswer>) -> Result<(), Message> {
        if !self.is_recording() {
            return Ok(());
        }
        self.recording.write(self.context, self.test, answers)
    }
}

impl Track {
    fn at(&self, position: usize) -> Option<&RecordedAnswer> {
        if self.is_followed {
            self.answers.get(position)
        } else {
            None
        }
    }
}
