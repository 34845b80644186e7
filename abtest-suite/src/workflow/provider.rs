//! The outside services whose calls are recorded, and the ops that each has.

use crate::suggest;

pub const PROVIDERS: &[&str] = &["github", "slack", "http", "command"];

const ALIASES: [(&str, &str); 3] = [
    ("labels.add", "issues.addLabels"),
    ("labels.remove", "issues.removeLabel"),
    ("comment.create", "issues.createComment"),
];

/// The methods of GitHub's REST client, by namespace.
const GITHUB: [(&str, &str); 3] = [
    (
        "issues",
        "addAssignees addBlockedByDependency addLabels addSubIssue checkUserCanBeAssigned \
         checkUserCanBeAssignedToIssue create createComment createLabel createMilestone \
         deleteComment deleteLabel deleteMilestone get getComment getEvent getLabel getMilestone \
         getParent list listAssignees listComments listCommentsForRepo listDependenciesBlockedBy \
         listDependenciesBlocking listEvents listEventsForRepo listEventsForTimeline \
         listForAuthenticatedUser listForOrg listForRepo listLabelsForMilestone listLabelsForRepo \
         listLabelsOnIssue listMilestones listSubIssues lock removeAllLabels removeAssignees \
         removeDependencyBlockedBy removeLabel removeSubIssue reprioritizeSubIssue setLabels \
         unlock update updateComment updateLabel updateMilestone",
    ),
    (
        "pulls",
        "checkIfMerged create createReplyForReviewComment createReview createReviewComment \
         deletePendingReview deleteReviewComment dismissReview get getReview getReviewComment list \
         listCommentsForReview listCommits listFiles listRequestedReviewers listReviewComments \
         listReviewCommentsForRepo listReviews merge removeRequestedReviewers requestReviewers \
         submitReview update updateBranch updateReview updateReviewComment",
    ),
    (
        "checks",
        "create createSuite get getSuite listAnnotations listForRef listForSuite listSuitesForRef \
         rerequestRun rerequestSuite setSuitesPreferences update",
    ),
];

/// An unknown provider or op.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct UnknownCall {
    pub message: String,
    pub help: String,
}

/// The name under which calls to `name` are recorded.
pub fn provider(name: &str) -> Result<&'static str, UnknownCall> {
    let known = PROVIDERS
        .iter()
        .copied()
        .find(|known| known.eq_ignore_ascii_case(name));
    known.ok_or_else(|| UnknownCall {
        message: format!("unknown provider `{name}`"),
        help: suggest::help(name, PROVIDERS.iter().copied()),
    })
}

/// The name under which `op` is recorded: an alias is resolved, and an HTTP method is upper case.
pub fn op(provider: &str, op: &str) -> Result<String, UnknownCall> {
    let own = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    let wanted = if provider == "http" {
        op.to_ascii_uppercase()
    } else {
        op.to_owned()
    };
    let known: Vec<String> = match provider {
        "github" => return github_op(op),
        "slack" => own(&["chat.postMessage", "chat.update"]),
        "http" => own(&["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]),
        _ => own(&["exec"]),
    };
    if known.contains(&wanted) {
        Ok(wanted)
    } else {
        Err(unknown_op(provider, op, &known))
    }
}

fn github_op(op: &str) -> Result<String, UnknownCall> {
    if let Some((_, name)) = ALIASES.iter().find(|(alias, _)| *alias == op) {
        return Ok((*name).to_owned());
    }
    let methods = || {
        GITHUB
            .iter()
            .flat_map(|(space, all)| all.split(' ').map(|m| (*space, m)))
    };
    if methods().any(|method| Some(method) == op.split_once('.')) {
        return Ok(op.to_owned());
    }
    let aliases = ALIASES.iter().map(|(alias, _)| (*alias).to_owned());
    let known: Vec<_> = aliases
        .chain(methods().map(|(space, m)| format!("{space}.{m}")))
        .collect();
    Err(unknown_op("github", op, &known))
}

fn unknown_op(provider: &str, op: &str, known: &[String]) -> UnknownCall {
    UnknownCall {
        message: format!("unknown op `{op}` of provider `{provider}`"),
        help: suggest::help(op, known.iter().map(String::as_str)),
    }
}
