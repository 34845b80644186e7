//! Turns a Stryker report into the files that a person would get by making each edit by hand.

use serde_json::Value;

/// One mutant, as the whole text of its file.
pub struct EditedFile {
    pub file: String,
    pub original: String,
    pub edited: String,
    pub title: String,
    status: String,
    reason: String,
}

/// Leaves out the mutants that were not judged, which may start any process.
pub fn edited_files(report: &str) -> Vec<EditedFile> {
    let report: Value = serde_json::from_str(report).unwrap();
    let mut files = Vec::new();
    for (file, result) in report["files"].as_object().unwrap() {
        let original = result["source"].as_str().unwrap();
        for mutant in result["mutants"].as_array().unwrap() {
            let text = |key: &str| mutant[key].as_str().unwrap().to_owned();
            let start = &mutant["location"]["start"];
            let end = &mutant["location"]["end"];
            let mut edited = original.to_owned();
            edited.replace_range(
                offset(original, start)..offset(original, end),
                &text("replacement"),
            );
            files.push(EditedFile {
                file: file.clone(),
                original: original.to_owned(),
                edited,
                title: format!("{file}:{} {}", start["line"], text("description")),
                status: text("status"),
                reason: text("statusReason"),
            });
        }
    }
    files.retain(|file| !["RuntimeError", "Ignored"].contains(&file.status.as_str()));
    files
}

fn offset(text: &str, position: &Value) -> usize {
    let before = |key: &str| position[key].as_u64().unwrap() as usize - 1;
    let line_start: usize = text
        .split_inclusive('\n')
        .take(before("line"))
        .map(str::len)
        .sum();
    let units: Vec<u16> = text[line_start..]
        .encode_utf16()
        .take(before("column"))
        .collect();
    line_start + String::from_utf16(&units).unwrap().len()
}

impl EditedFile {
    /// What is wrong, if `cargo abtest` on the edited file does not end as the report says.
    pub fn disagreement(&self, code: i32, printed: &str) -> Option<String> {
        // A suite that names what has been dropped is refused, or fails if that is only a warning.
        let codes: &[i32] = match self.status.as_str() {
            "Killed" if self.reason.ends_with("which is gone") => &[1, 2],
            "Killed" => &[1],
            _ => &[0],
        };
        let Self {
            title,
            status,
            reason,
            ..
        } = self;
        (!codes.contains(&code)).then(|| {
            format!("{title}\n{status}: {reason}\nbut by hand it gives {code}:\n{printed}")
        })
    }
}
